//! Recognizes ordinary text that CommonMark would take for markup, and would show with characters missing.

use std::ops::Range;

/// How far to look for the start of a word.
const MAX_WORD_CHARS: usize = 300;

/// Whether the markers around `range` belong to an address, a mention or a figure, as in `@_sam_` or `120*80*25`.
pub fn has_literal_markers(source: &str, range: Range<usize>) -> bool {
    let (before, marked, after) = (&source[..range.start], &source[range.clone()], &source[range.end..]);
    if marked.starts_with('_') {
        return last_word(before).contains(['@', '/', '\\']);
    }
    let inside = marked.trim_matches('*');
    is_multiplication(before, inside) || is_multiplication(inside, after)
}

/// Whether an asterisk between `left` and `right` stands inside a word and next to a digit.
fn is_multiplication(left: &str, right: &str) -> bool {
    let (Some(left), Some(right)) = (left.chars().next_back(), right.chars().next()) else { return false };
    let is_in_word = left.is_ascii_alphanumeric() && right.is_ascii_alphanumeric();
    is_in_word && (left.is_ascii_digit() || right.is_ascii_digit())
}

/// Whether there is a backslash at `at` that belongs to a Windows path, as in `C:\Users\.config` or `\\server`.
pub fn is_path_separator(source: &str, at: usize) -> bool {
    let Some((before, rest)) = source.split_at_checked(at).filter(|(_, rest)| rest.starts_with('\\')) else {
        return false;
    };
    let word = last_word(before);
    let starts_with_name = |text: &str| text.starts_with(char::is_alphanumeric);
    let follows_drive =
        word.trim_start_matches(['(', '"', '*']).get(1..).is_some_and(|rest| rest.starts_with(':'));
    let follows_folder = word.split('\\').skip(1).any(starts_with_name);
    follows_drive || follows_folder || rest.strip_prefix(r"\\").is_some_and(starts_with_name)
}

/// The one or two hyphens under `heading`. They start a signature far more often than they underline a title.
pub fn signature_line(heading: &str) -> Option<&str> {
    let (_, last_line) = heading.trim_end().rsplit_once('\n')?;
    Some(last_line.trim_start_matches([' ', '\t', '>'])).filter(|line| ["-", "--"].contains(line))
}

fn last_word(text: &str) -> &str {
    let characters = text.char_indices().rev().take(MAX_WORD_CHARS);
    let first = characters.take_while(|(_, character)| !character.is_whitespace()).last();
    first.map_or("", |(start, _)| &text[start..])
}
