//! Takes the pictures that are embedded as `data:` URLs out of an HTML document.
//!
//! This runs before the document is decoded and parsed, so large pictures do not count towards its size
//! limit.

use mail_parser::decoders::base64::base64_decode;
use percent_encoding::percent_decode;

use crate::limits::first_bytes;

const PREFIX: &[u8] = b"data:image/";

pub struct DataImage {
    pub media_type: String,
    pub bytes: Vec<u8>,
}

/// Replaces every `src="data:image/…"` with the URL that `store` returns for the picture.
pub fn extract(html: &[u8], mut store: impl FnMut(DataImage) -> String) -> Vec<u8> {
    let mut output = Vec::new();
    let mut rest = html;
    while let Some(start) = rest.windows(PREFIX.len()).position(starts_data_image) {
        let (before, from_url) = rest.split_at(start);
        output.extend(before);
        let Some(terminators) = src_terminators(before) else {
            output.extend(PREFIX);
            rest = &from_url[PREFIX.len()..];
            continue;
        };
        let length = from_url.iter().position(|byte| terminators.contains(byte)).unwrap_or(from_url.len());
        if let Some(image) = decode(&from_url[..length]) {
            output.extend(store(image).as_bytes());
        }
        rest = &from_url[length..];
    }
    output.extend(rest);
    output
}

fn starts_data_image(window: &[u8]) -> bool {
    window[4] == b':' && window.eq_ignore_ascii_case(PREFIX)
}

/// The bytes that can end the attribute's value, if `before` ends where the value of a `src` starts.
fn src_terminators(before: &[u8]) -> Option<&'static [u8]> {
    let (before, terminators): (_, &[u8]) = match before.trim_ascii_end() {
        [before @ .., b'"'] => (before, b"\""),
        [before @ .., b'\''] => (before, b"'"),
        before => (before, b"> \t\r\n"),
    };
    let name = before.trim_ascii_end().strip_suffix(b"=")?.trim_ascii_end();
    let (separator, name) = name.last_chunk::<4>()?.split_first()?;
    (separator.is_ascii_whitespace() && name.eq_ignore_ascii_case(b"src")).then_some(terminators)
}

fn decode(url: &[u8]) -> Option<DataImage> {
    let comma = first_bytes(url, 300).iter().position(|byte| *byte == b',')?;
    let header = String::from_utf8_lossy(&url["data:".len()..comma]).to_lowercase();
    let data: Vec<_> = percent_decode(&url[comma + 1..]).collect();
    let bytes = if header.trim_end().ends_with("base64") { base64_decode(&data)? } else { data };
    let media_type = header.split(';').next()?.to_owned();
    (!bytes.is_empty()).then_some(DataImage { media_type, bytes })
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::{damaged, seeded};

    #[test]
    fn a_data_url_outside_a_src_is_left_alone() {
        let html = b"<p style=\"background:url(data:image/png;base64,YQ==)\">Use data:image/png,a</p>";
        assert_eq!(extract(html, |_| unreachable!()), html);
    }

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn an_embedded_picture_is_taken_out(bytes in prop::collection::vec(any::<u8>(), 1..300)) {
            let encoded = data_encoding::BASE64_MIME.encode(&bytes);
            let html = format!("<img SRC = 'data:image/gif;base64,{encoded}'>");
            let mut found = Vec::new();
            let rest = extract(html.as_bytes(), |image| {
                found.push((image.media_type, image.bytes));
                "cid:1".to_owned()
            });
            prop_assert_eq!(rest, b"<img SRC = 'cid:1'>");
            prop_assert_eq!(found, [("image/gif".to_owned(), bytes)]);
        }

        #[test]
        fn damaged_urls_cause_no_panic(
            html in damaged(b"<img src=\"data:image/png;base64,YQ%3D=\">".to_vec())
        ) {
            extract(&html, |_| String::new());
        }
    }
}
