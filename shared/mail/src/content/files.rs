//! Holds a message's files, and names those that the text shows as pictures.

use std::collections::{HashMap, HashSet};

use deskless_domain::input::Input;
use deskless_domain::mail::picture_marker;
use deskless_domain::tickets::conversation::{Filename, MimeType};

use crate::AttachedFile;

/// A file's position among those of the message.
pub type FileId = usize;

#[derive(Default)]
pub struct Files {
    files: Vec<AttachedFile>,
    /// The files that a marker in the text stands for.
    shown: HashSet<FileId>,
    /// The names that no other file may have, each with the last number that was added to it.
    reserved: HashMap<String, usize>,
}

impl Files {
    pub fn add(&mut self, name: Option<&str>, media_type: &str, bytes: Vec<u8>) -> FileId {
        let id = self.files.len();
        let mime_type = MimeType::parse(media_type).unwrap_or_else(|_| MimeType::unknown());
        let unnamed = format!("attachment-{}.{}", id + 1, extension(&mime_type));
        let name = name.map(Filename::sanitized).filter(|name| !name.as_str().is_empty());
        let name = name.unwrap_or_else(|| Filename::sanitized(&unnamed));
        self.files.push(AttachedFile { name, mime_type, bytes });
        id
    }

    pub fn name(&self, id: FileId) -> &str {
        self.files[id].name.as_str()
    }

    /// The file's type as a picture. Some programs declare no type, and then the name tells.
    pub fn picture_type(&self, id: FileId) -> Option<MimeType> {
        let declared = &self.files[id].mime_type;
        let guessed = mime_guess::from_path(self.name(id)).first_raw();
        let mut types = [declared.as_str()].into_iter().chain(guessed);
        MimeType::parse(types.find(|media_type| media_type.starts_with("image/"))?).ok()
    }

    /// The text that stands for the file where it was shown as a picture. The file is renamed if the marker
    /// would be ambiguous.
    pub fn marker(&mut self, id: FileId) -> String {
        if self.shown.insert(id) {
            if let Some(picture_type) = self.picture_type(id) {
                self.files[id].mime_type = picture_type;
            }
            let name = self.name(id).replace('[', "(").replace(']', ")");
            self.files[id].name = self.reserve(&name);
        }
        picture_marker(self.name(id))
    }

    pub fn finish(mut self) -> Vec<AttachedFile> {
        for id in 0..self.files.len() {
            let name = self.name(id).to_owned();
            if !self.shown.contains(&id) && self.reserved.contains_key(&name) {
                self.files[id].name = self.reserve(&name);
            }
        }
        self.files
    }

    /// Reserves `name`, or the first free one of `name-2`, `name-3` and so on.
    fn reserve(&mut self, name: &str) -> Filename {
        let mut number = self.reserved.get(name).copied().unwrap_or(1);
        let mut candidate = Filename::sanitized(name);
        while self.reserved.contains_key(candidate.as_str()) {
            number += 1;
            candidate = numbered(name, number);
        }
        self.reserved.insert(candidate.as_str().to_owned(), 1);
        self.reserved.insert(name.to_owned(), number);
        candidate
    }
}

/// The number must be near the end, where shortening a long name keeps it.
fn numbered(name: &str, number: usize) -> Filename {
    let extension_start = name.rfind('.').filter(|dot| name.len() - dot <= 10);
    let (stem, extension) = name.split_at(extension_start.unwrap_or(name.len()));
    Filename::sanitized(&format!("{stem}-{number}{extension}"))
}

fn extension(mime_type: &MimeType) -> &str {
    match mime_type.as_str().split_once('/').unwrap_or_default() {
        ("message", "rfc822") => "eml",
        (_, "calendar") => "ics",
        ("image", "svg+xml") => "svg",
        ("text" | "message", subtype) if subtype != "html" => "txt",
        (_, subtype) if subtype.len() <= 4 => subtype,
        _ => "bin",
    }
}
