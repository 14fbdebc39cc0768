//! Splits the body of a multipart at its boundary.

use super::lines;
use crate::limits::{Budget, first_bytes};

/// How far into a body its first delimiter is looked for, when the boundary is in doubt.
const SEARCH_BYTES: usize = 256 * 1024;

pub struct Sections<'a> {
    pub preamble: &'a [u8],
    pub parts: Vec<&'a [u8]>,
}

enum Delimiter {
    Opening,
    Closing,
}

/// Splits at the `declared` boundary, or at the one that the body really uses. `None` if it uses none.
pub fn split<'a>(body: &'a [u8], declared: Option<&[u8]>, budget: &Budget) -> Option<Sections<'a>> {
    let used = declared.filter(|boundary| has_delimiter(body, boundary));
    let boundary = used.or_else(|| guess_boundary(first_bytes(body, SEARCH_BYTES))).or(declared)?;
    split_at(body, boundary, budget)
}

pub fn has_delimiter(body: &[u8], boundary: &[u8]) -> bool {
    lines(first_bytes(body, SEARCH_BYTES)).any(|(_, line)| delimiter(line, boundary).is_some())
}

/// A closing delimiter does not end the search, because a nested multipart may reuse the boundary.
fn split_at<'a>(body: &'a [u8], boundary: &[u8], budget: &Budget) -> Option<Sections<'a>> {
    let mut preamble = None;
    let mut parts = Vec::new();
    let mut part_start = None;
    for (start, line) in lines(body) {
        let Some(delimiter) = delimiter(line, boundary) else { continue };
        preamble.get_or_insert(&body[..start]);
        if let Some(part_start) = part_start.take() {
            parts.push(without_line_ending(&body[part_start..start]));
        }
        match delimiter {
            Delimiter::Opening if budget.allow_part() => part_start = Some(start + line.len()),
            Delimiter::Opening => break,
            Delimiter::Closing => {}
        }
    }
    if let Some(start) = part_start {
        // Some programs put the closing delimiter on the last line of the text.
        let closing = [b"--", boundary, b"--"].concat();
        let unclosed = &body[start..];
        parts.push(unclosed.trim_ascii_end().strip_suffix(&*closing).unwrap_or(unclosed));
    }
    parts.retain(|part| !part.trim_ascii().is_empty());
    Some(Sections { preamble: preamble?, parts })
}

fn delimiter(line: &[u8], boundary: &[u8]) -> Option<Delimiter> {
    let after_boundary = line.trim_ascii().strip_prefix(b"--")?.strip_prefix(boundary)?;
    match after_boundary {
        b"" => Some(Delimiter::Opening),
        b"--" => Some(Delimiter::Closing),
        _ => None,
    }
}

/// The boundary of the first line that looks like a delimiter and is followed by a MIME header.
fn guess_boundary(body: &[u8]) -> Option<&[u8]> {
    lines(body).find_map(|(start, line)| {
        let boundary = line.trim_ascii().strip_prefix(b"--").filter(|boundary| !boundary.is_empty())?;
        let following = first_bytes(&body[start + line.len()..], "content-".len());
        following.eq_ignore_ascii_case(b"content-").then_some(boundary)
    })
}

/// The line ending before a delimiter belongs to the delimiter.
fn without_line_ending(part: &[u8]) -> &[u8] {
    part.strip_suffix(b"\r\n").or(part.strip_suffix(b"\n")).unwrap_or(part)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::seeded;

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn joined_parts_are_split_again(parts in prop::collection::vec("x(--b|\n--b2|\r\n|[a-z ])*", 1..5)) {
            let body: String = parts.iter().map(|part| format!("--b \r\n{part}\r\n")).collect();
            prop_assume!(!parts.iter().any(|part| has_delimiter(part.as_bytes(), b"b")));
            let body = body + "--b--\r\nepilogue";
            let sections = split(body.as_bytes(), Some(b"b"), &Budget::default()).unwrap();
            prop_assert_eq!(sections.parts, Vec::from_iter(parts.iter().map(String::as_bytes)));
        }
    }
}
