//! Writes each kind of HTML element as text.

use super::table::{self, Cell};
use super::tree::{Element, Node, Tag};
use super::writer::{Gap, Writer};
use super::{Rendered, link};
use crate::limits::MAX_PART_TEXT_BYTES;

/// This is the line that Outlook itself writes for `<hr>` above a quoted message.
const RULE: &str = "________________________________";
/// A remote picture is never loaded. A smaller one is taken for a logo or a banner, and its address is left out too.
const MIN_SCREENSHOT_PIXELS: u32 = 250;

pub fn render(root: &Element, show_image: &mut dyn FnMut(&str) -> Option<String>) -> Rendered {
    let mut renderer = Renderer {
        writer: Writer::default(),
        show_image,
        links: Vec::new(),
        has_data_table: false,
        has_cut_table: false,
        is_preformatted: false,
    };
    renderer.children(root);
    let Renderer { writer, links, has_data_table, has_cut_table, .. } = renderer;
    // The length of a full text already shows that it was cut.
    let is_partial = has_cut_table && !writer.is_full();
    Rendered { text: writer.finish(), links, has_data_table, is_partial }
}

struct Renderer<'a> {
    writer: Writer,
    show_image: &'a mut dyn FnMut(&str) -> Option<String>,
    links: Vec<String>,
    has_data_table: bool,
    has_cut_table: bool,
    is_preformatted: bool,
}

impl Renderer<'_> {
    fn children(&mut self, parent: &Element) {
        for child in &parent.children {
            self.node(child);
        }
    }

    fn node(&mut self, node: &Node) {
        match node {
            _ if self.writer.is_full() => {}
            Node::Text(text) if self.is_preformatted => self.writer.write_preformatted(text),
            Node::Text(text) => self.writer.write_collapsed(text),
            Node::Element(element) => self.element(element),
        }
    }

    fn element(&mut self, element: &Element) {
        let gap = gap_around(element);
        let was_preformatted = self.is_preformatted;
        self.is_preformatted |= keeps_line_breaks(element);
        self.writer.separate(gap);
        match element.tag {
            Tag::Invisible => {}
            Tag::LineBreak => self.writer.break_line(),
            Tag::Rule => self.writer.write(RULE),
            Tag::Image => self.image(element),
            Tag::Link => self.link(element),
            Tag::StruckOut => self.struck_out(element),
            Tag::Quote => self.indented(element, "> ", "> "),
            Tag::ListItem => self.indented(element, "* ", "  "),
            Tag::OrderedList | Tag::UnorderedList => self.list(element),
            Tag::Table => self.table(element),
            _ => self.children(element),
        }
        self.writer.separate(gap);
        self.is_preformatted = was_preformatted;
    }

    fn indented(&mut self, element: &Element, first_line: &str, other_lines: &str) {
        self.writer.indent(first_line, other_lines);
        self.children(element);
        self.writer.unindent();
    }

    fn image(&mut self, image: &Element) {
        if let Some(text) = (self.show_image)(image.attribute("src")) {
            self.writer.write(&text);
        } else if let Some(url) = link::url(image.attribute("src")).filter(|_| is_large(image)) {
            self.write_between_spaces(&url);
        }
    }

    fn struck_out(&mut self, element: &Element) {
        let start = self.writer.position();
        self.children(element);
        if self.writer.position() > start {
            self.writer.append_to_line("[struck out]");
        }
    }

    fn write_between_spaces(&mut self, url: &str) {
        self.writer.separate(Gap::Space);
        self.writer.write(url);
        self.writer.separate(Gap::Space);
    }

    fn link(&mut self, element: &Element) {
        let start = self.writer.position();
        self.children(element);
        let Some(url) = link::url(element.attribute("href")) else { return };
        let text = self.writer.line_since(start);
        if link::repeats_url(text, &url) {
            return;
        }
        if !text.is_empty() {
            self.writer.append_to_line(&format!("({url})"));
        } else if element.contains(&[Tag::Image]) {
            self.write_between_spaces(&url);
        } else {
            return;
        }
        self.links.push(url);
    }

    fn list(&mut self, list: &Element) {
        let mut number: u64 = list.attribute("start").parse::<u32>().map_or(1, u64::from);
        for child in &list.children {
            match child {
                Node::Element(item) if item.tag == Tag::ListItem && list.tag == Tag::OrderedList => {
                    self.numbered_item(item, number);
                    number += 1;
                }
                // Editors put a nested list beside its item, and not inside it.
                Node::Element(nested) if matches!(nested.tag, Tag::OrderedList | Tag::UnorderedList) => {
                    self.writer.indent("  ", "  ");
                    self.element(nested);
                    self.writer.unindent();
                }
                _ => self.node(child),
            }
        }
    }

    fn numbered_item(&mut self, item: &Element, number: u64) {
        let mark = format!("{number}. ");
        self.writer.separate(Gap::Line);
        self.indented(item, &mark, &" ".repeat(mark.len()));
        self.writer.separate(Gap::Line);
    }

    fn table(&mut self, element: &Element) {
        let Some(lines) = self.data_table_lines(element) else {
            return self.children(element);
        };
        self.has_data_table = true;
        self.writer.separate(Gap::BlankLine);
        for line in lines {
            self.writer.write(&line);
            self.writer.separate(Gap::Line);
        }
        self.writer.separate(Gap::BlankLine);
    }

    fn data_table_lines(&mut self, element: &Element) -> Option<Vec<String>> {
        if !table::may_hold_data(element) {
            return None;
        }
        let mut room = MAX_PART_TEXT_BYTES;
        let mut rows: Vec<Vec<Cell>> = Vec::new();
        for nodes in table::rows(element) {
            rows.push(nodes.into_iter().map(|node| self.cell(node, &mut room)).collect());
        }
        let lines = table::lines(element, rows)?;
        self.has_cut_table |= room == 0;
        Some(lines)
    }

    /// All cells of a table are held at once, so they share `room`. Once it is used up, they stay empty.
    fn cell(&mut self, node: &Node, room: &mut usize) -> Cell {
        let page = std::mem::take(&mut self.writer);
        if *room > 0 {
            self.node(node);
        }
        let cell = std::mem::replace(&mut self.writer, page);
        *room = room.saturating_sub(cell.position());
        Cell::new(node, cell.finish().trim().to_owned())
    }
}

fn gap_around(element: &Element) -> Gap {
    match element.tag {
        Tag::Link | Tag::StruckOut | Tag::Image | Tag::LineBreak | Tag::Invisible => Gap::None,
        Tag::Paragraph if has_no_margin(element) => Gap::Line,
        Tag::Paragraph | Tag::Preformatted | Tag::Quote | Tag::Cell | Tag::HeaderCell => Gap::BlankLine,
        _ => Gap::Line,
    }
}

fn is_large(image: &Element) -> bool {
    let pixels = |side| image.attribute(side).trim_end_matches("px").parse::<u32>().unwrap_or(0);
    pixels("width").min(pixels("height")) >= MIN_SCREENSHOT_PIXELS
}

/// Outlook makes a paragraph of every line, and styles it to have no margin.
fn has_no_margin(paragraph: &Element) -> bool {
    let style = compact_style(paragraph);
    let mut margins = style.split(';').filter_map(|declaration| declaration.strip_prefix("margin:"));
    paragraph.attribute("class").contains("Mso")
        || margins.any(|margin| ["0", "0px", "0cm", "0in"].contains(&margin))
}

fn keeps_line_breaks(element: &Element) -> bool {
    element.tag == Tag::Preformatted || compact_style(element).contains("white-space:pre")
}

fn compact_style(element: &Element) -> String {
    element.attribute("style").replace(char::is_whitespace, "").to_lowercase()
}
