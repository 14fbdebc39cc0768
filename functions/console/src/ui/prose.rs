//! Renders the text of a message or an article: as Markdown, or as it was typed with web addresses turned into links.

use askama::Template;
use deskless_domain::articles::Article;
use deskless_domain::mail::{Segment, SubjectKind, picture_marker, split_quoted};
use deskless_domain::tickets::conversation::BodyFormat;
use deskless_i18n::Translator;
use deskless_markdown::{MAX_LINKS, Target, split_ticket_numbers, split_web_addresses};

use super::Html;

/// A folded quote's markup can be far longer than its text, so a message with more passages is not folded.
const MAX_PASSAGES: usize = 100;

const TICKET_PATH: &str = "/app/tickets/";

/// An attached picture. It is shown where the text of its email says `[image: NAME]`.
#[derive(Clone, Copy)]
pub struct Picture<'a> {
    pub name: &'a str,
    pub url: &'a str,
}

#[derive(Template)]
#[template(path = "prose.html")]
struct Prose<'a> {
    /// For the label of a quoted passage.
    translator: Translator,
    passages: Vec<Passage<'a>>,
}

struct Passage<'a> {
    is_quoted: bool,
    spans: Vec<Span<'a>>,
}

enum Span<'a> {
    Text(&'a str),
    Link(&'a str),
    /// The number of a ticket.
    Ticket(&'a str),
    Picture(Picture<'a>),
}

#[derive(Template)]
#[template(ext = "html", source = r#"<div class="prose"><div class="markdown">{{ html|safe }}</div></div>"#)]
struct Markdown {
    html: String,
}

/// Markdown that is too large or too deeply nested to render is shown as it was typed.
pub fn markdown(source: &str) -> Html {
    html_or_prose(deskless_markdown::to_html(source, Target::Page), source)
}

/// Renders what staff wrote, for staff. `#31` becomes a link to that ticket.
pub fn staff_message(source: &str, format: BodyFormat) -> Html {
    if format == BodyFormat::Markdown {
        return html_or_prose(deskless_markdown::to_html_with_ticket_links(source, TICKET_PATH), source);
    }
    let mut splitter = SpanSplitter { links_left: MAX_LINKS, pictures_left: Vec::new() };
    let spans = splitter.split(source).into_iter().flat_map(|span| splitter.split_tickets(span)).collect();
    Html::of(&Prose { translator: Translator::ENGLISH, passages: vec![Passage { is_quoted: false, spans }] })
}

/// Renders `source` as the text of `article`, whose page is at `path`.
pub fn article_text(article: &Article, source: &str, path: &str) -> Html {
    #[derive(Template)]
    #[template(ext = "html", source = r#"<div class="article">{{ text }}</div>"#)]
    struct ArticleText {
        text: Html,
    }
    let file_path = |address: &str| {
        let file = article.complete_files().find(|file| file.address() == address)?;
        Some(format!("{path}/files/{}", file.id))
    };
    Html::of(&ArticleText {
        text: html_or_prose(deskless_markdown::article_to_html(source, &file_path), source),
    })
}

fn html_or_prose(html: Option<String>, source: &str) -> Html {
    match html {
        Some(html) => Html::of(&Markdown { html: html.trim_end().to_owned() }),
        None => prose(source),
    }
}

pub fn prose(text: &str) -> Html {
    render(vec![Segment { text, is_quoted: false }], &[], Translator::ENGLISH)
}

/// Renders the text of an email, with its quoted history folded and its pictures in their places.
pub fn mail_prose(text: &str, subject: SubjectKind, pictures: &[Picture], translator: Translator) -> Html {
    let segments = Some(split_quoted(text, subject)).filter(|segments| segments.len() <= MAX_PASSAGES);
    let mut segments = segments.unwrap_or(vec![Segment { text, is_quoted: false }]);
    segments.iter_mut().for_each(|segment| segment.text = segment.text.trim_matches('\n'));
    render(segments, pictures, translator)
}

fn render<'a>(segments: Vec<Segment<'a>>, pictures: &[Picture<'a>], translator: Translator) -> Html {
    let mut splitter = SpanSplitter { links_left: MAX_LINKS, pictures_left: pictures.to_vec() };
    let passage = |Segment { text, is_quoted }| Passage { is_quoted, spans: splitter.split(text) };
    Html::of(&Prose { translator, passages: segments.into_iter().map(passage).collect() })
}

/// The number of links is limited and each picture is shown once, so that a page stays small whatever the text.
struct SpanSplitter<'a> {
    links_left: usize,
    pictures_left: Vec<Picture<'a>>,
}

impl<'a> SpanSplitter<'a> {
    fn split(&mut self, mut text: &'a str) -> Vec<Span<'a>> {
        let mut spans = Vec::new();
        while let Some((before, picture, after)) = self.take_first_picture(text) {
            spans.extend(self.split_links(before));
            spans.push(Span::Picture(picture));
            text = after;
        }
        spans.extend(self.split_links(text));
        spans
    }

    fn take_first_picture(&mut self, text: &'a str) -> Option<(&'a str, Picture<'a>, &'a str)> {
        let around = |(index, picture): (usize, &Picture)| {
            Some((index, text.split_once(&picture_marker(picture.name))?))
        };
        let found = self.pictures_left.iter().enumerate().filter_map(around);
        let (index, (before, after)) = found.min_by_key(|(_, (before, _))| before.len())?;
        Some((before, self.pictures_left.remove(index), after))
    }

    fn split_tickets(&mut self, span: Span<'a>) -> Vec<Span<'a>> {
        let Span::Text(text) = span else { return vec![span] };
        let span = |(number, text): (Option<&'a str>, _)| match number.filter(|_| self.links_left > 0) {
            Some(number) => {
                self.links_left -= 1;
                Span::Ticket(number)
            }
            None => Span::Text(text),
        };
        split_ticket_numbers(text).into_iter().map(span).collect()
    }

    fn split_links(&mut self, text: &'a str) -> Vec<Span<'a>> {
        let span = |(is_address, text): (bool, _)| {
            if !is_address || self.links_left == 0 {
                return Span::Text(text);
            }
            self.links_left -= 1;
            Span::Link(text)
        };
        split_web_addresses(text).map(span).collect()
    }
}
