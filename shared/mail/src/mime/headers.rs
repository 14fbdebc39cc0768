//! Finds the header block of a message or part, and the fields in it.

use deskless_domain::text::one_line;

use super::lines;
use crate::limits::first_bytes;

/// Every look-up reads the block again, so its size is limited. Mail servers refuse far smaller ones.
const MAX_BLOCK_BYTES: usize = 1024 * 1024;

#[derive(Clone, Copy)]
pub struct Headers<'a>(&'a [u8]);

impl<'a> Headers<'a> {
    /// Splits a message into its headers and its body.
    pub fn split_message(raw: &'a [u8]) -> (Self, &'a [u8]) {
        let raw = without_mbox_line(raw);
        let (headers, body) = Self::split(raw);
        if headers.0.is_empty() { (headers, raw) } else { (headers, body) }
    }

    /// Splits a part of a multipart into its headers, which it may lack, and its body.
    pub fn split_part(raw: &'a [u8]) -> (Self, &'a [u8]) {
        let (headers, body) = Self::split(raw);
        let first_line = lines(raw).next().unwrap_or_default().1;
        let has_headers = split_field(first_line).is_some() || headers.has("content-type");
        if has_headers || first_line.trim_ascii().is_empty() { (headers, body) } else { (Self(&[]), raw) }
    }

    /// The body starts after the first empty line. If the sender left that line out, the body starts after
    /// the last field.
    fn split(raw: &'a [u8]) -> (Self, &'a [u8]) {
        let block = first_bytes(raw, MAX_BLOCK_BYTES);
        let mut fields_end = 0;
        for (start, line) in lines(block) {
            if line.iter().all(|byte| b"\r\n".contains(byte)) {
                let stray = &raw[fields_end..start];
                // Stray text with an equals sign is the rest of a badly folded field.
                if stray.is_empty() || stray.contains(&b'=') {
                    return (Self(&raw[..start]), &raw[start + line.len()..]);
                }
                break;
            }
            let continues_field = start == fields_end && start > 0 && is_continuation(line);
            if continues_field || split_field(line).is_some() {
                fields_end = start + line.len();
            }
        }
        (Self(&raw[..fields_end]), &raw[fields_end..])
    }

    /// The values of the fields called `name`, from the top down, as they were sent.
    pub fn raw(self, name: &str) -> impl Iterator<Item = &'a [u8]> {
        lines(self.0).filter_map(move |(start, line)| {
            if !first_bytes(line, name.len()).eq_ignore_ascii_case(name.as_bytes()) {
                return None;
            }
            let (_, value) = split_field(line).filter(|(found, _)| found.len() == name.len())?;
            let line_end = start + line.len();
            let continuations = lines(&self.0[line_end..]).take_while(|(_, line)| is_continuation(line));
            let folded: usize = continuations.map(|(_, line)| line.len()).sum();
            Some(self.0[line_end - value.len()..line_end + folded].trim_ascii())
        })
    }

    pub fn has(self, name: &str) -> bool {
        self.raw(name).next().is_some()
    }

    /// Whether there is a field for one of `names`, which are separated by `|`.
    pub fn has_any(self, names: &str) -> bool {
        names.split('|').any(|name| self.has(name))
    }

    /// The first field called `name`, undecoded, on one line and in lower case. Empty if there is none.
    pub fn text(self, name: &str) -> String {
        one_line(&String::from_utf8_lossy(self.raw(name).next().unwrap_or_default())).to_lowercase()
    }

    /// The first word of [`Self::text`], without the comments and parameters that may follow it.
    pub fn keyword(self, name: &str) -> String {
        let text = self.text(name);
        text.split([' ', ';', '(', ',', '"']).find(|word| !word.is_empty()).unwrap_or_default().to_owned()
    }
}

/// Leaves out a byte-order mark, blank lines, and the line that a mailbox file or pipe puts first.
fn without_mbox_line(raw: &[u8]) -> &[u8] {
    let raw = raw.strip_prefix("\u{feff}".as_bytes()).unwrap_or(raw).trim_ascii_start();
    match lines(raw).next() {
        Some((_, line)) if line.starts_with(b"From ") && split_field(line).is_none() => &raw[line.len()..],
        _ => raw,
    }
}

/// The name and the value, if `line` starts a field.
fn split_field(line: &[u8]) -> Option<(&[u8], &[u8])> {
    let colon = line.iter().position(|byte| *byte == b':')?;
    let name = line[..colon].trim_ascii_end();
    let is_name =
        !name.is_empty() && name.iter().all(|byte| byte.is_ascii_graphic() && !b"<=".contains(byte));
    is_name.then_some((name, &line[colon + 1..]))
}

fn is_continuation(line: &[u8]) -> bool {
    line.starts_with(b" ") || line.starts_with(b"\t")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_field_is_found_by_its_whole_name_in_any_case_with_its_folded_lines() {
        let (headers, body) =
            Headers::split_message(b"From ada Mon 10:00\nTo-Do: x\nTO : a,\r\n\tb\n\nTo: c");
        assert_eq!(Vec::from_iter(headers.raw("to")), [b"a,\r\n\tb"]);
        assert_eq!(body, b"To: c");
    }

    #[test]
    fn text_is_kept_when_the_empty_line_before_it_is_missing() {
        assert_eq!(Headers::split_message(b"Subject: Hi\nIt broke.\n\nAda").1, b"It broke.\n\nAda");
        assert_eq!(Headers::split_part(b"It broke.\nModel: X1").1, b"It broke.\nModel: X1");
    }
}
