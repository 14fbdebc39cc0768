//! A journal is one text that lists a ticket's comments, newest first and with blank lines between them. Each
//! starts with a heading such as `2026-03-04 09:00:00 - Sam Lee (Work notes)`.

use serde_json::{Value, json};

use super::COMMENTS;
use crate::cells::{is_among, normalize};
use crate::html;

#[derive(Default)]
struct Entry {
    time: String,
    author: String,
    /// `None` if that is in doubt.
    is_public: Option<bool>,
    follows_blank_line: bool,
    body: String,
}

/// Returns the comments, oldest first.
pub fn entries(journal: &str) -> Value {
    let mut entries = split(journal);
    for index in 1..entries.len() {
        if may_be_quoted_in_note(&entries, index) {
            entries[index].is_public = None;
        }
    }
    let comment = |entry: Entry| {
        let body = without_markup(entry.body.trim());
        json!({"created": entry.time, "author": entry.author, "public": entry.is_public, "body": body})
    };
    entries.into_iter().rev().map(comment).collect()
}

fn split(journal: &str) -> Vec<Entry> {
    let mut entries = Vec::new();
    let mut follows_blank_line = true;
    for line in journal.lines() {
        if let Some(entry) = heading(line) {
            entries.push(Entry { follows_blank_line, ..entry });
        } else if let Some(entry) = entries.last_mut() {
            entry.body += &format!("{line}\n");
        } else if !line.trim().is_empty() {
            entries.push(Entry { body: format!("{line}\n"), ..Entry::default() });
        }
        follows_blank_line = line.trim().is_empty();
    }
    entries
}

fn heading(line: &str) -> Option<Entry> {
    let is_time =
        |time: &str| time.len() < 30 && time.contains(':') && time.starts_with(|c: char| c.is_ascii_digit());
    let (time, rest) = line.trim_end().split_once(" - ").filter(|(time, _)| is_time(time))?;
    let entry = |author: &str, is_public, body| Entry {
        time: time.to_owned(),
        author: author.to_owned(),
        is_public: Some(is_public),
        body,
        ..Entry::default()
    };
    let work_note = rest.split_once(" (Work notes)").or(rest.split_once(" (Work notes (Private))"));
    if let Some((author, text)) = work_note {
        return Some(entry(author, false, format!("{text}\n")));
    }
    let rest = rest.strip_suffix(" (Customer visible))").or_else(|| rest.strip_suffix(')'))?;
    let (author, journal) = rest.rsplit_once(" (")?;
    Some(entry(author, is_among(&normalize(journal), COMMENTS), String::new()))
}

/// A work note can quote a public comment with its heading. What follows the quote is still the note.
fn may_be_quoted_in_note(entries: &[Entry], index: usize) -> bool {
    let entry = &entries[index];
    // Only times that start with the year can be compared as text.
    let is_sortable = entry.time.bytes().take(4).all(|byte| byte.is_ascii_digit());
    let is_newer_or_repeated =
        |next: &Entry| next.time > entry.time || (next.time == entry.time && next.is_public == Some(true));
    let is_out_of_order = is_sortable && entries.get(index + 1).is_some_and(is_newer_or_repeated);
    let follows_note = entries[index - 1].is_public != Some(true);
    entry.is_public == Some(true) && follows_note && (!entry.follows_blank_line || is_out_of_order)
}

/// HTML stands between `[code]` and `[/code]`.
fn without_markup(body: &str) -> String {
    let mut parts = body.split("[code]");
    let mut text = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        match part.split_once("[/code]") {
            Some((markup, rest)) => text.extend([html::to_text_if_tagged(markup).as_str(), rest]),
            None => text.extend(["[code]", part]),
        }
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_number_of_unclosed_code_marks_stays_as_text() {
        let marks = "[code]".repeat(500_000);
        let text = without_markup(&format!("a{marks}[code]<b>b</b>[/code]c"));
        assert_eq!(text.strip_prefix(&format!("a{marks}")), Some("bc"));
    }
}
