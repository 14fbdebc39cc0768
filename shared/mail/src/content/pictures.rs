//! Finds the file that a body means when it refers to a picture.

use std::collections::{HashMap, VecDeque};

use percent_encoding::percent_decode_str;

use super::files::{FileId, Files};
use super::plain::Reference;

/// The files of one message. A forwarded message has its own, because it may use the same ids.
#[derive(Default)]
pub struct Pictures {
    by_id: HashMap<String, FileId>,
    /// Several pictures may have one name, such as `image.png`.
    by_name: HashMap<String, VecDeque<FileId>>,
}

impl Pictures {
    /// `id` is a `Content-ID` or a `Content-Location`, and may be empty.
    pub fn register_id(&mut self, file: FileId, id: &str) {
        if !id.is_empty() {
            self.by_id.entry(normalize(id)).or_insert(file);
        }
    }

    pub fn register_name(&mut self, file: FileId, files: &Files) {
        if files.picture_type(file).is_some() {
            self.by_name.entry(normalize(files.name(file))).or_default().push_back(file);
        }
    }

    /// The file that an `<img>` shows, given its `src`. Some programs write the file's name in place of an
    /// id.
    pub fn find_source(&self, src: &str) -> Option<FileId> {
        let src = normalize(src);
        let id = normalize(src.strip_prefix("cid:").unwrap_or(&src));
        let name = id.split('@').next()?;
        self.by_id.get(&id).or_else(|| self.by_name.get(name)?.front()).copied()
    }

    /// The file that plain text refers to. Pictures with the same name are taken in their order.
    pub fn find_reference(&mut self, reference: Reference) -> Option<FileId> {
        match reference {
            Reference::Id(id) => self.find_source(id),
            Reference::Name(name) => {
                let files = self.by_name.get_mut(&normalize(name))?;
                if files.len() > 1 { files.pop_front() } else { files.front().copied() }
            }
        }
    }
}

fn normalize(id: &str) -> String {
    percent_decode_str(id).decode_utf8_lossy().trim_matches(['<', '>', ' ']).to_lowercase()
}
