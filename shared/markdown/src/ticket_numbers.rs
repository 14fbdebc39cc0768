//! Finds references to tickets, such as `#31`, and turns them into links.

use pulldown_cmark::Event;

use crate::parse::{MAX_LINKS, link_spans};

const MAX_DIGITS: usize = 9;

/// Splits `text` into spans. A span that refers to a ticket comes with the ticket's number.
pub fn split_ticket_numbers(text: &str) -> Vec<(Option<&str>, &str)> {
    let mut spans = Vec::new();
    let mut done = 0;
    for (start, _) in text.match_indices('#') {
        let digits = text[start + 1..].bytes().take_while(u8::is_ascii_digit).count();
        let end = start + 1 + digits;
        let is_in_word = text[..start].ends_with(|c: char| c.is_alphanumeric() || "&#/".contains(c))
            || text[end..].starts_with(|c: char| c.is_alphanumeric() || c == '_');
        if (1..=MAX_DIGITS).contains(&digits) && !is_in_word && !text[start + 1..].starts_with('0') {
            spans.extend([(None, &text[done..start]), (Some(&text[start + 1..end]), &text[start..end])]);
            done = end;
        }
    }
    spans.push((None, &text[done..]));
    spans
}

/// Links each reference outside links and code to `prefix` followed by the number.
pub fn link<'a>(events: Vec<Event<'a>>, prefix: &str) -> Vec<Event<'a>> {
    link_spans(events, MAX_LINKS, |text| {
        let spans = split_ticket_numbers(text).into_iter();
        spans.map(|(number, span)| (number.map(|number| format!("{prefix}{number}")), span)).collect()
    })
}
