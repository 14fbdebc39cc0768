//! Showing why a search found a ticket.

use askama::Template;
use deskless_domain::search::{SearchMatch, Snippet, TextSource};

use super::{Html, humanize};

#[derive(Template)]
#[template(
    ext = "html",
    source = "{% if let Some(label) = label %}{{ label }}: {% endif %}<bdi>
{%- for (text, is_highlighted) in snippet.parts() %}
{%- if is_highlighted %}<mark>{{ text }}</mark>{% else %}{{ text }}{% endif %}
{%- endfor %}</bdi>"
)]
struct Highlighted<'a> {
    label: Option<String>,
    snippet: &'a Snippet,
}

pub fn title(found: &SearchMatch) -> Html {
    Html::of(&Highlighted { label: None, snippet: &found.title })
}

/// `None` if it would only repeat the title. Unless it is from a public message, it says what it is from.
pub fn snippet(found: &SearchMatch) -> Option<Html> {
    let label = match found.source {
        TextSource::Title => return None,
        TextSource::Description | TextSource::Reply => None,
        source => Some(humanize::label(source)),
    };
    Some(Html::of(&Highlighted { label, snippet: &found.snippet }))
}
