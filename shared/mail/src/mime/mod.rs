//! Splits a message into its tree of MIME parts.
//!
//! A part borrows its headers and body from the message, and is decoded only when it is read. `mail-parser`
//! decodes the header values. Its own tree is not used, because it loses text when a boundary is wrong or
//! `Content-Type` is repeated, and searches the whole message again for every missing boundary.

pub mod encoded_words;
mod headers;
mod multipart;
mod parameters;
pub mod transfer_encoding;

use std::borrow::Cow;

pub use headers::Headers;
use parameters::ParameterizedValue;

use crate::charset;
use crate::limits::{Budget, first_bytes};

/// How many levels of multiparts are split. A deeper one is read as text.
const MAX_DEPTH: usize = 20;
const MAX_CONTENT_TYPES: usize = 4;

pub struct Part<'a> {
    pub headers: Headers<'a>,
    /// The type and subtype in lower case, such as `text/plain`.
    pub media_type: String,
    /// The body, still in its transfer encoding.
    pub body: &'a [u8],
    /// In a multipart, what stands before the first boundary.
    pub preamble: &'a [u8],
    pub children: Vec<Part<'a>>,
    content_type: ParameterizedValue,
    disposition: ParameterizedValue,
}

impl<'a> Part<'a> {
    pub fn parse_message(raw: &'a [u8], budget: &Budget) -> Self {
        let (headers, body) = Headers::split_message(raw);
        Self::parse(headers, body, "text/plain", 0, budget)
    }

    fn parse(
        headers: Headers<'a>,
        body: &'a [u8],
        default_type: &str,
        depth: usize,
        budget: &Budget,
    ) -> Self {
        let content_type = choose_content_type(headers, body);
        let disposition =
            ParameterizedValue::parse(headers.raw("content-disposition").last().unwrap_or_default());
        let media_type = if content_type.value.contains('/') { &content_type.value } else { default_type };
        let media_type = media_type.to_owned();
        let mut part = Self {
            headers,
            media_type,
            body,
            preamble: &[],
            children: Vec::new(),
            content_type,
            disposition,
        };
        if part.is_multipart() {
            part.parse_children(depth, budget);
        }
        part
    }

    fn parse_children(&mut self, depth: usize, budget: &Budget) {
        let declared = self.content_type.raw_parameter("boundary");
        let may_split = budget.check_limit(depth < MAX_DEPTH);
        let sections = may_split.then(|| multipart::split(self.body, declared, budget)).flatten();
        let Some(sections) = sections else {
            self.media_type = if looks_like_html(self.body) { "text/html" } else { "text/plain" }.to_owned();
            return;
        };
        let default_type =
            if self.media_type == "multipart/digest" { "message/rfc822" } else { "text/plain" };
        self.preamble = sections.preamble;
        for raw in sections.parts {
            let (headers, body) = Headers::split_part(raw);
            self.children.push(Self::parse(headers, body, default_type, depth + 1, budget));
        }
    }

    pub fn is_multipart(&self) -> bool {
        self.media_type.starts_with("multipart/")
    }

    pub fn is_message(&self) -> bool {
        matches!(&*self.media_type, "message/rfc822" | "message/global")
    }

    /// The first part that passes `test`, among this one and those in it. Attached messages are not searched.
    pub fn find(&self, test: &impl Fn(&Self) -> bool) -> Option<&Self> {
        if test(self) { Some(self) } else { self.children.iter().find_map(|child| child.find(test)) }
    }

    pub fn find_type(&self, media_types: &[&str]) -> Option<&Self> {
        self.find(&|part| media_types.contains(&&*part.media_type))
    }

    /// A parameter of `Content-Type`.
    pub fn parameter(&self, name: &str) -> Option<String> {
        self.content_type.parameter(name, "")
    }

    pub fn has_parameter(&self, name: &str, value: &str) -> bool {
        self.parameter(name).is_some_and(|found| found.eq_ignore_ascii_case(value))
    }

    /// The declared charset. Empty if there is none.
    pub fn charset(&self) -> String {
        let value = self.parameter("charset").unwrap_or_default();
        value.split([' ', '\'', '"', ',']).find(|word| !word.is_empty()).unwrap_or_default().to_owned()
    }

    /// The first charset that this part or one in it declares.
    pub fn body_charset(&self) -> String {
        self.find(&|part| !part.charset().is_empty()).map(Self::charset).unwrap_or_default()
    }

    /// The disposition in lower case, such as `inline`. Empty if there is none.
    pub fn disposition(&self) -> &str {
        &self.disposition.value
    }

    pub fn file_name(&self, body_charset: &str) -> Option<String> {
        let name = self.disposition.parameter("filename", body_charset);
        let path = name.or_else(|| self.content_type.parameter("name", body_charset))?;
        // Some Windows programs send the file's whole path.
        path.rsplit('\\').next().map(str::to_owned)
    }

    /// The body with its transfer encoding undone.
    pub fn bytes(&self) -> Cow<'a, [u8]> {
        transfer_encoding::decode(self.body, &self.headers.keyword("content-transfer-encoding"))
    }

    /// The first `max_bytes` of the body, as text.
    pub fn text(&self, max_bytes: usize) -> String {
        charset::decode_text(first_bytes(&self.bytes(), max_bytes), &self.charset())
    }
}

/// Some programs add their own `Content-Type` to a message that has one. The one that fits the body is used,
/// and otherwise the last.
fn choose_content_type(headers: Headers, body: &[u8]) -> ParameterizedValue {
    let mut declared: Vec<_> =
        headers.raw("content-type").take(MAX_CONTENT_TYPES).map(ParameterizedValue::parse).collect();
    let fits_body = |content_type: &ParameterizedValue| match content_type.raw_parameter("boundary") {
        Some(boundary) => multipart::has_delimiter(body, boundary),
        None => content_type.value == "text/html" && body.trim_ascii_start().starts_with(b"<"),
    };
    if declared.len() > 1
        && let Some(fitting) = declared.iter().position(fits_body)
    {
        return declared.swap_remove(fitting);
    }
    declared.pop().unwrap_or_default()
}

fn looks_like_html(body: &[u8]) -> bool {
    let start = first_bytes(body.trim_ascii_start(), 20).to_ascii_lowercase();
    start.starts_with(b"<html") || start.starts_with(b"<!doctype html")
}

/// The lines of `bytes`, each with its line ending and its offset.
fn lines(bytes: &[u8]) -> impl Iterator<Item = (usize, &[u8])> {
    bytes.split_inclusive(|byte| *byte == b'\n').scan(0, |offset, line| {
        let start = *offset;
        *offset += line.len();
        Some((start, line))
    })
}
