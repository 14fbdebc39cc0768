//! Renders a message's Markdown for pages and for email.
//!
//! The syntax is CommonMark with tables and strikethrough, and with these differences:
//!
//! - A single newline breaks the line.
//! - Raw HTML is shown as text.
//! - An image becomes a link, so that reading a message loads nothing.
//! - A link must be `http`, `https`, `mailto` or `tel`. Any other is shown as it was typed.
//! - A bare web address becomes a link.
//! - Figures, Windows paths, a signature's hyphens and link definitions stay as they were typed.
//!
//! `parse` applies these rules. `html` and `text` write its events.

mod escape;
mod html;
mod literal;
mod parse;
mod text;
mod ticket_numbers;

pub use escape::push_literal;
pub use html::Target;
pub use parse::{MAX_LINKS, split_web_addresses};
use text::Links;
pub use ticket_numbers::split_ticket_numbers;

/// Safe HTML, at most five times as long as `source` plus 16 KB.
///
/// Returns `None` if the source is nested too deeply, or if its HTML would be longer. Show it as plain text
/// then.
pub fn to_html(source: &str, target: Target) -> Option<String> {
    html::write(&parse::events(source)?, target, max_html_bytes(source))
}

/// Like [`to_html`] for a page, where `#31` becomes a link to the path `prefix` followed by `31`.
pub fn to_html_with_ticket_links(source: &str, prefix: &str) -> Option<String> {
    html::write(&ticket_numbers::link(parse::events(source)?, prefix), Target::Page, max_html_bytes(source))
}

fn max_html_bytes(source: &str) -> usize {
    5 * source.len() + 16_000
}

/// The words without their formatting. A link is reduced to its label.
pub fn to_plain_text(source: &str) -> String {
    to_text(source, Links::Label)
}

/// The text part of an email. It is like [`to_plain_text`], but each link is followed by its address.
pub fn to_mail_text(source: &str) -> String {
    to_text(source, Links::LabelAndAddress)
}

fn to_text(source: &str, links: Links) -> String {
    parse::events(source).map_or_else(|| source.to_owned(), |events| text::write(&events, links))
}

#[cfg(test)]
mod tests;
