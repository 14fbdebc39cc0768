//! Limits the time and memory that parsing can take, so that a crafted message costs little more than a
//! normal one.

use std::cell::Cell;

use deskless_domain::text::LONG_TEXT_BYTES;

/// One part's text is cut at twice a comment's limit, so the caller can still tell that it was too long.
pub const MAX_PART_TEXT_BYTES: usize = 2 * LONG_TEXT_BYTES;
/// How many MIME parts and unpacked files are read, in a message and all that it wraps.
const MAX_PARTS: usize = 5_000;
/// How much text is read in all. It is many times what a comment can hold.
const MAX_TEXT_BYTES: usize = 1024 * 1024;
/// How much HTML is parsed in all, not counting embedded pictures.
const MAX_HTML_BYTES: usize = 4 * 1024 * 1024;

/// How much of each limit one message has used, and whether any limit caused something to be skipped.
#[derive(Default)]
pub struct Budget {
    parts: Cell<usize>,
    text_bytes: Cell<usize>,
    html_bytes: Cell<usize>,
    is_exceeded: Cell<bool>,
}

impl Budget {
    /// Counts one part, and returns whether it may be read.
    pub fn allow_part(&self) -> bool {
        self.parts.update(|parts| parts + 1);
        self.check_limit(self.parts.get() <= MAX_PARTS)
    }

    pub fn allow_more_text(&self) -> bool {
        self.check_limit(self.text_bytes.get() < MAX_TEXT_BYTES)
    }

    pub fn count_text(&self, text: &str) {
        self.text_bytes.update(|bytes| bytes + text.len());
    }

    /// Counts `html`, and returns as much of it as may be parsed.
    pub fn allow_html<'a>(&self, html: &'a [u8]) -> &'a [u8] {
        let allowed = first_bytes(html, MAX_HTML_BYTES - self.html_bytes.get());
        self.html_bytes.update(|bytes| bytes + allowed.len());
        self.check_limit(allowed.len() == html.len());
        allowed
    }

    /// Returns `is_within_limit`, and remembers if it is false.
    pub fn check_limit(&self, is_within_limit: bool) -> bool {
        self.is_exceeded.update(|is_exceeded| is_exceeded || !is_within_limit);
        is_within_limit
    }

    pub fn is_exceeded(&self) -> bool {
        self.is_exceeded.get()
    }
}

/// The first `max` bytes.
pub fn first_bytes(bytes: &[u8], max: usize) -> &[u8] {
    &bytes[..bytes.len().min(max)]
}

/// The whole characters in the first `max` bytes.
pub fn text_start(text: &str, max: usize) -> &str {
    &text[..text.floor_char_boundary(max)]
}
