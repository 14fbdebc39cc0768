//! Builds a tree of the HTML elements that affect plain text.
//!
//! The standard's tree construction takes quadratic time on deeply nested tags. This one limits the depth,
//! and knows only the end tags that mail commonly leaves out.

use html5gum::{DefaultEmitter, StartTag, Token, Tokenizer};

const MAX_DEPTH: usize = 150;
const MAX_TOKENS: usize = 300_000;

const KEPT_ATTRIBUTES: [&str; 11] =
    ["href", "src", "width", "height", "class", "style", "role", "border", "colspan", "rowspan", "start"];

pub struct Document {
    pub root: Element,
    pub is_partial: bool,
}

pub enum Node {
    Text(String),
    Element(Element),
}

pub struct Element {
    pub tag: Tag,
    pub children: Vec<Node>,
    name: Vec<u8>,
    attributes: Vec<(&'static str, String)>,
}

/// The role of an element in plain text. Elements without one, such as `<b>`, are not in the tree.
#[derive(Clone, Copy, PartialEq)]
pub enum Tag {
    Block,
    Paragraph,
    Preformatted,
    Quote,
    OrderedList,
    UnorderedList,
    ListItem,
    Table,
    Row,
    Cell,
    HeaderCell,
    Link,
    StruckOut,
    Image,
    LineBreak,
    Rule,
    Invisible,
}

impl Tag {
    fn named(name: &[u8]) -> Option<Self> {
        Some(match name {
            b"div" | b"center" | b"address" | b"section" | b"article" | b"header" | b"footer" | b"main"
            | b"nav" | b"aside" | b"figure" | b"figcaption" | b"caption" | b"form" | b"fieldset"
            | b"legend" | b"details" | b"summary" | b"dl" | b"dt" | b"dd" => Self::Block,
            b"p" | b"h1" | b"h2" | b"h3" | b"h4" | b"h5" | b"h6" => Self::Paragraph,
            b"pre" | b"xmp" | b"textarea" => Self::Preformatted,
            b"blockquote" => Self::Quote,
            b"ol" => Self::OrderedList,
            b"ul" => Self::UnorderedList,
            b"li" => Self::ListItem,
            b"table" => Self::Table,
            b"tr" => Self::Row,
            b"td" => Self::Cell,
            b"th" => Self::HeaderCell,
            b"a" => Self::Link,
            b"s" | b"strike" | b"del" => Self::StruckOut,
            b"img" => Self::Image,
            b"br" => Self::LineBreak,
            b"hr" => Self::Rule,
            b"script" | b"style" | b"title" | b"template" | b"xml" | b"iframe" | b"noscript" => {
                Self::Invisible
            }
            _ => return None,
        })
    }

    pub fn is_cell(self) -> bool {
        matches!(self, Self::Cell | Self::HeaderCell)
    }

    /// Whether the start of this element ends `open`, whose end tag may be left out.
    fn ends(self, open: Self) -> bool {
        match self {
            Self::Cell | Self::HeaderCell => open.is_cell(),
            Self::Row => open == self || open.is_cell(),
            Self::ListItem | Self::Link | Self::Paragraph => open == self,
            _ => false,
        }
    }

    /// Whether this tag cannot end anything that was opened outside `open`.
    fn is_confined_by(self, open: Self) -> bool {
        match self {
            Self::Table => false,
            Self::ListItem => matches!(open, Self::Table | Self::OrderedList | Self::UnorderedList),
            Self::Paragraph => matches!(open, Self::Table | Self::Quote | Self::ListItem),
            _ => open == Self::Table,
        }
    }
}

impl Element {
    fn new(tag: Tag) -> Self {
        Self { tag, children: Vec::new(), name: Vec::new(), attributes: Vec::new() }
    }

    /// The value of an attribute. Empty if it is missing.
    pub fn attribute(&self, name: &str) -> &str {
        self.attributes.iter().find(|(found, _)| *found == name).map_or("", |(_, value)| value.trim())
    }

    fn child_elements(&self) -> impl Iterator<Item = &Self> {
        self.children.iter().filter_map(|child| match child {
            Node::Element(element) => Some(element),
            Node::Text(_) => None,
        })
    }

    /// Whether an element at any depth inside this one has one of `tags`.
    pub fn contains(&self, tags: &[Tag]) -> bool {
        self.child_elements().any(|child| tags.contains(&child.tag) || child.contains(tags))
    }
}

pub fn parse(html: &str) -> Document {
    // An XHTML title may close itself. The tokenizer would read the whole document as its text.
    let html = html.replace("<title/>", "").replace("<title />", "");
    let mut emitter = DefaultEmitter::default();
    // This makes the content of `<script>` and `<style>` text, whatever tags it seems to hold.
    emitter.naively_switch_states(true);
    let mut tokens = Tokenizer::new_with_emitter(&html, emitter).flatten();

    let mut builder = TreeBuilder { root: Element::new(Tag::Block), open: Vec::new() };
    for token in tokens.by_ref().take(MAX_TOKENS) {
        match token {
            Token::StartTag(start) => builder.start(&start),
            Token::EndTag(end) => builder.end(&end.name),
            Token::String(text) => builder.append(Node::Text(String::from_utf8_lossy(&text).into_owned())),
            _ => {}
        }
    }
    builder.close_from(0);
    Document { root: builder.root, is_partial: tokens.next().is_some() }
}

struct TreeBuilder {
    root: Element,
    /// The elements whose end has not come yet, from the outermost in.
    open: Vec<Element>,
}

impl TreeBuilder {
    fn start(&mut self, start: &StartTag<()>) {
        let Some(tag) = Tag::named(&start.name) else { return };
        let ended = self.in_scope(tag).filter(|(_, open)| tag.ends(open.tag)).last();
        if let Some((depth, _)) = ended {
            self.close_from(depth);
        }

        let element =
            Element { name: start.name.to_vec(), attributes: kept_attributes(start), ..Element::new(tag) };
        if matches!(tag, Tag::Image | Tag::LineBreak | Tag::Rule) {
            self.append(Node::Element(element));
        } else if self.open.len() < MAX_DEPTH || (tag == Tag::Invisible && self.open.len() == MAX_DEPTH) {
            self.open.push(element);
        } else {
            self.append(Node::Element(Element::new(Tag::Block)));
        }
    }

    fn end(&mut self, name: &[u8]) {
        let Some(tag) = Tag::named(name) else { return };
        let ended = self.in_scope(tag).find(|(_, open)| open.name == name);
        match ended {
            Some((depth, _)) => self.close_from(depth),
            // Browsers read a lone `</br>` or `</p>` as an empty element.
            None if matches!(tag, Tag::LineBreak | Tag::Paragraph) => {
                self.append(Node::Element(Element::new(tag)));
            }
            None => {}
        }
    }

    /// The open elements that `tag` could end, with their depths, from the innermost out.
    fn in_scope(&self, tag: Tag) -> impl Iterator<Item = (usize, &Element)> {
        self.open.iter().enumerate().rev().take_while(move |(_, open)| !tag.is_confined_by(open.tag))
    }

    fn close_from(&mut self, depth: usize) {
        while self.open.len() > depth
            && let Some(element) = self.open.pop()
        {
            self.append(Node::Element(element));
        }
    }

    fn append(&mut self, node: Node) {
        self.open.last_mut().unwrap_or(&mut self.root).children.push(node);
    }
}

fn kept_attributes(start: &StartTag<()>) -> Vec<(&'static str, String)> {
    let kept = KEPT_ATTRIBUTES.into_iter().filter_map(|name| {
        let value = start.attributes.get(name.as_bytes())?;
        Some((name, String::from_utf8_lossy(value).into_owned()))
    });
    kept.collect()
}
