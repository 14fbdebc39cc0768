//! Escapes text, so that Markdown shows it as it is.

/// Appends `text` to the Markdown `source`, so that it adds no formatting and no labelled link.
///
/// Where `source` ends inside a link's address, `text` becomes part of that address and cannot end it.
pub fn push_literal(source: &mut String, text: &str) {
    if is_inside_address(source) {
        text.chars().for_each(|c| push_address_char(source, c));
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

fn is_inside_address(source: &str) -> bool {
    let word = source.rsplit(char::is_whitespace).next().unwrap_or_default();
    word.rsplit_once("](").is_some_and(|(_, address)| !address.contains(')'))
}

fn push_address_char(source: &mut String, c: char) {
    if c.is_ascii_whitespace() || c.is_ascii_control() || r#"()<>\""#.contains(c) {
        *source += &format!("%{:02X}", u32::from(c));
    } else {
        source.push(c);
    }
}

/// Only what would be markup in its place is escaped, because an agent reads and edits the source.
fn needs_escape(before: &str, c: char, next: Option<char>) -> bool {
    let line = || before.rsplit('\n').next().unwrap_or_default().trim_start();
    let is_letter = |c: Option<char>| c.is_some_and(char::is_alphanumeric);
    match c {
        '\\' | '`' | '*' | '[' | ']' | '<' | '~' | '|' => true,
        '_' => !is_letter(before.chars().next_back()) || !is_letter(next),
        '&' => next.is_some_and(|next| next == '#' || next.is_ascii_alphabetic()),
        '(' => before.ends_with(']'),
        '#' | '>' | '-' | '+' | '=' => line().is_empty(),
        '.' | ')' => {
            let is_number = || !line().is_empty() && line().bytes().all(|byte| byte.is_ascii_digit());
            next.is_none_or(char::is_whitespace) && is_number()
        }
        _ => false,
    }
}
