//! Prepares plain text: joins flowed lines, limits the length, and finds where pictures stood.

use crate::limits::{MAX_PART_TEXT_BYTES, text_start};
use crate::mime::Part;

const MAX_REFERENCE_BYTES: usize = 300;

/// What a mail program writes in the plain alternative where the HTML has a picture.
pub enum Reference<'a> {
    /// Outlook's `[cid:id]`.
    Id(&'a str),
    /// Gmail's `[image: name]`, or Apple Mail's `<name>`.
    Name(&'a str),
}

/// The start of `text`, with Unix line endings and no blank lines around it.
pub fn tidy(text: &str) -> String {
    let text = text_start(text, MAX_PART_TEXT_BYTES).replace("\r\n", "\n").replace('\0', "");
    text.trim_start_matches(['\n', '\u{feff}']).trim_end().to_owned()
}

/// Joins the lines that RFC 3676 marks with a final space as wrapped by the sender.
pub fn unwrap_if_flowed(part: &Part, text: String) -> String {
    if !part.has_parameter("format", "flowed") {
        return text;
    }
    let drops_space = part.has_parameter("delsp", "yes");
    let mut joined = String::new();
    let mut flowing_depth = None;
    for line in text.lines() {
        let unquoted = line.trim_start_matches('>');
        let depth = line.len() - unquoted.len();
        let words = unquoted.strip_prefix(' ').unwrap_or(unquoted);
        if flowing_depth != Some(depth) {
            joined += "\n";
            joined += &line[..depth];
            joined += if depth > 0 { " " } else { "" };
        }
        let is_flowing = words.ends_with(' ') && words != "-- ";
        flowing_depth = is_flowing.then_some(depth);
        joined += if is_flowing && drops_space { &words[..words.len() - 1] } else { words };
    }
    joined
}

/// Replaces each reference for which `marker` returns a text.
pub fn replace_picture_references(
    mut text: &str,
    mut marker: impl FnMut(Reference) -> Option<String>,
) -> String {
    let mut replaced = String::new();
    while replaced.len() < MAX_PART_TEXT_BYTES
        && let Some(start) = text.find(['[', '<'])
    {
        replaced += &text[..start];
        text = &text[start..];
        let found = split_reference(text).and_then(|(reference, rest)| Some((marker(reference)?, rest)));
        let (piece, rest) = found.unwrap_or_else(|| (text[..1].to_owned(), &text[1..]));
        replaced += &piece;
        text = rest;
    }
    replaced + text
}

/// The reference at the start of `text`, and what follows it.
fn split_reference(text: &str) -> Option<(Reference<'_>, &str)> {
    let closing = if text.starts_with('[') { ']' } else { '>' };
    let end = text_start(text, MAX_REFERENCE_BYTES).find(closing)?;
    let inside = &text[1..end];
    let reference = match inside.split_once(':') {
        Some(("cid", id)) => Reference::Id(id),
        Some(("image", name)) => Reference::Name(name),
        _ => Reference::Name(inside),
    };
    Some((reference, &text[end + 1..]))
}
