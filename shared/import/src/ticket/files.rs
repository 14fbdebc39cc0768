//! The attachments of a ticket or comment.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use deskless_domain::integrations::import::report::Severity;
use serde::Serialize;
use serde_json::Value;

use super::TicketReader;
use crate::cells::{Cells, to_text};

#[derive(Debug, Clone, Serialize)]
pub struct File {
    filename: Value,
    mime_type: Value,
    size_bytes: u64,
    is_original: bool,
    #[serde(skip)]
    pub content: FileContent,
}

#[derive(Debug, Clone)]
pub enum FileContent {
    OnDisk(PathBuf),
    InMemory(Arc<[u8]>),
}

impl FileContent {
    pub fn read(&self) -> io::Result<Vec<u8>> {
        match self {
            Self::OnDisk(path) => std::fs::read(path),
            Self::InMemory(bytes) => Ok(bytes.to_vec()),
        }
    }
}

impl TicketReader<'_> {
    /// Other systems export only a link to each file, which is never followed.
    pub(super) fn attachments(&mut self, listed: Option<&Value>) -> Vec<File> {
        let mut files = Vec::new();
        for item in listed.map(items).unwrap_or_default() {
            match self.content(item) {
                Ok(Some((content, size_bytes))) => files.push(File {
                    filename: item["filename"].clone(),
                    mime_type: item["mime_type"].clone(),
                    is_original: item["is_original"] == true,
                    size_bytes,
                    content,
                }),
                Ok(None) if self.is_own_format() => {
                    let message = "Attachments were left out. They come only from an export's folder, named with --files.";
                    self.problems.warn(message, &describe(item));
                }
                Ok(None) => self.problems.warn(
                    "Attachments were left out, since the export has only links to them.",
                    &describe(item),
                ),
                // The whole row fails, because a later run could not add the file to an imported ticket.
                Err(cause) => self.problems.add(Severity::Error, "An attachment cannot be read.", &cause),
            }
        }
        files
    }

    fn content(&mut self, item: &Value) -> Result<Option<(FileContent, u64)>, String> {
        if let Some(bytes) = item["file_index"].as_u64().and_then(|index| self.files.get_mut(index as usize))
        {
            let size = bytes.len() as u64;
            return Ok(Some((FileContent::InMemory(std::mem::take(bytes).into()), size)));
        }
        let Some((folder, name)) = self.plan.input.settings.attachments.as_ref().zip(item["path"].as_str())
        else {
            return Ok(None);
        };
        let path = resolve(folder, name).map_err(|error| format!("{name}: {error}"))?;
        let size = path.metadata().map_err(|error| format!("{name}: {error}"))?.len();
        Ok(Some((FileContent::OnDisk(path), size)))
    }
}

/// The import file may be untrusted, so its paths must stay inside the folder.
fn resolve(folder: &Path, name: &str) -> io::Result<PathBuf> {
    let folder = folder.canonicalize()?;
    let path = folder.join(name).canonicalize()?;
    if path.starts_with(folder) { Ok(path) } else { Err(io::Error::other("it lies outside --files")) }
}

pub(super) fn items(listed: &Value) -> &[Value] {
    listed.as_array().map_or(std::slice::from_ref(listed), Vec::as_slice)
}

/// A file's name and its link, as far as they are given.
pub(super) fn describe(item: &Value) -> String {
    let Some(cells) = item.as_object().map(Cells::of_item) else { return to_text(item) };
    let parts = ["filename name contentfilename", "attachmenturl contenturl url content linkswebhref"]
        .map(|keys| cells.text(keys));
    parts.into_iter().flatten().collect::<Vec<_>>().join(" ")
}
