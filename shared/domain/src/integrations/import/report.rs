//! What became of the rows of an import.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::spreadsheet;

const MAX_GROUPS: usize = 50;
const MAX_EXAMPLES: usize = 5;

choice! {
    #[schema(as = ImportSeverity)]
    Severity {
        /// The row could not be imported.
        Error = "error",
        /// The row was imported, though not exactly as the file has it.
        Warning = "warning",
        /// The row is no ticket to import, as when it was deleted in its system.
        Skipped = "skipped",
    }
}

/// The row that a problem is in.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[schema(as = ImportOccurrence)]
pub struct Occurrence {
    /// Such as `line 7`. With several files it has the file's name too.
    pub place: String,
    /// The ticket's id in the file, if it has one.
    pub ticket: Option<String>,
    /// The value or the cause. It may be empty.
    pub detail: String,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Problem {
    pub severity: Severity,
    /// The same for all problems of one kind.
    pub message: String,
    pub occurrence: Occurrence,
}

impl Problem {
    pub fn csv_header() -> String {
        spreadsheet::header(["Severity", "Place", "Ticket", "Problem", "Detail"])
    }

    pub fn to_csv(&self) -> String {
        let Occurrence { place, ticket, detail } = &self.occurrence;
        let cells =
            [self.severity.as_str(), place, ticket.as_deref().unwrap_or_default(), &self.message, detail];
        spreadsheet::row(cells.map(spreadsheet::escape_formula))
    }
}

/// All problems of one kind.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[schema(as = ImportProblemGroup)]
pub struct ProblemGroup {
    pub severity: Severity,
    pub message: String,
    /// How many rows have it.
    pub count: u64,
    /// The first few.
    pub examples: Vec<Occurrence>,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[schema(as = ImportReport)]
pub struct Report {
    /// How many rows have been handled.
    pub rows: u64,
    pub created: u64,
    /// The tickets that were imported before. The next three are among them.
    pub existing: u64,
    /// An update would correct these.
    pub differing: u64,
    pub updated: u64,
    /// These differ, and stay as they are because someone has worked on them.
    pub worked_on: u64,
    pub skipped: u64,
    pub failed: u64,
    /// Errors first.
    pub problems: Vec<ProblemGroup>,
}

impl Report {
    pub fn add_problem(&mut self, Problem { severity, message, mut occurrence }: Problem) {
        let is_known = self.problems.iter().any(|group| group.message == message);
        let message = if is_known || self.problems.len() < MAX_GROUPS {
            message
        } else {
            occurrence.detail = message;
            "Problems of further kinds.".to_owned()
        };
        let is_same_kind = |group: &&mut ProblemGroup| group.severity == severity && group.message == message;
        if let Some(group) = self.problems.iter_mut().find(is_same_kind) {
            group.count += 1;
            group.examples.push(occurrence);
            group.examples.truncate(MAX_EXAMPLES);
        } else {
            self.problems.push(ProblemGroup { severity, message, count: 1, examples: vec![occurrence] });
            self.problems.sort_by_key(|group| group.severity);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_report_counts_every_problem_and_stays_small() {
        let mut report = Report::default();
        for number in 0..1000 {
            let message = format!("Kind {}", number % 100);
            report.add_problem(Problem {
                severity: Severity::Warning,
                message,
                occurrence: Occurrence::default(),
            });
        }
        assert_eq!(report.problems.len(), MAX_GROUPS + 1);
        assert_eq!(report.problems.iter().map(|group| group.count).sum::<u64>(), 1000);
        assert!(report.problems.iter().all(|group| group.examples.len() == MAX_EXAMPLES));
    }
}
