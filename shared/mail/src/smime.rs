//! Takes the content out of an S/MIME message (CMS, RFC 5652). The signature is not checked.
//!
//! Mail programs write BER with indefinite lengths, which the crates for DER refuse. Only the few values
//! before the content are read.

const SIGNED_DATA: &[u8] = b"\x2a\x86\x48\x86\xf7\x0d\x01\x07\x02";
const ENVELOPED_DATA: &[u8] = b"\x2a\x86\x48\x86\xf7\x0d\x01\x07\x03";
const AUTH_ENVELOPED_DATA: &[u8] = b"\x2a\x86\x48\x86\xf7\x0d\x01\x09\x10\x01\x17";

const OCTET_STRING: u8 = 0x04;
const OBJECT_IDENTIFIER: u8 = 0x06;
const SEQUENCE: u8 = 0x30;
const EXPLICIT_0: u8 = 0xa0;
/// The bit in a tag that says that the value consists of other values.
const CONSTRUCTED: u8 = 0x20;
const END_OF_CONTENTS: &[u8] = &[0, 0];
const MAX_DEPTH: usize = 16;

#[derive(Debug, PartialEq)]
pub enum Smime {
    Signed(Vec<u8>),
    Encrypted,
}

pub fn read(bytes: &[u8]) -> Option<Smime> {
    let mut reader = BerReader(bytes);
    reader.enter(SEQUENCE)?;
    let length = reader.enter(OBJECT_IDENTIFIER)??;
    match reader.take(length)? {
        SIGNED_DATA => signed_content(reader).map(Smime::Signed),
        ENVELOPED_DATA | AUTH_ENVELOPED_DATA => Some(Smime::Encrypted),
        _ => None,
    }
}

fn signed_content(mut reader: BerReader) -> Option<Vec<u8>> {
    reader.enter(EXPLICIT_0)?;
    reader.enter(SEQUENCE)?;
    let _version = reader.octets()?;
    let _digest_algorithms = reader.octets()?;
    reader.enter(SEQUENCE)?;
    let _content_type = reader.octets()?;
    reader.enter(EXPLICIT_0)?;
    reader.octets()
}

struct BerReader<'a>(&'a [u8]);

impl<'a> BerReader<'a> {
    /// Reads the header of a value that must have `tag`, and returns its length if that is definite.
    fn enter(&mut self, tag: u8) -> Option<Option<usize>> {
        let (found, length) = self.header()?;
        (found == tag).then_some(length)
    }

    /// Reads one value, and returns the bytes of all octet strings in it.
    fn octets(&mut self) -> Option<Vec<u8>> {
        let mut octets = Vec::new();
        self.collect_octets(&mut octets, 0)?;
        Some(octets)
    }

    fn collect_octets(&mut self, octets: &mut Vec<u8>, depth: usize) -> Option<()> {
        let (tag, length) = self.header().filter(|_| depth < MAX_DEPTH)?;
        match length {
            Some(length) if tag == OCTET_STRING => octets.extend(self.take(length)?),
            Some(length) if tag & CONSTRUCTED == 0 => _ = self.take(length)?,
            Some(length) => {
                let mut inner = Self(self.take(length)?);
                while !inner.0.is_empty() {
                    inner.collect_octets(octets, depth + 1)?;
                }
            }
            None => {
                while !self.0.starts_with(END_OF_CONTENTS) {
                    self.collect_octets(octets, depth + 1)?;
                }
                self.take(END_OF_CONTENTS.len())?;
            }
        }
        Some(())
    }

    /// The tag and the length, which is `None` if it is indefinite.
    fn header(&mut self) -> Option<(u8, Option<usize>)> {
        let &[tag, first] = self.take(2)? else { return None };
        let length = match first {
            0..0x80 => usize::from(first),
            0x80 => return Some((tag, None)),
            _ => {
                let digits = self.take(usize::from(first - 0x80))?;
                digits
                    .iter()
                    .try_fold(0_usize, |length, digit| Some(length.checked_mul(256)? + usize::from(*digit)))?
            }
        };
        Some((tag, Some(length)))
    }

    fn take(&mut self, length: usize) -> Option<&'a [u8]> {
        self.0.split_off(..length)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::{any_bytes, base64_part, damaged, file_names, from_ada, multipart, seeded};

    const SMIME_TYPE: &str = "Content-Type: application/pkcs7-mime; name=smime.p7m";

    fn definite(tag: u8, content: &[u8]) -> Vec<u8> {
        [&[tag, 0x84], &(content.len() as u32).to_be_bytes()[..], content].concat()
    }

    fn indefinite(tag: u8, content: &[u8]) -> Vec<u8> {
        [&[tag, 0x80], content, END_OF_CONTENTS].concat()
    }

    fn signed(content: &[u8], chunk_size: usize, wrap: fn(u8, &[u8]) -> Vec<u8>) -> Vec<u8> {
        let chunks: Vec<_> =
            content.chunks(chunk_size).flat_map(|chunk| definite(OCTET_STRING, chunk)).collect();
        let octets = wrap(EXPLICIT_0, &wrap(OCTET_STRING | CONSTRUCTED, &chunks));
        let encapsulated = wrap(SEQUENCE, &[definite(OBJECT_IDENTIFIER, b"data"), octets].concat());
        let algorithms = wrap(0x31, &wrap(SEQUENCE, &definite(OBJECT_IDENTIFIER, b"sha")));
        let signed_data = wrap(SEQUENCE, &[vec![2, 1, 1], algorithms, encapsulated].concat());
        wrap(SEQUENCE, &[definite(OBJECT_IDENTIFIER, SIGNED_DATA), wrap(EXPLICIT_0, &signed_data)].concat())
    }

    #[test]
    fn opaque_signed_mail_gives_its_text_and_files() {
        let inner = multipart(
            "mixed",
            &["\nThe gate is stuck.", "Content-Type: application/pdf; name=a.pdf\n\n%PDF"],
        );
        let mail = from_ada(&base64_part(SMIME_TYPE, &signed(inner.as_bytes(), 50, indefinite)));
        assert_eq!((&*mail.text, file_names(&mail)), ("The gate is stuck.", vec!["a.pdf"]));
    }

    #[test]
    fn a_signed_document_or_damaged_data_stays_attached() {
        let document = signed(b"<invoice/>", 50, definite);
        let document = base64_part("Content-Type: application/pkcs7-mime; name=invoice.xml.p7m", &document);
        let mail = from_ada(&multipart("mixed", &["\nHi", &document, &base64_part(SMIME_TYPE, b"\x30\x80")]));
        assert_eq!((&*mail.text, file_names(&mail)), ("Hi", vec!["invoice.xml.p7m", "smime.p7m"]));
    }

    #[test]
    fn encrypted_mail_keeps_its_file_and_gets_a_notice() {
        let enveloped = indefinite(SEQUENCE, &definite(OBJECT_IDENTIFIER, ENVELOPED_DATA));
        let pgp = [
            "Content-Type: application/pgp-encrypted\n\nVersion: 1",
            "Content-Type: application/octet-stream; name=encrypted.asc\n\nwcBMA",
        ];
        for (raw, name) in [
            (base64_part(SMIME_TYPE, &enveloped), "smime.p7m"),
            (multipart("encrypted", &pgp), "encrypted.asc"),
        ] {
            let mail = from_ada(&raw);
            assert_eq!(mail.text, "[This message is encrypted and cannot be shown. It is attached.]");
            assert_eq!(file_names(&mail), [name]);
        }
    }

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn signed_content_is_read_in_any_chunks_and_length_form(
            content in any_bytes(), size in 1..400_usize
        ) {
            for wrap in [definite, indefinite] {
                prop_assert_eq!(read(&signed(&content, size, wrap)), Some(Smime::Signed(content.clone())));
            }
        }

        #[test]
        fn damaged_data_causes_no_panic(
            bytes in prop_oneof![damaged(signed(b"content", 3, definite)), damaged(signed(b"content", 3, indefinite))]
        ) {
            read(&bytes);
        }
    }
}
