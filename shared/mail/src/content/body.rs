//! Writes the parts that make up a body as one text, and chooses between the plain and the HTML alternative.

use std::collections::HashSet;

use deskless_domain::text::LONG_TEXT_BYTES;

use super::files::{FileId, Files};
use super::pictures::Pictures;
use super::plain;
use crate::html::data_images::{self, DataImage};
use crate::limits::Budget;
use crate::mime::Part;
use crate::{charset, html};

/// This is enough to fill twice a comment's limit in any charset.
const MAX_PLAIN_BYTES: usize = 8 * LONG_TEXT_BYTES;
/// A plain alternative that is shorter than this and mentions HTML only says that there is an HTML one.
const MAX_STUB_BYTES: usize = 150;
/// How many links are looked for in the plain alternative.
const MAX_COMPARED_LINKS: usize = 500;

/// One piece of a body.
pub enum Section<'a> {
    /// A `text/plain` or `text/html` part.
    Part(&'a Part<'a>),
    Plain(String),
    Html(Vec<u8>),
    /// Text that is ready to be shown.
    Text(String),
    Picture(FileId),
    Sequence(Vec<Self>),
    Alternatives(Vec<Self>),
}

impl Section<'_> {
    /// One section that stands for all of `sections`.
    pub fn group(mut sections: Vec<Self>) -> Option<Self> {
        if sections.len() > 1 { Some(Self::Sequence(sections)) } else { sections.pop() }
    }

    pub fn is_picture(&self) -> bool {
        matches!(self, Self::Picture(_))
    }
}

/// A section as text, with what is needed to compare it with an alternative.
#[derive(Default)]
struct SectionText {
    text: String,
    is_html: bool,
    has_data_table: bool,
    links: Vec<String>,
    pictures: Vec<FileId>,
}

pub struct BodyWriter<'a> {
    pub files: &'a mut Files,
    pub pictures: &'a mut Pictures,
    pub budget: &'a Budget,
}

impl BodyWriter<'_> {
    pub fn write(&mut self, sections: &[Section]) -> String {
        self.sequence(sections).text
    }

    fn section(&mut self, section: &Section) -> SectionText {
        match section {
            Section::Text(text) => SectionText { text: text.clone(), ..SectionText::default() },
            _ if !self.budget.allow_more_text() => SectionText::default(),
            Section::Part(part) if part.media_type == "text/html" => {
                self.html(&part.bytes(), &part.charset())
            }
            Section::Part(part) => self.plain(&plain::unwrap_if_flowed(part, part.text(MAX_PLAIN_BYTES))),
            Section::Plain(text) => self.plain(text),
            Section::Html(bytes) => self.html(bytes, ""),
            Section::Picture(file) => SectionText {
                text: self.files.marker(*file),
                pictures: vec![*file],
                ..SectionText::default()
            },
            Section::Sequence(sections) => self.sequence(sections),
            Section::Alternatives(sections) => self.alternatives(sections),
        }
    }

    /// A picture part is left out if one of the texts already shows it.
    fn sequence(&mut self, sections: &[Section]) -> SectionText {
        let written: Vec<_> = sections.iter().map(|section| (section, self.section(section))).collect();
        let texts = written.iter().filter(|(section, _)| !section.is_picture());
        let shown: HashSet<_> = texts.flat_map(|(_, text)| text.pictures.clone()).collect();
        let is_repeated =
            |section: &Section| matches!(section, Section::Picture(file) if shown.contains(file));
        join(written.into_iter().filter(|(section, _)| !is_repeated(section)).map(|(_, text)| text))
    }

    fn alternatives(&mut self, sections: &[Section]) -> SectionText {
        let written = sections.iter().map(|section| self.section(section));
        let (html, plain): (Vec<_>, Vec<_>) = written.partition(|written| written.is_html);
        let (html, plain) = (join(html), join(plain));

        let is_stub = plain.text.len() < MAX_STUB_BYTES && plain.text.to_lowercase().contains("html");
        if !html.text.is_empty() && (plain.text.is_empty() || is_stub) {
            return html;
        }
        let missing = self.missing_from(&plain, &html);
        let has_same_pictures = html.pictures.is_empty() || html.pictures == plain.pictures;
        // Mail programs write each cell of a table on its own line, and drop the empty ones.
        if missing.is_empty() && has_same_pictures && !html.has_data_table {
            return plain;
        }
        // An HTML alternative with far fewer words is not the same message, and cannot replace the plain one.
        if count_words(&html.text) * 2 >= count_words(&plain.text) {
            return html;
        }
        join([plain, SectionText { text: missing.join("\n"), ..html }])
    }

    /// The links and picture markers that only `html` has.
    fn missing_from(&mut self, plain: &SectionText, html: &SectionText) -> Vec<String> {
        let links = html.links.iter().take(MAX_COMPARED_LINKS);
        let mut missing: Vec<_> =
            links.filter(|url| !html::is_url_shown(&plain.text, url)).cloned().collect();
        let shown: HashSet<_> = plain.pictures.iter().collect();
        let pictures = html.pictures.iter().filter(|file| !shown.contains(file));
        missing.extend(pictures.map(|file| self.files.marker(*file)));
        missing.dedup();
        missing
    }

    fn plain(&mut self, text: &str) -> SectionText {
        let mut pictures = Vec::new();
        let marked = plain::replace_picture_references(&plain::tidy(text), |reference| {
            let file = self.pictures.find_reference(reference)?;
            pictures.push(file);
            Some(self.files.marker(file))
        });
        self.budget.count_text(&marked);
        SectionText { text: marked, pictures, ..SectionText::default() }
    }

    fn html(&mut self, bytes: &[u8], charset: &str) -> SectionText {
        let bytes = data_images::extract(bytes, |image| self.store_data_image(image));
        let document = charset::decode_text(self.budget.allow_html(&bytes), charset);
        let mut pictures = Vec::new();
        let rendered = html::to_text(&document, &mut |src| {
            let file = self.pictures.find_source(src)?;
            pictures.push(file);
            Some(self.files.marker(file))
        });
        self.budget.check_limit(!rendered.is_partial);
        self.budget.count_text(&rendered.text);
        let html::Rendered { text, links, has_data_table, .. } = rendered;
        SectionText { text: plain::tidy(&text), is_html: true, has_data_table, links, pictures }
    }

    /// Returns the URL by which the document can refer to the stored picture.
    fn store_data_image(&mut self, image: DataImage) -> String {
        if !self.budget.allow_part() {
            return String::new();
        }
        let file = self.files.add(None, &image.media_type, image.bytes);
        let id = format!("data-image-{file}@deskless.invalid");
        self.pictures.register_id(file, &id);
        format!("cid:{id}")
    }
}

fn join(pieces: impl IntoIterator<Item = SectionText>) -> SectionText {
    let mut joined = SectionText::default();
    for piece in pieces.into_iter().filter(|piece| !piece.text.is_empty()) {
        if !joined.text.is_empty() {
            joined.text += "\n\n";
        }
        joined.text += &piece.text;
        joined.is_html |= piece.is_html;
        joined.has_data_table |= piece.has_data_table;
        joined.links.extend(piece.links);
        joined.pictures.extend(piece.pictures);
    }
    joined
}

fn count_words(text: &str) -> usize {
    text.split_whitespace().filter(|word| word.contains(char::is_alphabetic)).count()
}
