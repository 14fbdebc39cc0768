//! Extracts the text from the RTF in which Outlook stores a formatted body.
//!
//! A body that was HTML keeps its tags in `\htmltag` groups (MS-OXRTFEX), and is read as HTML again.

use encoding_rs::{Encoding, WINDOWS_1252};

use super::reader::Reader;
use super::{Body, code_page_encoding};
use crate::limits::first_bytes;

/// Decompression gives at most about eight times this.
const MAX_COMPRESSED_BYTES: usize = 4 * 1024 * 1024;
const MAX_TEXT_UNITS: usize = 2 * 1024 * 1024;
const UNCOMPRESSED: &[u8] = b"MELA";
/// A group with one of these control words holds no text of the document.
const HIDDEN_GROUPS: [&str; 8] =
    ["*", "fonttbl", "colortbl", "stylesheet", "info", "pict", "header", "footer"];

pub fn read_compressed(compressed: &[u8]) -> Option<Body> {
    let rtf = decompress(compressed)?;
    let text = Some(to_text(&rtf)).filter(|text| !text.trim().is_empty())?;
    let was_html = String::from_utf8_lossy(first_bytes(&rtf, 200)).contains("\\fromhtml");
    Some(if was_html { Body::Html(text.into_bytes()) } else { Body::Plain(text) })
}

/// `compressed-rtf` trusts the sizes in the header, so they are checked first.
fn decompress(compressed: &[u8]) -> Option<Vec<u8>> {
    let mut reader = Reader(compressed);
    let _compressed_size = reader.length()?;
    let raw_size = reader.length()?;
    let format = reader.take(4)?;
    let _checksum = reader.u32()?;
    if format == UNCOMPRESSED {
        return Some(reader.0.to_vec());
    }
    if compressed.len() > MAX_COMPRESSED_BYTES || raw_size > 9 * compressed.len() {
        return None;
    }
    // The crate returns each byte as the character with that number.
    let characters = compressed_rtf::decompress_rtf(compressed).ok()?;
    Some(characters.chars().map(|character| character as u8).collect())
}

enum Token<'a> {
    GroupStart,
    GroupEnd,
    Control(&'a str, Option<i32>),
    Byte(u8),
}

fn to_text(mut rtf: &[u8]) -> String {
    let mut text = TextBuilder {
        units: Vec::new(),
        bytes: Vec::new(),
        encoding: WINDOWS_1252,
        fallback_length: 1,
        to_skip: 0,
    };
    let mut depth = 0_usize;
    let mut hidden_from_depth = None;
    let mut is_only_for_rtf = false;
    while text.units.len() + text.bytes.len() < MAX_TEXT_UNITS
        && let Some(token) = take_token(&mut rtf)
    {
        match token {
            Token::GroupStart => depth += 1,
            Token::GroupEnd => {
                hidden_from_depth = hidden_from_depth.filter(|hidden| *hidden < depth);
                depth = depth.saturating_sub(1);
            }
            Token::Control("htmltag", _) if hidden_from_depth == Some(depth) => hidden_from_depth = None,
            Token::Control("htmlrtf", number) => is_only_for_rtf = number != Some(0),
            _ if hidden_from_depth.is_some() || is_only_for_rtf => {}
            Token::Control(word, _) if HIDDEN_GROUPS.contains(&word) => hidden_from_depth = Some(depth),
            Token::Control(word, number) => text.apply_control(word, number),
            Token::Byte(byte) => text.push_byte(byte),
        }
    }
    text.finish()
}

fn take_token<'a>(rtf: &mut &'a [u8]) -> Option<Token<'a>> {
    loop {
        return match *rtf.split_off_first()? {
            b'\r' | b'\n' | 0 => continue,
            b'{' => Some(Token::GroupStart),
            b'}' => Some(Token::GroupEnd),
            b'\\' if rtf.first()?.is_ascii_alphabetic() => Some(take_control_word(rtf)),
            b'\\' => take_control_symbol(rtf),
            byte => Some(Token::Byte(byte)),
        };
    }
}

/// A control word has letters, an optional number, and an optional space that ends it.
fn take_control_word<'a>(rtf: &mut &'a [u8]) -> Token<'a> {
    let word = take_while(rtf, u8::is_ascii_alphabetic);
    let number = take_while(rtf, |byte| byte.is_ascii_digit() || *byte == b'-').parse().ok();
    *rtf = rtf.strip_prefix(b" ").unwrap_or(rtf);
    Token::Control(word, number)
}

fn take_control_symbol<'a>(rtf: &mut &'a [u8]) -> Option<Token<'a>> {
    Some(match *rtf.split_off_first()? {
        b'\'' => {
            let hex = str::from_utf8(rtf.split_off(..2)?).unwrap_or_default();
            Token::Byte(u8::from_str_radix(hex, 16).unwrap_or(b'?'))
        }
        byte @ (b'\\' | b'{' | b'}') => Token::Byte(byte),
        b'~' => Token::Byte(b' '),
        b'_' => Token::Byte(b'-'),
        b'*' => Token::Control("*", None),
        b'\r' | b'\n' => Token::Control("par", None),
        _ => Token::Control("", None),
    })
}

fn take_while<'a>(rtf: &mut &'a [u8], test: impl Fn(&u8) -> bool) -> &'a str {
    let (taken, rest) = rtf.split_at(rtf.iter().take_while(|byte| test(byte)).count());
    *rtf = rest;
    str::from_utf8(taken).unwrap_or_default()
}

/// Collects text that comes partly as bytes in a code page and partly as UTF-16 units.
struct TextBuilder {
    units: Vec<u16>,
    /// The bytes that are not decoded yet.
    bytes: Vec<u8>,
    encoding: &'static Encoding,
    /// How many bytes follow each UTF-16 unit, for readers that know no Unicode.
    fallback_length: i32,
    to_skip: i32,
}

impl TextBuilder {
    fn apply_control(&mut self, word: &str, number: Option<i32>) {
        match (word, number) {
            ("ansicpg", Some(code_page)) => self.encoding = code_page_encoding(code_page as u16),
            ("uc", Some(length)) => self.fallback_length = length,
            ("u", Some(unit)) => {
                // Units above 32767 are written as negative numbers.
                self.push_unit(unit as u16);
                self.to_skip = self.fallback_length;
            }
            _ => {
                if let Some(character) = named_character(word) {
                    self.push_unit(character as u16);
                }
            }
        }
    }

    fn push_byte(&mut self, byte: u8) {
        if self.to_skip > 0 {
            self.to_skip -= 1;
        } else {
            self.bytes.push(byte);
        }
    }

    fn push_unit(&mut self, unit: u16) {
        self.decode_bytes();
        self.units.push(unit);
    }

    fn decode_bytes(&mut self) {
        self.units.extend(self.encoding.decode_without_bom_handling(&self.bytes).0.encode_utf16());
        self.bytes.clear();
    }

    fn finish(mut self) -> String {
        self.decode_bytes();
        String::from_utf16_lossy(&self.units)
    }
}

fn named_character(word: &str) -> Option<char> {
    Some(match word {
        "par" | "line" | "row" => '\n',
        "tab" | "cell" => '\t',
        "lquote" => '‘',
        "rquote" => '’',
        "ldblquote" => '“',
        "rdblquote" => '”',
        "endash" => '–',
        "emdash" => '—',
        "bullet" => '•',
        _ => return None,
    })
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::{damaged, seeded};

    const RTF: &str = r"{\rtf1\ansicpg1251{\fonttbl{\f0 Arial;}}{\*\generator x}\b \'c4\'e0\b0 , 5 \u8364?\par It\rquote s \{ok\}}";

    #[test]
    fn formatting_is_left_out_and_characters_are_decoded() {
        let compressed = compressed_rtf::compress_rtf(RTF).unwrap();
        assert_eq!(read_compressed(&compressed), Some(Body::Plain("Да, 5 €\nIt’s {ok}".to_owned())));
    }

    #[test]
    fn a_body_that_was_html_is_html_again() {
        let rtf = r"{\rtf1\fromhtml1{\*\htmltag64 <p>}\htmlrtf {\b x\htmlrtf0 Hi\htmlrtf }\htmlrtf0{\*\htmltag72 </p>}}";
        let compressed = compressed_rtf::compress_rtf(rtf).unwrap();
        assert_eq!(read_compressed(&compressed), Some(Body::Html(b"<p>Hi</p>".to_vec())));
    }

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn unicode_text_is_read_again(text in "\\PC{0,30}") {
            let units: String = text.encode_utf16().map(|unit| format!("\\u{}?", unit as i16)).collect();
            prop_assert_eq!(to_text(format!("{{\\rtf1 {units}}}").as_bytes()), text);
        }

        #[test]
        fn damaged_rtf_causes_no_panic(
            rtf in damaged(RTF.into()),
            compressed in damaged(compressed_rtf::compress_rtf(RTF).unwrap()),
        ) {
            to_text(&rtf);
            read_compressed(&compressed);
        }
    }
}
