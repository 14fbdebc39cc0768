//! Walks a message's parts: stores the files, opens the wrappers, and finds the parts that make up the body.

use super::body::Section;
use super::files::{FileId, Files};
use super::pictures::Pictures;
use super::read_message;
use crate::limits::Budget;
use crate::mime::Part;
use crate::reaction::GMAIL_REACTION_TYPE;
use crate::smime::{self, Smime};
use crate::tnef::{self, Tnef};
use crate::{addresses, subject};

/// How many levels of forwarded messages are read. Each level holds a copy of all that is inside it.
const MAX_FORWARD_DEPTH: usize = 2;
/// The same for S/MIME, so that the innermost forwarded message can still be unwrapped.
const MAX_SIGNED_DEPTH: usize = MAX_FORWARD_DEPTH + 1;

const ENCRYPTED_NOTICE: &str = "[This message is encrypted and cannot be shown. It is attached.]";
const SIGNATURE_TYPES: [&str; 3] =
    ["application/pkcs7-signature", "application/x-pkcs7-signature", "application/pgp-signature"];
/// These only repeat the body for one kind of mail program.
const PROGRAM_SPECIFIC_TYPES: [&str; 3] = [GMAIL_REACTION_TYPE, "text/x-amp-html", "text/watch-html"];

pub struct Collector<'a> {
    pub pictures: Pictures,
    pub tnef_body: Option<Section<'static>>,
    /// The text of each attached message.
    pub forwarded: Vec<String>,
    files: &'a mut Files,
    budget: &'a Budget,
    depth: usize,
    body_charset: String,
}

impl<'a> Collector<'a> {
    pub fn new(message: &Part, files: &'a mut Files, budget: &'a Budget, depth: usize) -> Self {
        let body_charset = message.body_charset();
        Self {
            pictures: Pictures::default(),
            tnef_body: None,
            forwarded: Vec::new(),
            files,
            budget,
            depth,
            body_charset,
        }
    }

    /// Returns what `part` adds to the body.
    pub fn collect<'p>(&mut self, part: &'p Part<'p>, parent: Option<&Part>) -> Vec<Section<'p>> {
        let name = part.file_name(&self.body_charset);
        if part.is_multipart() {
            self.multipart(part)
        } else if is_metadata(part, name.as_deref(), parent) {
            Vec::new()
        } else if is_body_text(part, parent) {
            self.body_text(part, name)
        } else {
            Vec::from_iter(self.attachment(part, name))
        }
    }

    fn multipart<'p>(&mut self, part: &'p Part<'p>) -> Vec<Section<'p>> {
        let children = part.children.iter().map(|child| self.collect(child, Some(part)));
        let mut sections: Vec<_> = children.flat_map(Section::group).collect();
        match &*part.media_type {
            "multipart/encrypted" => sections.push(Section::Text(ENCRYPTED_NOTICE.to_owned())),
            "multipart/alternative" => {
                sections.retain(|section| !section.is_picture());
                return vec![Section::Alternatives(sections)];
            }
            "multipart/related" => sections.retain(|section| !section.is_picture()),
            // Apple Mail shows every inline picture in its place. Other programs also mark pictures that are
            // only attached as inline, and put them after the text.
            _ if part.parameter("boundary").is_some_and(|boundary| boundary.starts_with("Apple-Mail")) => {}
            _ => while sections.pop_if(|section| section.is_picture()).is_some() {},
        }
        sections
    }

    /// A text with a file name is both shown and attached.
    fn body_text<'p>(&mut self, part: &'p Part<'p>, name: Option<String>) -> Vec<Section<'p>> {
        if name.is_some() {
            self.store(part, name, part.bytes().into_owned());
        }
        vec![Section::Part(part)]
    }

    fn attachment(&mut self, part: &Part, name: Option<String>) -> Option<Section<'static>> {
        let bytes = part.bytes();
        if part.is_message() {
            self.store(part, name, bytes.to_vec());
            self.read_forwarded(&bytes);
            return None;
        }
        if tnef::is_tnef(&bytes) && self.unpack_tnef(&bytes) {
            return None;
        }
        let smime = is_smime(part, name.as_deref()).then(|| smime::read(&bytes)).flatten();
        if let Some(Smime::Signed(content)) = &smime
            && let Some(text) = self.read_signed(content)
        {
            return Some(Section::Text(text));
        }

        let file = self.store(part, name, bytes.into_owned());
        if smime == Some(Smime::Encrypted) {
            return Some(Section::Text(ENCRYPTED_NOTICE.to_owned()));
        }
        let is_inline_picture = part.media_type.starts_with("image/") && part.disposition() != "attachment";
        is_inline_picture.then_some(Section::Picture(file))
    }

    fn store(&mut self, part: &Part, name: Option<String>, bytes: Vec<u8>) -> FileId {
        let file = self.files.add(name.as_deref(), &part.media_type, bytes);
        self.pictures.register_name(file, self.files);
        self.pictures.register_id(file, &part.headers.text("content-id"));
        self.pictures.register_id(file, &part.headers.text("content-location"));
        file
    }

    fn read_forwarded(&mut self, raw: &[u8]) {
        if self.depth >= MAX_FORWARD_DEPTH || !self.budget.allow_more_text() {
            return;
        }
        let message = Part::parse_message(raw, self.budget);
        let (from, subject) = (addresses::raw_from(&message), subject::read(&message));
        let heading = format!("--- Forwarded message ---\nFrom: {from}\nSubject: {subject}");
        let text = read_message(&message, self.files, self.budget, self.depth + 1);
        let shown = if text.is_empty() { heading } else { format!("{heading}\n\n{text}") };
        self.budget.count_text(&shown);
        self.forwarded.push(shown);
    }

    /// The text of the signed content, or `None` if that is a document and not a MIME part.
    fn read_signed(&mut self, content: &[u8]) -> Option<String> {
        if self.depth >= MAX_SIGNED_DEPTH {
            return None;
        }
        let message = Part::parse_message(content, self.budget);
        let is_mime = message.headers.has("content-type") || str::from_utf8(content).is_ok();
        is_mime.then(|| read_message(&message, self.files, self.budget, self.depth + 1))
    }

    /// Returns whether everything was unpacked, so that the wrapper need not stay attached.
    fn unpack_tnef(&mut self, bytes: &[u8]) -> bool {
        let Some(tnef) = Tnef::read(bytes, self.budget) else {
            return false;
        };
        let body = tnef.body().map(|body| match body {
            tnef::Body::Plain(text) => Section::Plain(text),
            tnef::Body::Html(html) => Section::Html(html),
        });
        let has_content = body.is_some() || !tnef.attachments.is_empty();
        self.tnef_body = self.tnef_body.take().or(body);
        for attachment in &tnef.attachments {
            self.store_unpacked(attachment);
        }
        has_content && tnef.is_complete
    }

    fn store_unpacked(&mut self, attachment: &tnef::Attachment) {
        let name = attachment.name.as_deref();
        let guessed = name.and_then(|name| mime_guess::from_path(name).first_raw());
        let media_type = attachment.media_type.as_deref().or(guessed).unwrap_or_default();
        let file = self.files.add(name, media_type, attachment.bytes.to_vec());
        self.pictures.register_name(file, self.files);
        self.pictures.register_id(file, attachment.content_id.as_deref().unwrap_or_default());
    }
}

/// Whether the part is for programs only, as the message's own signature is. The signature of another file, such as
/// `app.zip.asc`, is an ordinary attachment.
fn is_metadata(part: &Part, name: Option<&str>, parent: Option<&Part>) -> bool {
    let parent_type = parent.map_or("", |parent| &parent.media_type);
    let has_signature_name = matches!(name, Some("smime.p7s" | "signature.asc"));
    let is_signature = if SIGNATURE_TYPES.contains(&&*part.media_type) {
        parent_type == "multipart/signed" || has_signature_name || name.is_none()
    } else {
        parent_type == "multipart/signed" && has_signature_name
    };
    let is_pgp_version =
        parent_type == "multipart/encrypted" && part.media_type == "application/pgp-encrypted";
    is_signature || is_pgp_version || PROGRAM_SPECIFIC_TYPES.contains(&&*part.media_type)
}

fn is_body_text(part: &Part, parent: Option<&Part>) -> bool {
    if !matches!(&*part.media_type, "text/plain" | "text/html") {
        return false;
    }
    let Some(parent) = parent else { return part.disposition() != "attachment" };
    let is_first = parent.children.first().is_some_and(|first| std::ptr::eq(first, part));
    let is_file = part.disposition() == "attachment" || (!is_first && part.parameter("name").is_some());
    !is_file || (parent.media_type == "multipart/alternative" && part.file_name("").is_none())
}

/// A signed or encrypted document, such as `invoice.pdf.p7m`, has the same type but a name of its own.
fn is_smime(part: &Part, name: Option<&str>) -> bool {
    match name {
        Some(name) => name.eq_ignore_ascii_case("smime.p7m"),
        None => part.media_type.ends_with("pkcs7-mime"),
    }
}
