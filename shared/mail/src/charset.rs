//! Turns bytes into text, also when their charset is missing or wrongly declared.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use deskless_domain::text::LONG_TEXT_BYTES;
use encoding_rs::{Encoding, ISO_8859_2, UTF_8, WINDOWS_1250, WINDOWS_1252, WINDOWS_1254, WINDOWS_1257};
use mail_parser::decoders::charsets::map::charset_decoder;

/// ISO-2022-JP is valid ASCII, and only this byte shows that it is not meant as such.
const ESCAPE: u8 = 0x1b;

/// Decodes `bytes` as `charset`, or as UTF-8 if that name is unknown.
pub fn decode_as(bytes: &[u8], charset: &str) -> String {
    let charset = if charset.eq_ignore_ascii_case("cp932") { "shift_jis" } else { charset };
    match charset_decoder(charset.as_bytes()) {
        Some(decode) => decode(bytes),
        None => String::from_utf8_lossy(bytes).into_owned(),
    }
}

/// Decodes text as `charset`, unless the result shows that the sender named the wrong one.
pub fn decode_text(bytes: &[u8], charset: &str) -> String {
    let is_called_ascii = charset.to_lowercase().ends_with("ascii");
    let declared = decode_as(bytes, if is_called_ascii && is_utf8(bytes) { "utf-8" } else { charset });
    // A few broken characters among valid ones mean damage, and not a wrong charset.
    let broken = count_broken(&declared);
    if broken * 4 <= count_valid_non_ascii(&declared) {
        return declared;
    }
    let guessed = guess(bytes).decode(bytes).0;
    if count_broken(&guessed) < broken { guessed.into_owned() } else { declared }
}

/// Decodes a header, which has no way to declare a charset for its raw bytes. A header is often too short for
/// a good guess, so `body_charset` is tried first.
pub fn decode_header(bytes: &[u8], body_charset: &str) -> String {
    if let Ok(text) = str::from_utf8(bytes)
        && !bytes.contains(&ESCAPE)
    {
        return text.to_owned();
    }
    // Programs that know nothing of charsets write ASCII or Latin-1, so those names are no evidence.
    let hint = Encoding::for_label(body_charset.as_bytes())
        .map(Encoding::output_encoding)
        .filter(|encoding| ![UTF_8, WINDOWS_1252].contains(encoding));
    let hint = hint.or_else(|| has_few_western_accents(bytes).then_some(WINDOWS_1252));
    let hinted = hint.and_then(|hint| hint.decode_without_bom_handling_and_without_replacement(bytes));
    hinted.unwrap_or_else(|| guess(bytes).decode(bytes).0).into_owned()
}

/// Whether `bytes` have only a few non-ASCII letters, all of them common in Latin-1. That is too little for
/// the detector, which reads `Hélène` as the Czech `Hélčne`.
fn has_few_western_accents(bytes: &[u8]) -> bool {
    let accents: Vec<_> =
        bytes.iter().filter(|byte| !byte.is_ascii()).map(|byte| char::from(*byte)).collect();
    let are_common = accents.iter().all(|accent| "àáâäçèéêëíîñóôöúüß".contains(*accent));
    accents.len() <= 4 && are_common && looks_like_accented_latin(bytes)
}

/// Whether `character` shows that text was decoded with the wrong charset.
pub fn is_broken(character: char) -> bool {
    character == char::REPLACEMENT_CHARACTER || character == char::from(ESCAPE)
}

fn guess(bytes: &[u8]) -> &'static Encoding {
    let sample = &bytes[..bytes.len().min(LONG_TEXT_BYTES)];
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Allow);
    detector.feed(sample, sample.len() == bytes.len());
    let guessed = detector.guess(None, Utf8Detection::Allow);
    let is_latin = [WINDOWS_1250, WINDOWS_1252, WINDOWS_1254, WINDOWS_1257, ISO_8859_2].contains(&guessed);
    if !is_latin && looks_like_accented_latin(sample) { WINDOWS_1252 } else { guessed }
}

/// Whether all non-ASCII bytes are letters in Latin-1, in words that also have ASCII letters. The detector
/// can take one such short word for another script.
fn looks_like_accented_latin(bytes: &[u8]) -> bool {
    let is_latin_word = |word: &[u8]| {
        let accents = word.iter().filter(|byte| !byte.is_ascii()).count();
        accents * 2 <= word.len() && word.iter().all(|byte| !(0x80..0xc0).contains(byte))
    };
    !bytes.is_ascii() && bytes.split(|byte| byte.is_ascii() && !byte.is_ascii_alphabetic()).all(is_latin_word)
}

/// Whether `bytes` are UTF-8, which may have been cut inside its last character.
fn is_utf8(bytes: &[u8]) -> bool {
    match str::from_utf8(bytes) {
        Ok(_) => true,
        Err(error) => error.error_len().is_none() && !bytes[..error.valid_up_to()].is_ascii(),
    }
}

fn count_broken(text: &str) -> usize {
    text.chars().take(LONG_TEXT_BYTES).filter(|c| is_broken(*c)).count()
}

fn count_valid_non_ascii(text: &str) -> usize {
    text.chars().take(LONG_TEXT_BYTES).filter(|c| !c.is_ascii() && *c != '\u{fffd}').count()
}

#[cfg(test)]
mod tests {
    use encoding_rs::{ISO_2022_JP, KOI8_R, SHIFT_JIS, WINDOWS_1251};

    use super::*;

    #[test]
    fn a_short_header_is_decoded_without_a_declared_charset() {
        for (text, encoding, body_charset) in [
            ("Björn Sandström", WINDOWS_1252, "utf-8"),
            ("Hélène Lefèvre", WINDOWS_1252, ""),
            ("Černý", WINDOWS_1250, "windows-1250"),
            ("José", WINDOWS_1252, ""),
            ("Søren Kjær", WINDOWS_1252, ""),
            ("François Müller", WINDOWS_1252, ""),
            ("Иван Петров", WINDOWS_1251, ""),
            ("Ян", KOI8_R, "koi8-r"),
            ("田中", SHIFT_JIS, "shift_jis"),
            ("田中", ISO_2022_JP, ""),
            ("Björn", UTF_8, "koi8-r"),
        ] {
            assert_eq!(decode_header(&encoding.encode(text).0, body_charset), text);
        }
    }

    #[test]
    fn a_wrongly_declared_charset_is_corrected_and_slight_damage_is_kept() {
        assert_eq!(decode_text("Grüße".as_bytes(), "us-ascii"), "Grüße");
        assert_eq!(decode_text(b"Viele Gr\xfc\xdfe", "utf-8"), "Viele Grüße");
        assert_eq!(decode_text(&["Привет".as_bytes(), b"\xff"].concat(), "utf-8"), "Привет\u{fffd}");
    }
}
