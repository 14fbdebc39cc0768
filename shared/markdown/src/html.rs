//! Writes parsed events as HTML. Only the elements named here can appear, and all text is escaped.

use std::fmt::{self, Write};

use pulldown_cmark::{Alignment, Event, HeadingLevel, Tag, TagEnd};
use pulldown_cmark_escape::{FmtWriter, escape_href, escape_html, escape_html_body_text};

/// Where the HTML will be shown.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Target {
    /// A page forbids inline styles. Its style sheet gives each line its direction.
    Page,
    /// An email has no style sheet. It gets inline styles, and an element with a direction for each line.
    Mail,
}

/// Returns `None` if the HTML would be longer than `max_bytes`.
pub fn write(events: &[Event], target: Target, max_bytes: usize) -> Option<String> {
    let mut writer = HtmlWriter {
        target,
        html: String::new(),
        open: Vec::new(),
        inline_depth: 0,
        is_in_line: false,
        columns: Vec::new(),
        column: 0,
    };
    for event in events {
        writer.event(event).ok()?;
        if writer.html.len() > max_bytes {
            return None;
        }
    }
    Some(writer.html)
}

struct HtmlWriter {
    target: Target,
    html: String,
    /// The names of the open elements.
    open: Vec<&'static str>,
    /// How many of them are inline.
    inline_depth: usize,
    /// Whether the element for a line of an email is open.
    is_in_line: bool,
    /// The alignment of each column of the current table, and the index of the next cell in its row.
    columns: Vec<Alignment>,
    column: usize,
}

impl HtmlWriter {
    fn event(&mut self, event: &Event) -> fmt::Result {
        match event {
            Event::Start(Tag::Image { dest_url, title, .. }) => self.image(dest_url, title),
            Event::End(TagEnd::Image) => Ok(()),
            Event::Start(tag) => self.start(tag),
            Event::End(tag) => self.end(*tag),
            Event::Text(text) => self.text(text),
            Event::Code(code) => {
                self.start_line();
                self.open_element("code", "")?;
                self.text(code)?;
                self.close_element()
            }
            Event::HardBreak => {
                self.html += "<br>\n";
                self.end_line();
                Ok(())
            }
            Event::Rule => {
                self.end_line();
                self.html.write_str("<hr>\n")
            }
            _ => Ok(()),
        }
    }

    fn start(&mut self, tag: &Tag) -> fmt::Result {
        if is_inline(tag.to_end()) {
            self.start_line();
            self.inline_depth += 1;
        } else {
            self.end_line();
        }
        match tag {
            // A `p` cannot hold the `div` of each line.
            Tag::Paragraph if self.target == Target::Mail => self.open_element("div", ""),
            Tag::Paragraph => self.open_element("p", ""),
            Tag::Heading { level, .. } => self.open_element(heading(*level), ""),
            Tag::BlockQuote(_) => self.open_element("blockquote", r#" dir="auto""#),
            Tag::CodeBlock(_) => self.open_element("pre", r#" dir="ltr""#),
            Tag::List(None) => self.open_element("ul", r#" dir="auto""#),
            Tag::List(Some(first)) => self.open_element("ol", &format!(r#" dir="auto" start="{first}""#)),
            Tag::Item => self.open_element("li", ""),
            Tag::Table(columns) => {
                self.columns.clone_from(columns);
                self.open_element("table", r#" dir="auto""#)
            }
            Tag::TableHead => self.start_row("thead"),
            Tag::TableRow => self.start_row("tr"),
            Tag::TableCell => self.start_cell(),
            Tag::Emphasis => self.open_element("em", ""),
            Tag::Strong => self.open_element("strong", ""),
            Tag::Strikethrough => self.open_element("del", ""),
            Tag::Link { dest_url, .. } => self.start_link(dest_url),
            _ => self.open_element("div", ""),
        }
    }

    fn end(&mut self, tag: TagEnd) -> fmt::Result {
        if is_inline(tag) {
            self.inline_depth -= 1;
            return self.close_element();
        }
        self.end_line();
        if tag == TagEnd::TableHead {
            self.close_element()?;
        }
        self.close_element()?;
        self.html.write_char('\n')
    }

    fn text(&mut self, text: &str) -> fmt::Result {
        self.start_line();
        escape_html_body_text(FmtWriter(&mut self.html), text)
    }

    fn image(&mut self, path: &str, description: &str) -> fmt::Result {
        self.html += r#"<img loading="lazy" src=""#;
        escape_href(&mut self.html, path)?;
        self.html += r#"" alt=""#;
        escape_html(&mut self.html, description)?;
        self.html.write_str(r#"">"#)
    }

    fn start_link(&mut self, address: &str) -> fmt::Result {
        let mut href = String::new();
        escape_href(&mut href, address)?;
        // A path leads to a ticket, an article or a file on this site.
        let external =
            if href.starts_with('/') { "" } else { r#" rel="nofollow noreferrer" target="_blank""# };
        self.open_element("a", &format!(r#" href="{href}"{external}"#))
    }

    fn start_row(&mut self, name: &'static str) -> fmt::Result {
        self.column = 0;
        self.open_element(name, "")?;
        if name == "thead" { self.open_element("tr", "") } else { Ok(()) }
    }

    fn start_cell(&mut self) -> fmt::Result {
        let align = match self.columns.get(self.column) {
            Some(Alignment::Center) => r#" align="center""#,
            Some(Alignment::Right) => r#" align="right""#,
            _ => "",
        };
        self.column += 1;
        self.open_element(if self.open.contains(&"thead") { "th" } else { "td" }, align)
    }

    /// Only a paragraph's lines get elements. A list, quote or table has the direction of its first letter.
    fn start_line(&mut self) {
        if self.target == Target::Mail && self.open == ["div"] && !self.is_in_line {
            self.html += r#"<div dir="auto">"#;
            self.is_in_line = true;
        }
    }

    /// Lines that share an inline element, such as a link, stay in one element.
    fn end_line(&mut self) {
        if self.is_in_line && self.inline_depth == 0 {
            self.html += "</div>";
            self.is_in_line = false;
        }
    }

    fn open_element(&mut self, name: &'static str, attributes: &str) -> fmt::Result {
        self.open.push(name);
        let style = if self.target == Target::Mail { mail_style(name) } else { "" };
        write!(self.html, "<{name}{attributes}{style}>")
    }

    fn close_element(&mut self) -> fmt::Result {
        self.open.pop().map_or(Ok(()), |name| write!(self.html, "</{name}>"))
    }
}

fn is_inline(tag: TagEnd) -> bool {
    matches!(tag, TagEnd::Emphasis | TagEnd::Strong | TagEnd::Strikethrough | TagEnd::Link)
}

/// A page's own title is its only `h1`.
fn heading(level: HeadingLevel) -> &'static str {
    match level {
        HeadingLevel::H1 | HeadingLevel::H2 => "h2",
        HeadingLevel::H3 => "h3",
        _ => "h4",
    }
}

fn mail_style(element: &str) -> &'static str {
    match element {
        "div" => r#" style="margin:0 0 12px;unicode-bidi:plaintext""#,
        "li" => r#" style="unicode-bidi:plaintext""#,
        "h2" | "h3" | "h4" => r#" dir="auto" style="font-size:16px""#,
        "blockquote" => {
            r#" style="margin:12px 0;padding:0 12px;border-left:3px solid #c5cad4;color:#596273""#
        }
        "pre" => r#" style="padding:8px 12px;background:#eef0f4;white-space:pre-wrap""#,
        "code" => r#" style="padding:1px 4px;background:#eef0f4""#,
        "table" => {
            r#" border="1" cellpadding="6" style="margin:12px 0;border-collapse:collapse;border-color:#c5cad4""#
        }
        _ => "",
    }
}
