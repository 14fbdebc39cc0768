//! Renders the Markdown of messages and articles, for pages and for email.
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
//! An article may also show its own files as images, and link to them and to paths on the site.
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
use parse::SourceKind;
pub use parse::{MAX_LINKS, split_web_addresses};
use pulldown_cmark::{Event, Tag, TagEnd};
use text::Links;
pub use ticket_numbers::split_ticket_numbers;

/// Safe HTML, at most five times as long as `source` plus 16 KB.
///
/// Returns `None` if the source is nested too deeply, or if its HTML would be longer. Show it as plain text
/// then.
pub fn to_html(source: &str, target: Target) -> Option<String> {
    html::write(&parse::events(source, SourceKind::Message)?, target, max_html_bytes(source))
}

/// Like [`to_html`] for a page, where `#31` becomes a link to the path `prefix` followed by `31`.
pub fn to_html_with_ticket_links(source: &str, prefix: &str) -> Option<String> {
    html::write(
        &ticket_numbers::link(parse::events(source, SourceKind::Message)?, prefix),
        Target::Page,
        max_html_bytes(source),
    )
}

/// Like [`to_html`] for an article's page. `file_path` gives the path of a file, from the address by which the text
/// names it.
pub fn article_to_html(source: &str, file_path: &dyn Fn(&str) -> Option<String>) -> Option<String> {
    let html = html::write(
        &parse::events(source, SourceKind::Article(file_path))?,
        Target::Page,
        max_html_bytes(source),
    )?;
    // A wide table scrolls sideways, which the keyboard can do only if the table takes the focus.
    Some(html.replace("<table ", r#"<table tabindex="0" "#))
}

/// Like [`to_plain_text`] for an article, whose images are left out. `is_file` says which addresses name its files.
pub fn article_to_plain_text(source: &str, is_file: impl Fn(&str) -> bool) -> String {
    let file_path = |address: &str| is_file(address).then(|| "/file".to_owned());
    let Some(mut events) = parse::events(source, SourceKind::Article(&file_path)) else {
        return source.to_owned();
    };
    events.retain(|event| !matches!(event, Event::Start(Tag::Image { .. }) | Event::End(TagEnd::Image)));
    text::write(&events, Links::Label)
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
    parse::events(source, SourceKind::Message)
        .map_or_else(|| source.to_owned(), |events| text::write(&events, links))
}

#[cfg(test)]
mod tests;
