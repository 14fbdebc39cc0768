//! Escapes text, so that Markdown shows it as it is.

/// Appends `text` to the Markdown `source`, so that it adds no formatting and no labelled link.
///
/// Where `source` ends inside an address, `text` becomes part of that address and cannot end it.
pub fn push_literal(source: &mut String, text: &str) {
    if let Some(is_whole) = open_address(source).map(str::is_empty) {
        text.chars().for_each(|c| push_address_char(source, c, is_whole));
        return;
    }
    let mut rest = text.chars().peekable();
    while let Some(c) = rest.next() {
        if needs_escape(source, c, rest.peek().copied()) {
            source.push('\\');
        }
        source.push(c);
    }
}

/// The start of the link's address, or of the bare web address, that `source` ends in.
fn open_address(source: &str) -> Option<&str> {
    let word = source.rsplit(char::is_whitespace).next().unwrap_or_default();
    let of_link = word.rsplit_once("](").map(|(_, address)| address);
    let bare = || Some(&word[word.find("https://").or(word.find("http://"))?..]);
    of_link.or_else(bare).filter(|address| !address.contains(')'))
}

/// A whole address keeps its delimiters. In a part of one they are encoded, so that it adds no query parameter.
fn push_address_char(source: &mut String, c: char, is_whole: bool) {
    let is_delimiter = c.is_ascii_punctuation() && !"-._@".contains(c);
    let ends_address = c.is_ascii_whitespace() || c.is_ascii_control() || r#"()<>\""#.contains(c);
    if ends_address || (is_delimiter && !is_whole) {
        *source += &format!("%{:02X}", u32::from(c));
    } else {
        source.push(c);
    }
}

/// Only what would be markup in its place is escaped, because an agent reads and edits the source.
fn needs_escape(before: &str, c: char, next: Option<char>) -> bool {
    let is_letter = |c: Option<char>| c.is_some_and(char::is_alphanumeric);
    match c {
        '\\' | '`' | '*' | '[' | ']' | '<' | '~' | '|' => true,
        '_' => !is_letter(before.chars().next_back()) || !is_letter(next),
        '&' => next.is_some_and(|next| next == '#' || next.is_ascii_alphabetic()),
        '(' => before.ends_with(']'),
        '#' | '>' | '-' | '+' | '=' => is_last_line_blank(before),
        '.' | ')' => next.is_none_or(char::is_whitespace) && is_last_line_a_number(before),
        _ => false,
    }
}

/// It reads from the end, so that a long line is not read again for each of its characters.
fn is_last_line_blank(text: &str) -> bool {
    text.chars().rev().take_while(|c| *c != '\n').all(char::is_whitespace)
}

fn is_last_line_a_number(text: &str) -> bool {
    let before_digits = text.trim_end_matches(|c: char| c.is_ascii_digit());
    before_digits.len() < text.len() && is_last_line_blank(before_digits)
}
