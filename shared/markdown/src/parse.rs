//! Parses Markdown into events that are safe to write: no raw HTML, no remote images, and only allowed links.

use std::cmp::Reverse;
use std::ops::Range;

use linkify::{LinkFinder, LinkKind};
use pulldown_cmark::{CowStr, Event, LinkType, Options, Parser, Tag, TagEnd, TextMergeStream};

use crate::literal;

/// Further links in a message stay text. The limit bounds the HTML, in which a link takes ten times the room of a
/// short address.
pub const MAX_LINKS: usize = 50;
const MAX_ARTICLE_LINKS: usize = 500;
const MAX_DEPTH: usize = 24;
const ALLOWED_SCHEMES: [&str; 4] = ["http://", "https://", "mailto:", "tel:"];

#[derive(Clone, Copy)]
pub enum SourceKind<'a> {
    Message,
    /// Holds the function that gives a file's path from its address in the text, such as `attachment:1`.
    Article(&'a dyn Fn(&str) -> Option<String>),
}

impl SourceKind<'_> {
    fn max_links(self) -> usize {
        match self {
            Self::Message => MAX_LINKS,
            Self::Article(_) => MAX_ARTICLE_LINKS,
        }
    }

    fn file_path(self, address: &str) -> Option<String> {
        if let Self::Article(file_path) = self { file_path(address) } else { None }
    }

    fn allows(self, address: &str) -> bool {
        is_allowed(address) || (matches!(self, Self::Article(_)) && is_path(address))
    }
}

/// Returns `None` if `source` is nested too deeply, or expands to too many events.
pub fn events<'a>(source: &'a str, kind: SourceKind) -> Option<Vec<Event<'a>>> {
    // The parser pads a table's short rows, so a small source can have a great many cells.
    let max_events = 2 * source.len() + 1000;
    let parser = Parser::new_ext(source, Options::ENABLE_TABLES | Options::ENABLE_STRIKETHROUGH);
    let mut definitions: Vec<_> =
        parser.reference_definitions().iter().map(|(_, link)| link.span.clone()).collect();
    definitions.sort_by_key(|span| Reverse(span.start));
    let mut parser = parser.into_offset_iter();
    let mut filter =
        Filter { source, kind, events: Vec::new(), open: Vec::new(), links: 0, definitions, text_end: 0 };
    while let Some((event, range)) = parser.next() {
        filter.push_definitions_before(if matches!(event, Event::End(_)) { range.end } else { range.start });
        match event {
            Event::Start(Tag::Image { dest_url, .. }) if kind.file_path(&dest_url).is_some() => {
                filter.push_image(&dest_url, skip_element(&mut parser));
            }
            Event::Start(tag) if filter.refuses(&tag) => {
                skip_element(&mut parser);
                filter.push_lines(&source[range]);
            }
            Event::Start(tag) => filter.start(tag, range),
            Event::End(TagEnd::Heading(_)) => filter.end_heading(range),
            Event::End(_) => filter.end(),
            Event::Text(text) => filter.push_text(text, range),
            Event::HardBreak => filter.push_hard_break(range),
            Event::Html(html) | Event::InlineHtml(html) => filter.push_lines(&html),
            Event::SoftBreak => filter.events.push(Event::HardBreak),
            event => filter.events.push(event),
        }
        if filter.open.len() > MAX_DEPTH || filter.events.len() > max_events {
            return None;
        }
    }
    filter.push_definitions_before(source.len());
    Some(link_web_addresses(filter.events, kind.max_links() - filter.links))
}

/// Splits `text` into spans, each with whether it is a web address.
pub fn split_web_addresses(text: &str) -> impl Iterator<Item = (bool, &str)> {
    let spans = LinkFinder::new().kinds(&[LinkKind::Url]).spans(text);
    spans.map(|span| (span.kind().is_some() && is_allowed(span.as_str()), span.as_str()))
}

/// Collects the parser's events, and replaces those that are unsafe or would drop characters.
struct Filter<'a, 'k> {
    source: &'a str,
    kind: SourceKind<'k>,
    events: Vec<Event<'a>>,
    /// For each open element, the event that ends it.
    open: Vec<Event<'a>>,
    links: usize,
    /// Where the link definitions that are still to be shown stand in the source, the last one first.
    definitions: Vec<Range<usize>>,
    /// Where the last text ended in the source.
    text_end: usize,
}

impl<'a> Filter<'a, '_> {
    fn refuses(&self, tag: &Tag<'a>) -> bool {
        let is_over_limit = self.links == self.kind.max_links();
        self.address_of(tag).is_some_and(|address| !self.kind.allows(&address) || is_over_limit)
    }

    fn address_of(&self, tag: &Tag<'a>) -> Option<CowStr<'a>> {
        let address = link_address(tag)?;
        Some(self.kind.file_path(&address).map_or(address, CowStr::from))
    }

    /// The image's `title` holds its description.
    fn push_image(&mut self, address: &str, description: String) {
        let dest_url = self.kind.file_path(address).unwrap_or_default().into();
        self.open_element(Tag::Image {
            link_type: LinkType::Inline,
            dest_url,
            title: description.into(),
            id: "".into(),
        });
        self.end();
    }

    fn start(&mut self, tag: Tag<'a>, range: Range<usize>) {
        let is_in_link = self.open.contains(&Event::End(TagEnd::Link));
        match (self.address_of(&tag), tag) {
            (Some(_), _) if is_in_link => self.open_as_text(""),
            (Some(address), _) => {
                self.links += 1;
                self.open_element(link_to(address));
            }
            (_, Tag::Emphasis) => self.start_emphasis(Tag::Emphasis, range, 1),
            (_, Tag::Strong) => self.start_emphasis(Tag::Strong, range, 2),
            (_, Tag::Heading { .. }) if literal::signature_line(&self.source[range.clone()]).is_some() => {
                self.open_element(Tag::Paragraph);
            }
            (_, Tag::HtmlBlock) => self.open_element(Tag::Paragraph),
            (_, tag) => self.open_element(tag),
        }
    }

    fn start_emphasis(&mut self, tag: Tag<'a>, range: Range<usize>, marker_length: usize) {
        if literal::has_literal_markers(self.source, range.clone()) {
            self.open_as_text(&self.source[range.start..range.start + marker_length]);
        } else {
            self.open_element(tag);
        }
    }

    /// Puts back the underline of a heading that was really the text above a signature.
    fn end_heading(&mut self, range: Range<usize>) {
        if let Some(line) = literal::signature_line(&self.source[range]) {
            self.events.extend([Event::HardBreak, Event::Text(line.into())]);
        }
        self.end();
    }

    fn end(&mut self) {
        let Some(end) = self.open.pop() else { return };
        match (&end, self.events.last()) {
            // A block of raw HTML ends with a newline.
            (Event::End(TagEnd::Paragraph), Some(Event::HardBreak)) => drop(self.events.pop()),
            // A link with no label, such as an image with no description, shows its address.
            (Event::End(TagEnd::Link), Some(Event::Start(Tag::Link { dest_url, .. }))) => {
                self.events.push(Event::Text(dest_url.clone()));
            }
            _ => {}
        }
        self.events.push(end);
    }

    fn open_element(&mut self, tag: Tag<'a>) {
        self.open.push(Event::End(tag.to_end()));
        self.events.push(Event::Start(tag));
    }

    /// Puts `delimiter` around the element's content, in place of its markup.
    fn open_as_text(&mut self, delimiter: &'a str) {
        self.open.push(Event::Text(delimiter.into()));
        self.events.push(Event::Text(delimiter.into()));
    }

    fn push_lines(&mut self, text: &str) {
        for line in text.split_inclusive('\n') {
            self.events.push(Event::Text(line.trim_end_matches(['\r', '\n']).to_owned().into()));
            self.events.extend(line.ends_with('\n').then_some(Event::HardBreak));
        }
    }

    /// The parser leaves out the backslash that escapes a text's first character.
    fn push_text(&mut self, text: CowStr<'a>, range: Range<usize>) {
        if range.start > self.text_end {
            self.keep_path_separator(range.start - 1);
        }
        self.text_end = range.end;
        self.events.push(Event::Text(text));
    }

    /// A backslash at the end of a line is one way to write a hard break.
    fn push_hard_break(&mut self, range: Range<usize>) {
        self.keep_path_separator(range.start);
        self.events.push(Event::HardBreak);
    }

    fn keep_path_separator(&mut self, at: usize) {
        if literal::is_path_separator(self.source, at) {
            self.events.push(Event::Text("\\".into()));
        }
    }

    /// The parser drops a line such as `[Update]: fixed`, which defines a link. It is shown as it was typed.
    fn push_definitions_before(&mut self, position: usize) {
        while let Some(span) = self.definitions.pop_if(|span| span.start < position) {
            self.open_element(Tag::Paragraph);
            self.push_lines(&self.source[span]);
            self.end();
        }
    }
}

/// Consumes the rest of the element that has just started, and returns its text.
fn skip_element<'a>(parser: &mut impl Iterator<Item = (Event<'a>, Range<usize>)>) -> String {
    let (mut depth, mut text) = (1, String::new());
    while depth > 0 {
        match parser.next() {
            Some((Event::Start(_), _)) => depth += 1,
            Some((Event::End(_), _)) => depth -= 1,
            Some((Event::Text(part) | Event::Code(part), _)) => text += &part,
            Some(_) => {}
            None => break,
        }
    }
    text
}

/// Where a link or an image points.
fn link_address<'a>(tag: &Tag<'a>) -> Option<CowStr<'a>> {
    match tag {
        Tag::Link { link_type: LinkType::Email, dest_url, .. } => Some(format!("mailto:{dest_url}").into()),
        Tag::Link { dest_url, .. } | Tag::Image { dest_url, .. } => Some(dest_url.clone()),
        _ => None,
    }
}

fn is_allowed(address: &str) -> bool {
    let has_scheme =
        |scheme: &str| address.get(..scheme.len()).is_some_and(|start| start.eq_ignore_ascii_case(scheme));
    ALLOWED_SCHEMES.into_iter().any(has_scheme)
}

/// Whether `address` is a path on this site. `//evil.example` is not, because a browser reads it as a host.
fn is_path(address: &str) -> bool {
    address.strip_prefix('/').is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_alphanumeric()))
}

fn link_to(dest_url: CowStr<'_>) -> Tag<'_> {
    Tag::Link { link_type: LinkType::Inline, dest_url, title: "".into(), id: "".into() }
}

/// Turns bare web addresses into links.
fn link_web_addresses(events: Vec<Event<'_>>, max_links: usize) -> Vec<Event<'_>> {
    link_spans(TextMergeStream::new(events.into_iter()), max_links, |text| {
        let spans = split_web_addresses(text);
        spans.map(|(is_address, span)| (is_address.then(|| span.to_owned()), span)).collect()
    })
}

/// Adds links to the text outside code and other links. `split` cuts a text into spans, and gives the address of
/// each span that should be a link.
pub fn link_spans<'a>(
    events: impl IntoIterator<Item = Event<'a>>,
    max_links: usize,
    split: impl Fn(&str) -> Vec<(Option<String>, &str)>,
) -> Vec<Event<'a>> {
    let mut linked = Vec::new();
    let mut links_left = max_links;
    let mut is_literal = false;
    for event in events {
        match &event {
            Event::Start(Tag::Link { .. } | Tag::CodeBlock(_)) => is_literal = true,
            Event::End(TagEnd::Link | TagEnd::CodeBlock) => is_literal = false,
            _ => {}
        }
        let (Event::Text(text), false) = (&event, is_literal) else {
            linked.push(event);
            continue;
        };
        for (address, span) in split(text) {
            let label = Event::Text(span.to_owned().into());
            match address {
                Some(address) if links_left > 0 => {
                    links_left -= 1;
                    linked.extend([Event::Start(link_to(address.into())), label, Event::End(TagEnd::Link)]);
                }
                _ => linked.push(label),
            }
        }
    }
    linked
}
