//! An import of uploaded files, which a background job carries out.
//!
//! A *run* is one pass of the job over the files. A *check* is a run that stores nothing, and gives the preview.
//!
//! ```text
//! uploading → checking → ready → importing → finished
//!                ↑_________↓______________________↓
//! ```
//!
//! A run can also be stopped, or fail. Another may then be started.

use std::time::Duration;

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::options::ReadOptions;
use super::preview::{ImportError, Preview};
use super::report::{Problem, Report, Severity};
use crate::id::{CompanyId, PersonId};
use crate::input::{Field, FieldError, Input, ValidationErrors, list};
use crate::tickets::conversation::Filename;
use crate::time::Time;
use crate::{SourceItem, is_default};

/// The files hold customers' data, so they are kept only long enough to correct a first run.
pub const KEPT_FOR: Duration = Duration::from_hours(7 * 24);
pub const MAX_FILES: usize = 20;
/// The job copies the files to Lambda's disk, which holds 512 MB.
pub const MAX_TOTAL_MIB: u64 = 400;
/// The size of the listed errors, and again of the other problems. Together they fit in Lambda's response.
const MAX_LISTED_BYTES: usize = 2 * 1024 * 1024;

uuid_type!(ImportId = now_v7);

choice! {
    ImportState {
        Uploading = "uploading",
        Checking = "checking",
        Ready = "ready",
        Importing = "importing",
        Finished = "finished",
        Stopped = "stopped",
        Failed = "failed",
    }
}

impl ImportState {
    pub fn is_running(self) -> bool {
        matches!(self, Self::Checking | Self::Importing)
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct ImportJob {
    pub id: ImportId,
    pub version: u64,
    #[serde(skip)]
    pub source: SourceItem,
    pub company: CompanyId,
    /// The latest run has this person's rights.
    pub started_by: PersonId,
    pub files: Vec<UploadedFile>,
    pub options: ReadOptions,
    pub state: ImportState,
    /// Counts the runs. A job whose number is not the latest ends itself.
    pub run: u32,
    /// Whether the latest run is a check.
    pub is_check: bool,
    pub update: bool,
    #[serde(default, skip_serializing_if = "is_default")]
    pub preview: Option<Preview>,
    /// The report of the latest run so far. That run resumes after `report.rows`.
    pub report: Report,
    /// How many bytes the latest run has listed: first for errors, and second for other problems.
    listed_bytes: [usize; 2],
    #[serde(default, skip_serializing_if = "is_default")]
    pub error: Option<ImportError>,
    pub created_at: Time,
    pub updated_at: Time,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct UploadedFile {
    pub filename: Filename,
    pub size_bytes: u64,
}

/// Some of a run's problems, as lines of CSV.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct ProblemLines {
    pub company: CompanyId,
    pub import: ImportId,
    pub run: u32,
    /// Where these lines come in the list: the number of bytes before them.
    pub offset: usize,
    pub csv: String,
    pub expires_at: Time,
}

impl ImportJob {
    pub fn new(
        company: CompanyId,
        started_by: PersonId,
        UploadedFiles(files): UploadedFiles,
        now: Time,
    ) -> Self {
        Self {
            id: ImportId::generate(),
            version: 0,
            source: SourceItem::default(),
            company,
            started_by,
            files,
            options: ReadOptions::default(),
            state: ImportState::Uploading,
            run: 0,
            is_check: true,
            update: false,
            preview: None,
            report: Report::default(),
            listed_bytes: [0; 2],
            error: None,
            created_at: now,
            updated_at: now,
        }
    }

    pub fn expires_at(&self) -> Time {
        self.created_at + KEPT_FOR
    }

    /// Whether the files have been read with the current options, and passed their check.
    pub fn can_be_imported(&self) -> bool {
        let has_passed_check = !self.is_check || self.error.is_none();
        self.preview.is_some() && has_passed_check && self.state != ImportState::Importing
    }

    /// Starts a check, which replaces any run that is under way.
    pub fn check(&mut self, options: ReadOptions, person: PersonId) {
        self.options = options;
        self.preview = None;
        self.start_run(ImportState::Checking, false, person);
    }

    pub fn start_run(&mut self, state: ImportState, update: bool, person: PersonId) {
        self.state = state;
        self.run += 1;
        self.is_check = state == ImportState::Checking;
        self.update = update;
        self.started_by = person;
        self.report = Report::default();
        self.listed_bytes = [0; 2];
        self.error = None;
    }

    pub fn end_run(&mut self, error: Option<ImportError>) {
        self.state = match error {
            Some(_) => ImportState::Failed,
            None if self.is_check => ImportState::Ready,
            None => ImportState::Finished,
        };
        self.error = error;
    }

    /// Adds `problems` to the run's list, as far as it has room. Returns the records to store for that.
    pub fn list_problems(&mut self, problems: &[Problem]) -> Vec<ProblemLines> {
        const BYTES_PER_ITEM: usize = 200_000;
        let mut records = Vec::<ProblemLines>::new();
        for problem in problems {
            let line = problem.to_csv();
            let offset = self.listed_bytes.iter().sum();
            let listed = &mut self.listed_bytes[usize::from(problem.severity != Severity::Error)];
            if *listed + line.len() > MAX_LISTED_BYTES {
                continue;
            }
            *listed += line.len();
            match records.last_mut().filter(|record| record.csv.len() < BYTES_PER_ITEM) {
                Some(record) => record.csv += &line,
                None => records.push(ProblemLines {
                    company: self.company,
                    import: self.id,
                    run: self.run,
                    offset,
                    csv: line,
                    expires_at: self.expires_at(),
                }),
            }
        }
        records
    }
}

#[derive(Debug, Clone)]
pub struct UploadedFiles(Vec<UploadedFile>);

impl Input for UploadedFiles {
    fn read(value: &Value) -> Result<Self, FieldError> {
        let files = list::<UploadedFile>(value, MAX_FILES)?;
        let total = files.iter().fold(0, |total: u64, file| total.saturating_add(file.size_bytes));
        if files.is_empty() {
            Err(FieldError::other("Give at least one file."))
        } else if total > MAX_TOTAL_MIB * 1024 * 1024 {
            Err(FieldError::other(format!(
                "The files may have {MAX_TOTAL_MIB} MiB together. The `deskless import` command has no such limit."
            )))
        } else {
            Ok(Self(files))
        }
    }

    fn schema() -> Value {
        json!({"type": "array", "items": UploadedFile::schema(), "minItems": 1, "maxItems": MAX_FILES})
    }
}

impl Input for UploadedFile {
    fn read(value: &Value) -> Result<Self, FieldError> {
        let mut errors = ValidationErrors::default();
        let filename = errors.required(&Field::read("filename", value.get("filename")));
        let size_bytes = errors.required(&Field::read("size_bytes", value.get("size_bytes")));
        let file = filename.zip(size_bytes).map(|(filename, size_bytes)| Self { filename, size_bytes });
        errors.finish_with(file).map_err(|errors| FieldError::other(errors.to_string()))
    }

    fn schema() -> Value {
        let properties = json!({"filename": Filename::schema(), "size_bytes": u64::schema()});
        json!({"type": "object", "required": ["filename", "size_bytes"], "properties": properties})
    }
}
