//! Finds references to tickets, such as `#31`, and turns them into links.

use pulldown_cmark::{Event, Tag, TagEnd};

use crate::parse::{MAX_LINKS, link_to};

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
    let mut linked = Vec::new();
    let mut links_left = MAX_LINKS;
    let mut is_literal = false;
    for event in events {
        match &event {
            Event::Start(Tag::Link { .. } | Tag::CodeBlock(_)) => is_literal = true,
            Event::End(TagEnd::Link | TagEnd::CodeBlock) => is_literal = false,
            _ => {}
        }
        let Event::Text(text) = &event else {
            linked.push(event);
            continue;
        };
        for (number, span) in split_ticket_numbers(text) {
            let label = Event::Text(span.to_owned().into());
            match number.filter(|_| !is_literal && links_left > 0) {
                Some(number) => {
                    links_left -= 1;
                    let start = Event::Start(link_to(format!("{prefix}{number}").into()));
                    linked.extend([start, label, Event::End(TagEnd::Link)]);
                }
                None => linked.push(label),
            }
        }
    }
    linked
}
