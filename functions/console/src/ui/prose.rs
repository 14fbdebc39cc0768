//! Renders a message's text as it was typed, with web addresses turned into links.

use askama::Template;
use deskless_domain::mail::{Segment, split_quoted};
use linkify::{LinkFinder, LinkKind};

use super::Html;

/// A link's markup is ten times as long as a short URL, so this limit keeps a text full of URLs from bloating
/// the page.
const MAX_LINKS: usize = 50;

/// The same limit for folded quotes.
const MAX_PASSAGES: usize = 100;

#[derive(Template)]
#[template(path = "prose.html")]
struct Prose<'a> {
    passages: Vec<(bool, Vec<(bool, &'a str)>)>,
}

/// Renders `text`. If it came from an e-mail, its quoted history is folded.
pub fn prose(text: &str, is_mail: bool) -> Html {
    let mut finder = LinkFinder::new();
    let mut links = 0;
    let finder = finder.kinds(&[LinkKind::Url]);
    let folded = is_mail.then(|| split_quoted(text)).filter(|passages| passages.len() <= MAX_PASSAGES);
    let mut prose = Prose { passages: Vec::new() };
    for Segment { text, is_quoted } in folded.unwrap_or(vec![Segment { text, is_quoted: false }]) {
        let spans = finder.spans(if is_mail { text.trim_matches('\n') } else { text }).map(|span| {
            let is_web = ["https://", "http://"].iter().any(|scheme| span.as_str().starts_with(scheme));
            let is_link = span.kind().is_some() && is_web && links < MAX_LINKS;
            links += usize::from(is_link);
            (is_link, span.as_str())
        });
        prose.passages.push((is_quoted, spans.collect()));
    }
    Html::of(&prose)
}
