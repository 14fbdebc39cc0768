//! Decodes the encoded words in a header, such as `=?utf-8?Q?caf=C3=A9?=` (RFC 2047).
//!
//! Unlike `mail-parser`, this joins words that split a character between them.

use mail_parser::decoders::base64::base64_decode;

use super::transfer_encoding::decode_lenient_quoted_printable;
use crate::charset;

struct Word<'a> {
    charset: &'a str,
    bytes: Vec<u8>,
}

pub fn decode(mut text: &str) -> String {
    let mut decoded = String::new();
    while let Some(start) = text.find("=?") {
        decoded += &text[..start];
        text = &text[start..];
        let words = take_adjacent_words(&mut text);
        if words.is_empty() {
            decoded += "=?";
            text = &text[2..];
        }
        decoded.extend(words.chunk_by(|a, b| a.charset.eq_ignore_ascii_case(b.charset)).map(decode_words));
    }
    decoded + text
}

/// White space between two encoded words is not part of the text.
fn take_adjacent_words<'a>(text: &mut &'a str) -> Vec<Word<'a>> {
    let mut words = Vec::new();
    while let Some((word, rest)) = split_word(text.trim_start()) {
        words.push(word);
        *text = rest;
    }
    words
}

fn split_word(text: &str) -> Option<(Word<'_>, &str)> {
    let (charset_and_language, rest) = text.strip_prefix("=?")?.split_once('?')?;
    let (encoding, rest) = rest.split_once('?')?;
    let (encoded, rest) = rest.split_once('?')?;
    let rest = rest.strip_prefix('=')?;
    let bytes = match encoding {
        "B" | "b" => base64_decode(encoded.as_bytes())?,
        "Q" | "q" => decode_lenient_quoted_printable(encoded.replace('_', " ").as_bytes()),
        _ => return None,
    };
    // Characters that the sender left unescaped have been decoded with the rest of the header.
    let charset = if encoded.is_ascii() { charset_and_language.split('*').next()? } else { "utf-8" };
    Some((Word { charset, bytes }, rest))
}

/// Decodes words of one charset. They are joined only if needed, because whole ISO-2022-JP words are invalid
/// when joined.
fn decode_words(words: &[Word]) -> String {
    let separate: String = words.iter().map(|word| charset::decode_as(&word.bytes, word.charset)).collect();
    if !separate.contains('\u{fffd}') {
        return separate;
    }
    let joined: Vec<_> = words.iter().flat_map(|word| &word.bytes).copied().collect();
    charset::decode_text(&joined, words[0].charset)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::{seeded, shuffled};

    #[test]
    fn text_around_encoded_words_is_kept() {
        assert_eq!(decode("a =?latin1?q?=E9_?= =?cp932?B?k2M=?=.txt =? b"), "a é 田.txt =? b");
    }

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn text_survives_being_split_at_any_byte(text in "[a-z äя長?=]{1,20}", size in 1..9_usize) {
            let encode = |piece| format!("=?utf-8?B?{}?=", data_encoding::BASE64.encode(piece));
            let words: Vec<_> = text.as_bytes().chunks(size).map(encode).collect();
            prop_assert_eq!(decode(&words.join(" ")), text);
        }

        #[test]
        fn malformed_words_cause_no_panic(
            text in shuffled(&["=?", "?=", "?", "utf-8?Q?", "x?b?", "=C3", "é", " "])
        ) {
            decode(&text);
        }
    }
}
