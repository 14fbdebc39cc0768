//! Parses a header value with parameters, such as `attachment; filename="a.pdf"` (RFC 2045, RFC 2231).

use std::collections::BTreeMap;

use deskless_domain::text::one_line;
use percent_encoding::percent_decode;

use super::encoded_words;
use crate::charset;
use crate::limits::first_bytes;

/// This is enough for the longest file name in its longest encoding.
const MAX_BYTES: usize = 4 * 1024;
const MAX_PARAMETERS: usize = 100;

#[derive(Default)]
pub struct ParameterizedValue {
    /// What stands before the parameters, in lower case.
    pub value: String,
    parameters: Vec<(String, Vec<u8>)>,
}

/// One piece of an RFC 2231 parameter, such as `name*0*=utf-8''a%20`.
struct Piece<'a> {
    bytes: &'a [u8],
    is_percent_encoded: bool,
}

impl ParameterizedValue {
    pub fn parse(raw: &[u8]) -> Self {
        let mut unfolded = first_bytes(raw, MAX_BYTES).to_vec();
        unfolded.retain(|byte| !b"\r\n".contains(byte));
        let value = unfolded.split(|byte| b"; \t(\",".contains(byte)).find(|word| !word.is_empty());
        let value = String::from_utf8_lossy(value.unwrap_or_default()).to_lowercase();

        let mut rest = &unfolded[..];
        let parameters = std::iter::from_fn(|| take_parameter(&mut rest)).take(MAX_PARAMETERS).collect();
        Self { value, parameters }
    }

    pub fn raw_parameter(&self, name: &str) -> Option<&[u8]> {
        let (_, value) = self.parameters.iter().find(|(found, value)| found == name && !value.is_empty())?;
        Some(value.trim_ascii_end())
    }

    /// The decoded parameter, unless it is blank.
    pub fn parameter(&self, name: &str, body_charset: &str) -> Option<String> {
        let pieces = self.pieces(name);
        let (bytes, declared) = if pieces.is_empty() {
            (self.raw_parameter(name)?.to_vec(), String::new())
        } else {
            join(&pieces)
        };
        let text = match &*declared {
            "" => charset::decode_header(&bytes, body_charset),
            declared => charset::decode_text(&bytes, declared),
        };
        // The standard forbids encoded words here, but most mail programs write them.
        Some(one_line(&encoded_words::decode(&text))).filter(|text| !text.is_empty())
    }

    fn pieces(&self, name: &str) -> Vec<Piece<'_>> {
        let numbered = self.parameters.iter().filter_map(|(found, bytes)| {
            let suffix = found.strip_prefix(name).filter(|suffix| suffix.starts_with('*'))?;
            let number: u32 = suffix.trim_matches('*').parse().unwrap_or(0);
            Some((number, Piece { bytes, is_percent_encoded: suffix.ends_with('*') }))
        });
        BTreeMap::from_iter(numbered).into_values().collect()
    }
}

/// The bytes of all pieces, and the charset that the first declares. A character may be split between two
/// pieces, so they cannot be decoded one by one.
fn join(pieces: &[Piece]) -> (Vec<u8>, String) {
    let mut joined = Vec::new();
    let mut declared = String::new();
    for (index, piece) in pieces.iter().enumerate() {
        let fields: Vec<_> = piece.bytes.splitn(3, |byte| *byte == b'\'').collect();
        match fields[..] {
            _ if !piece.is_percent_encoded => joined.extend(piece.bytes),
            [charset, _language, encoded] if index == 0 => {
                declared = String::from_utf8_lossy(charset).into_owned();
                joined.extend(percent_decode(encoded));
            }
            _ => joined.extend(percent_decode(piece.bytes)),
        }
    }
    (joined, declared)
}

/// Takes the next `name=value` from `rest`. The semicolon before it may be missing.
fn take_parameter(rest: &mut &[u8]) -> Option<(String, Vec<u8>)> {
    let equals = rest.iter().position(|byte| *byte == b'=')?;
    let name = rest[..equals].trim_ascii_end().rsplit(|byte| b"; \t".contains(byte)).next()?;
    let name = String::from_utf8_lossy(name).to_lowercase();
    *rest = rest[equals + 1..].trim_ascii_start();
    let value = if rest.starts_with(b"\"") { take_quoted(rest) } else { take_unquoted(rest) };
    Some((name, value))
}

/// A backslash escapes only a quote or a backslash, because some programs write Windows paths unescaped.
fn take_quoted(rest: &mut &[u8]) -> Vec<u8> {
    let mut value = Vec::new();
    *rest = &rest[1..];
    loop {
        match *rest {
            [] => return value,
            [b'"', after @ ..] => {
                *rest = after;
                return value;
            }
            [b'\\', byte @ (b'"' | b'\\'), after @ ..] | [byte, after @ ..] => {
                value.push(*byte);
                *rest = after;
            }
        }
    }
}

/// Spaces are part of the value, because some programs do not quote file names.
fn take_unquoted(rest: &mut &[u8]) -> Vec<u8> {
    let end = rest.iter().position(|byte| b";\t".contains(byte)).unwrap_or(rest.len());
    let (value, after) = rest.split_at(end);
    *rest = after;
    value.trim_ascii_end().to_vec()
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::{damaged, seeded};

    fn file_name(raw: &[u8]) -> Option<String> {
        ParameterizedValue::parse(raw).parameter("filename", "")
    }

    #[test]
    fn every_usual_spelling_of_a_file_name_is_read() {
        for raw in [
            &b"attachment; filename*0*=ISO-8859-1''M%E4rz%20;\r\n filename*1*=%FCbrig.pdf"[..],
            b"attachment; filename*1*=%A4rz%20%C3%BCbrig; filename*2=.pdf; filename*0*=utf-8'de'M%C3",
            b"attachment; filename=Marz.pdf; filename*=\"utf-8''M%C3%A4rz%20%C3%BCbrig.pdf\"",
            b"attachment; filename=\r\n\t\"M\xe4rz\r\n \xfcbrig.pdf\"",
            b"attachment FILENAME = M\xc3\xa4rz \xc3\xbcbrig.pdf ; size=3",
            b"attachment; filename*0=\"=?utf-8?Q?M=C3=A4rz_=C3\"; filename*1=\"=BCbrig?=.pdf\"",
        ] {
            assert_eq!(file_name(raw).as_deref(), Some("März übrig.pdf"), "{}", raw.escape_ascii());
        }
        assert_eq!(file_name(br#"inline; filename="a \"b\"; c.txt""#).unwrap(), "a \"b\"; c.txt");
        assert_eq!(file_name(br#"inline; filename="""#), None);
    }

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn a_name_survives_being_split_at_any_byte(name in "[a-zäя長%;'\"]{1,20}", size in 1..9_usize) {
            let mut raw = "attachment; filename*0*=utf-8''".to_owned();
            for (index, piece) in name.as_bytes().chunks(size).enumerate() {
                let encoded = percent_encoding::percent_encode(piece, percent_encoding::NON_ALPHANUMERIC);
                raw += &format!(";\r\n filename*{}*={encoded}", index + 1);
            }
            prop_assert_eq!(file_name(raw.as_bytes()), Some(name));
        }

        #[test]
        fn damaged_parameters_cause_no_panic(
            raw in damaged(br#"a; filename*0*=utf-8''%C3; filename*1="\"=?utf-8?B?YQ==?=""#.to_vec())
        ) {
            file_name(&raw);
        }
    }
}
