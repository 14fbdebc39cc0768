//! Renders a message's text: as Markdown, or as it was typed with web addresses turned into links.

use askama::Template;
use deskless_domain::mail::{Segment, SubjectKind, split_quoted};
use deskless_markdown::{MAX_LINKS, Target, split_web_addresses};

use super::Html;

/// A folded quote's markup can be far longer than its text, so a message with more is not folded.
const MAX_PASSAGES: usize = 100;

#[derive(Template)]
#[template(path = "prose.html")]
struct Prose<'a> {
    passages: Vec<(bool, Vec<(bool, &'a str)>)>,
}

#[derive(Template)]
#[template(ext = "html", source = r#"<div class="prose"><div class="markdown">{{ html|safe }}</div></div>"#)]
struct Markdown {
    html: String,
}

/// Markdown that is too large or too deeply nested to render is shown as it was typed.
pub fn markdown(source: &str) -> Html {
    match deskless_markdown::to_html(source, Target::Page) {
        Some(html) => Html::of(&Markdown { html: html.trim_end().to_owned() }),
        None => prose(source, None),
    }
}

/// Renders `text`. If it came from an e-mail with a `subject`, its quoted history is folded.
pub fn prose(text: &str, subject: Option<SubjectKind>) -> Html {
    let mut links = 0;
    let folded =
        subject.map(|subject| split_quoted(text, subject)).filter(|passages| passages.len() <= MAX_PASSAGES);
    let mut prose = Prose { passages: Vec::new() };
    for Segment { text, is_quoted } in folded.unwrap_or(vec![Segment { text, is_quoted: false }]) {
        let text = if subject.is_some() { text.trim_matches('\n') } else { text };
        let spans = split_web_addresses(text).map(|(is_address, span)| {
            let is_link = is_address && links < MAX_LINKS;
            links += usize::from(is_link);
            (is_link, span)
        });
        prose.passages.push((is_quoted, spans.collect()));
    }
    Html::of(&prose)
}
