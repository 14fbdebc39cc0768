//! Reading the rows of a file, one at a time. Nothing here knows what a column means.

mod csv;
mod encoding;
mod json;
mod mbox;
mod name_limits;
mod sheets;
mod table;
mod workbook;

use std::fs::File;
use std::io::Read;
use std::path::Path;

use deskless_domain::integrations::import::preview::ImportError;
use serde_json::Value;

use crate::error::Result;
use crate::input::InputFile;
use encoding::TextFile;
use mbox::Mbox;
use workbook::Workbook;

/// No row may be larger, so that a damaged file cannot take all memory.
const MAX_ROW_BYTES: usize = 16 * 1024 * 1024;

/// A row of a table, an object of a JSON file, or a thread of a mailbox.
pub struct Row {
    pub line: u64,
    /// The sheet or the mailbox that it is in, if there are several.
    pub section: Option<String>,
    /// The name under which a JSON file holds it, such as `tickets`. It may be empty.
    pub list: String,
    /// Each value with its column's name, or the reason why the row is unreadable.
    pub members: Result<Vec<(String, Value)>, String>,
    /// The contents of the files that the row holds.
    pub files: Vec<Vec<u8>>,
}

impl Row {
    fn new(line: u64, members: Result<Vec<(String, Value)>, String>) -> Self {
        Self { line, section: None, list: String::new(), members, files: Vec::new() }
    }
}

pub type Visitor<'v> = &'v mut dyn FnMut(Row) -> Result<()>;

/// What a reader needs to know of column names, to find a table's header or the rows of a JSON file.
pub trait ColumnNames {
    fn is_known(&self, name: &str) -> bool;
    fn is_title(&self, name: &str) -> bool;
    /// Whether it holds a title or a description.
    fn is_text(&self, name: &str) -> bool;
}

pub enum Format {
    Csv(TextFile),
    Json(TextFile),
    Workbook(Workbook),
    Mbox(Mbox),
}

impl Format {
    /// Detects the format from the file's content. An empty `encoding` is detected too.
    pub fn open(file: &InputFile, encoding: &str, names: &dyn ColumnNames) -> Result<Self, ImportError> {
        let path = &file.path;
        if !path.metadata()?.is_file() {
            return Err(ImportError::new("it is read more than once, so it must be a plain file"));
        }
        let start = first_bytes(path)?;
        match &start[..] {
            [b'P', b'K', 3, 4, ..] => return Workbook::open(path, names).map(Self::Workbook),
            [0xd0, 0xcf, 0x11, 0xe0, ..] => {
                return Err(ImportError::new(
                    "it is an old or encrypted workbook; save it as .xlsx or CSV, without a password",
                ));
            }
            [0x1f, 0x8b, ..] => return Err(ImportError::new("it is compressed; unpack it first")),
            start if mbox::is_mbox(start) => return Ok(Self::Mbox(Mbox::open(std::slice::from_ref(file))?)),
            _ => {}
        }
        let file = TextFile::open(path, &start, encoding)?;
        let head = file.head()?;
        match head.trim_start() {
            "" => Err(ImportError::new("it is empty")),
            head if json::is_json(head) => Ok(Self::Json(file)),
            head if json::is_json_after_remark(head) => {
                Err(ImportError::new("its first line is no JSON; remove that line"))
            }
            head if is_markup(head) => {
                Err(ImportError::new("it is XML or HTML; export CSV, JSON or .xlsx instead"))
            }
            _ => Ok(Self::Csv(file)),
        }
    }

    /// Mailboxes are read together, since a thread can have messages in each.
    pub fn open_mailboxes(files: &[InputFile]) -> Result<Self, ImportError> {
        Ok(Self::Mbox(Mbox::open(files)?))
    }

    pub fn read(&self, names: &dyn ColumnNames, visit: Visitor) -> Result<()> {
        match self {
            Self::Csv(file) => csv::read(file, names, visit),
            Self::Json(file) => json::read(file, names, visit),
            Self::Workbook(workbook) => workbook.read(visit),
            Self::Mbox(mbox) => mbox.read(visit),
        }
    }

    /// What had to be guessed about the file, as the rest of a sentence that starts with its name.
    pub fn note(&self) -> Option<String> {
        match self {
            Self::Csv(file) | Self::Json(file) => file.guessed_encoding().map(|encoding| {
                format!("is read as {encoding}. If its accents come out wrong, name another encoding.")
            }),
            Self::Workbook(workbook) => workbook.note(),
            Self::Mbox(mbox) => mbox.note(),
        }
    }
}

pub fn is_mailbox(file: &InputFile) -> bool {
    file.path.is_file() && first_bytes(&file.path).is_ok_and(|start| mbox::is_mbox(&start))
}

fn first_bytes(path: &Path) -> std::io::Result<Vec<u8>> {
    let mut start = Vec::new();
    File::open(path)?.take(1000).read_to_end(&mut start)?;
    Ok(start)
}

fn is_markup(head: &str) -> bool {
    let start = head.chars().take(10).collect::<String>().to_lowercase();
    ["<?xml", "<html", "<!doctype"].iter().any(|tag| start.starts_with(tag))
}
