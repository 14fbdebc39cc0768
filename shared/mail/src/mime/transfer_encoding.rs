//! Undoes a part's `Content-Transfer-Encoding`, and recovers what it can from a damaged one.

use std::borrow::Cow;

use data_encoding::HEXUPPER_PERMISSIVE;
use mail_parser::decoders::base64::base64_decode;
use mail_parser::decoders::quoted_printable::quoted_printable_decode;

use super::lines;
use crate::limits::first_bytes;

/// The decoded body. It is returned unchanged if it is not in `encoding` at all.
pub fn decode<'a>(body: &'a [u8], encoding: &str) -> Cow<'a, [u8]> {
    let decoded = match encoding {
        "base64" => decode_base64(body),
        "quoted-printable" => {
            Some(quoted_printable_decode(body).unwrap_or_else(|| decode_lenient_quoted_printable(body)))
        }
        "x-uuencode" | "uuencode" | "x-uue" => decode_uuencode(body),
        _ => None,
    };
    decoded.map_or(Cow::Borrowed(body), Cow::Owned)
}

/// Skips stray characters, and stops at a footer that a mailing list added as plain text.
fn decode_base64(body: &[u8]) -> Option<Vec<u8>> {
    let footer_start = lines(body).find(|(_, line)| is_footer(line)).map_or(body.len(), |(start, _)| start);
    let encoded = &body[..footer_start];
    if encoded.trim_ascii().is_empty() {
        return None;
    }
    base64_decode(encoded).or_else(|| {
        let mut cleaned = encoded.to_vec();
        cleaned.retain(|byte| byte.is_ascii_alphanumeric() || b"+/=".contains(byte));
        base64_decode(&cleaned)
    })
}

/// A space after a short word shows prose. Some programs also put spaces between long runs of base64.
fn is_footer(line: &[u8]) -> bool {
    let is_prose = first_bytes(line.trim_ascii(), 16).contains(&b' ');
    is_prose || line.starts_with(b"--") || line.starts_with(b"__")
}

/// Decodes quoted-printable, and keeps an equals sign that starts no valid escape.
pub fn decode_lenient_quoted_printable(bytes: &[u8]) -> Vec<u8> {
    let mut pieces = bytes.split(|byte| *byte == b'=');
    let mut decoded = pieces.next().unwrap_or_default().to_vec();
    for piece in pieces {
        let escaped = piece.get(..2).and_then(|hex| HEXUPPER_PERMISSIVE.decode(hex).ok());
        let after_soft_break = piece.strip_prefix(b"\r\n").or(piece.strip_prefix(b"\n"));
        match (escaped, after_soft_break) {
            (Some(byte), _) => decoded.extend(byte.iter().chain(&piece[2..])),
            (_, Some(rest)) => decoded.extend(rest),
            _ => decoded.extend(b"=".iter().chain(piece)),
        }
    }
    decoded
}

/// Each line starts with its length in bytes, and each further character holds six bits.
fn decode_uuencode(body: &[u8]) -> Option<Vec<u8>> {
    let six_bits = |character: &u8| u32::from(character.wrapping_sub(b' ') & 0x3f);
    let mut lines = lines(body).map(|(_, line)| line);
    lines.find(|line| line.starts_with(b"begin "))?;
    let mut decoded = Vec::new();
    for line in lines.take_while(|line| line.trim_ascii() != b"end") {
        let (length, characters) = line.split_first()?;
        let groups =
            characters.chunks_exact(4).map(|group| group.iter().fold(0, |bits, c| bits << 6 | six_bits(c)));
        let bytes = groups.flat_map(|bits| bits.to_be_bytes().into_iter().skip(1));
        decoded.extend(bytes.take(six_bits(length) as usize));
    }
    Some(decoded)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::{any_bytes, damaged, seeded};

    #[test]
    fn a_damaged_encoding_gives_what_can_be_read() {
        for (encoding, body, expected) in [
            ("base64", "SXQg!YnJv\na2Uu\n-- \nList footer", "It broke."),
            ("base64", "It is plain text.", "It is plain text."),
            ("quoted-printable", "a == b, so=\r\nft =C3=A9", "a == b, soft é"),
            ("x-uuencode", "begin 644 a.txt\r\n$0F5L;```\r\n`\r\nend\r\n", "Bell"),
        ] {
            assert_eq!(decode(body.as_bytes(), encoding), expected.as_bytes(), "{body}");
        }
    }

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn encoded_bytes_are_decoded_again(bytes in any_bytes()) {
            let escaped: String = bytes.iter().map(|byte| format!("={byte:02X}=\r\n")).collect();
            prop_assert_eq!(&decode_lenient_quoted_printable(escaped.as_bytes()), &bytes);
            let base64 = data_encoding::BASE64_MIME.encode(&bytes);
            prop_assert_eq!(&*decode(base64.as_bytes(), "base64"), &bytes);
        }

        #[test]
        fn damaged_bodies_cause_no_panic(
            body in damaged(b"begin 644 a\n$0F5L;```\n=C3=\nYQ==\nend".to_vec())
        ) {
            for encoding in ["base64", "quoted-printable", "x-uuencode"] {
                decode(&body, encoding);
            }
        }
    }
}
