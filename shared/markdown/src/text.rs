//! Writes parsed events as plain text. Lists and quotes keep their usual markers.

use pulldown_cmark::{Event, Tag, TagEnd};

#[derive(Clone, Copy, PartialEq)]
pub enum Links {
    Label,
    LabelAndAddress,
}

pub fn write(events: &[Event], links: Links) -> String {
    let mut writer = TextWriter::default();
    for event in events {
        match event {
            Event::Start(Tag::Link { dest_url, .. }) if links == Links::LabelAndAddress => {
                writer.link = Some((writer.text.len(), dest_url));
            }
            Event::Start(tag) => writer.start(tag),
            Event::End(tag) => writer.end(*tag),
            Event::Text(text) | Event::Code(text) => writer.push_lines(text),
            Event::HardBreak => writer.request_newlines(1),
            Event::Rule => {
                writer.push_lines("---");
                writer.request_newlines(2);
            }
            _ => {}
        }
    }
    writer.text
}

#[derive(Default)]
struct TextWriter<'a> {
    text: String,
    /// The newlines to write before the next text.
    pending_newlines: usize,
    /// What each open quote and list item puts before the next line.
    prefixes: Vec<String>,
    /// For each open list, its next number if it has numbers.
    lists: Vec<Option<u64>>,
    /// Where the open link's label starts in `text`, and its address.
    link: Option<(usize, &'a str)>,
    is_first_cell: bool,
}

impl TextWriter<'_> {
    fn start(&mut self, tag: &Tag) {
        match tag {
            Tag::BlockQuote(_) => {
                self.request_newlines(1);
                self.prefixes.push("> ".to_owned());
            }
            Tag::List(first) => self.lists.push(*first),
            Tag::Item => self.start_item(),
            Tag::CodeBlock(_) | Tag::Heading { .. } => self.request_newlines(1),
            Tag::TableHead | Tag::TableRow => {
                self.request_newlines(1);
                self.is_first_cell = true;
            }
            Tag::TableCell if self.is_first_cell => self.is_first_cell = false,
            Tag::TableCell => self.push_lines(" | "),
            _ => {}
        }
    }

    fn end(&mut self, tag: TagEnd) {
        match tag {
            TagEnd::BlockQuote(_) | TagEnd::Item => drop(self.prefixes.pop()),
            TagEnd::List(_) => {
                self.lists.pop();
                self.request_newlines(if self.lists.is_empty() { 2 } else { 1 });
            }
            TagEnd::Paragraph | TagEnd::Heading(_) | TagEnd::CodeBlock | TagEnd::Table => {
                self.request_newlines(2)
            }
            TagEnd::Link => self.end_link(),
            _ => {}
        }
    }

    fn start_item(&mut self) {
        self.request_newlines(1);
        let marker = match self.lists.last_mut() {
            Some(Some(number)) => {
                *number += 1;
                format!("{}. ", *number - 1)
            }
            _ => "- ".to_owned(),
        };
        self.prefixes.push(marker);
    }

    fn end_link(&mut self) {
        let Some((start, address)) = self.link.take() else { return };
        let address = address.trim_start_matches("mailto:").trim_start_matches("tel:");
        if !self.text[start..].ends_with(address) {
            self.push_lines(&format!(" ({address})"));
        }
    }

    fn request_newlines(&mut self, count: usize) {
        self.pending_newlines = self.pending_newlines.max(count);
    }

    fn push_lines(&mut self, text: &str) {
        for line in text.split_inclusive('\n') {
            self.start_line();
            self.text += line.trim_end_matches('\n');
            self.pending_newlines = usize::from(line.ends_with('\n'));
        }
    }

    /// Writes the pending newlines, and the new line's prefixes.
    fn start_line(&mut self) {
        if !self.text.is_empty() {
            if self.pending_newlines == 0 {
                return;
            }
            self.text += &"\n".repeat(self.pending_newlines);
        }
        for prefix in &mut self.prefixes {
            self.text += prefix;
            // An item's marker is written once. Its further lines are indented.
            if prefix != "> " {
                *prefix = " ".repeat(prefix.len());
            }
        }
    }
}
