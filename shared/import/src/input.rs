//! The files of an import, opened, and their rows sorted by kind.

use std::path::PathBuf;

use deskless_domain::integrations::import::options::{ColumnField, ReadOptions, Source, Target};
use deskless_domain::integrations::import::preview::ImportError;
use serde_json::Value;

use crate::cells::Cells;
use crate::columns::{Columns, CustomField};
use crate::error::{Result, Stop};
use crate::formats::{Format, Row, is_mailbox};
use crate::row_kind::RowKind;
use crate::sources::Profile;
use crate::values::ValueMapper;

/// How many of a file's first tickets decide its source.
const SAMPLE_ROWS: usize = 50;

#[derive(Debug, Clone)]
pub struct InputFile {
    pub path: PathBuf,
    /// What messages call it.
    pub name: String,
}

#[derive(Debug, Clone, Default)]
pub struct Settings {
    pub options: ReadOptions,
    pub custom_fields: Vec<CustomField>,
    /// The folder that `deskless export` saved the attachments in.
    pub attachments: Option<PathBuf>,
    /// Whether every custom field that the import creates is for staff. Otherwise that depends on the source.
    pub creates_staff_fields: bool,
}

pub struct Input {
    pub settings: Settings,
    pub profile: &'static Profile,
    files: Vec<OpenFile>,
    any_source: Columns,
}

struct OpenFile {
    name: String,
    format: Format,
    has_tickets: bool,
}

/// A readable row, or the reason why it is not.
pub struct InputRow {
    /// Such as `line 7`.
    pub place: String,
    pub content: Result<RowContent, String>,
}

pub struct RowContent {
    pub kind: RowKind,
    /// As the file has them.
    pub members: Vec<(String, Value)>,
    /// For a ticket, the source has prepared these.
    pub cells: Cells,
    pub list: String,
    pub files: Vec<Vec<u8>>,
}

impl Input {
    pub fn open(files: &[InputFile], settings: Settings) -> Result<Self, ImportError> {
        let any_source = Columns::of_any_source(&settings.options, &settings.custom_fields);
        let mut input = Self { settings, profile: Profile::of(Source::Other), files: Vec::new(), any_source };
        if files.len() > 1 && files.iter().all(is_mailbox) {
            input.add_file("The mailbox", Format::open_mailboxes(files)?)?;
            return Ok(input);
        }
        for file in files {
            let in_file = |error| if files.len() > 1 { error_in(&file.name, error) } else { error };
            let format = Format::open(file, input.settings.options.encoding.as_str(), &input.any_source);
            format.and_then(|format| input.add_file(&file.name, format)).map_err(in_file)?;
        }
        Ok(input)
    }

    fn add_file(&mut self, name: &str, format: Format) -> Result<(), ImportError> {
        let options = &self.settings.options;
        let sample = self.first_tickets(&format)?;
        let profile = options.source.map_or_else(|| Profile::recognise(&sample), Profile::of);
        match (self.profile.source, profile.source) {
            (Source::Other, _) => self.profile = profile,
            (earlier, source) if source != earlier && source != Source::Other => {
                let (source, earlier) = (source.label(), earlier.label());
                let message = format!(
                    "it is from {source}, and an earlier file from {earlier}; import them one by one"
                );
                return Err(ImportError::new(message));
            }
            _ => {}
        }
        self.files.push(OpenFile { name: name.to_owned(), format, has_tickets: !sample.is_empty() });
        Ok(())
    }

    fn first_tickets(&self, format: &Format) -> Result<Vec<Cells>, ImportError> {
        let mut sample = Vec::new();
        Stop::into_result(format.read(&self.any_source, &mut |row| {
            let cells = Cells::flatten(row.members.unwrap_or_default());
            if self.kind(&row.list, &cells) == Some(RowKind::Ticket) {
                sample.push(cells);
            }
            if sample.len() < SAMPLE_ROWS { Ok(()) } else { Err(Stop::Requested) }
        }))?;
        Ok(sample)
    }

    fn kind(&self, list: &str, cells: &Cells) -> Option<RowKind> {
        let is_text =
            |target: &Target| matches!(target, Target::Field(ColumnField::Title | ColumnField::Description));
        let is_text_mapped = self.settings.options.columns.0.values().flatten().any(is_text);
        RowKind::of(list, cells, &self.any_source, is_text_mapped)
    }

    /// Passes every row of every file to `visit`.
    pub fn read(&self, visit: &mut dyn FnMut(InputRow) -> Result<()>) -> Result<(), ImportError> {
        let has_several = self.files.len() > 1;
        let read_file = |file: &OpenFile| {
            let prefix = if has_several { format!("{}, ", file.name) } else { String::new() };
            let pass = file.format.read(&self.any_source, &mut |row| {
                let section = row.section.as_ref().map(|section| format!("{section}, ")).unwrap_or_default();
                visit(InputRow {
                    place: format!("{prefix}{section}line {}", row.line),
                    content: self.content(file, row),
                })
            });
            pass.map_err(|stop| match stop {
                Stop::Failed(error) if has_several => error_in(&file.name, error).into(),
                stop => stop,
            })
        };
        Stop::into_result(self.files.iter().try_for_each(read_file))
    }

    fn content(&self, file: &OpenFile, row: Row) -> Result<RowContent, String> {
        let members = row.members?;
        let mut cells = Cells::flatten(members.clone());
        let without_text = || if file.has_tickets { RowKind::Ticket } else { RowKind::without_text(&cells) };
        let kind = self.kind(&row.list, &cells).unwrap_or_else(without_text);
        if kind == RowKind::Ticket {
            (self.profile.prepare)(&mut cells);
        }
        Ok(RowContent { kind, members, cells, list: row.list, files: row.files })
    }

    pub fn value_mapper(&self) -> ValueMapper<'_> {
        ValueMapper { profile: self.profile, options: &self.settings.options }
    }

    pub fn notes(&self) -> impl Iterator<Item = String> {
        self.files.iter().filter_map(|file| Some(format!("{} {}", file.name, file.format.note()?)))
    }
}

fn error_in(file: &str, error: ImportError) -> ImportError {
    ImportError { message: format!("{file}: {}", error.message), ..error }
}
