//! Charset detection.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use deskless_domain::text::LONG_TEXT_BYTES;

/// Decodes text whose declared charset is missing or wrong, by guessing the real one.
pub fn decode_unknown_charset(bytes: &[u8]) -> String {
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Allow);
    detector.feed(&bytes[..bytes.len().min(LONG_TEXT_BYTES)], bytes.len() <= LONG_TEXT_BYTES);
    detector.guess(None, Utf8Detection::Allow).decode(bytes).0.into_owned()
}
