//! Adds the server's results to the report.

use deskless_domain::integrations::import::report::{Problem, Report, Severity};
use deskless_domain::integrations::import::{Comparison, Outcome};

use crate::batches::Batch;
use crate::problems::RowProblems;

/// What the server said of one part.
pub struct PartResult {
    pub outcome: Outcome,
    pub comparison: Option<Comparison>,
    /// The names of the fields that differ.
    pub differences: String,
    /// Each is a sentence that names its field.
    pub errors: Vec<String>,
    pub warnings: Vec<String>,
}

#[derive(Default)]
pub struct Tally {
    pub report: Report,
    /// The result so far of a ticket whose comments go on in the next batch.
    unfinished: Option<PartResult>,
}

impl Tally {
    pub fn resume(report: Report) -> Self {
        Self { report, unfinished: None }
    }

    /// `results` has one entry for each of the batch's parts. Returns the problems of its rows.
    pub fn add(&mut self, batch: Batch, results: Vec<PartResult>) -> Vec<Problem> {
        let mut results = results.into_iter();
        let mut problems = Vec::new();
        for mut row in batch.rows {
            let result = if row.has_part { results.next() } else { None };
            let result = self.unfinished.take().into_iter().chain(result).reduce(PartResult::followed_by);
            if !row.is_complete {
                self.unfinished = result;
                continue;
            }
            self.count(result, &mut row.problems);
            problems.extend(row.problems.into_problems());
        }
        problems.iter().for_each(|problem| self.report.add_problem(problem.clone()));
        problems
    }

    fn count(&mut self, result: Option<PartResult>, problems: &mut RowProblems) {
        let report = &mut self.report;
        report.rows += 1;
        let Some(result) = result else {
            return if problems.has(Severity::Error) { report.failed += 1 } else { report.skipped += 1 };
        };
        result.warnings.iter().for_each(|warning| problems.warn(warning, ""));
        match result.outcome {
            Outcome::Created => report.created += 1,
            Outcome::Exists if result.comparison == Some(Comparison::OtherTicket) => {
                report.failed += 1;
                let message =
                    "Another ticket has this id. If the file is from a second system, give it an id prefix.";
                problems.add(Severity::Error, message, "");
            }
            Outcome::Exists => report.existing += 1,
            Outcome::Invalid => {
                report.failed += 1;
                problems.add(Severity::Error, "The ticket was refused.", &result.errors.join(" "));
            }
        }
        match result.comparison.filter(|_| result.outcome == Outcome::Exists) {
            Some(Comparison::Differs) => {
                report.differing += 1;
                problems.warn("It differs from the ticket that was imported before.", &result.differences);
            }
            Some(Comparison::WorkedOn) => {
                report.worked_on += 1;
                problems.warn("It differs from the stored ticket, which someone has worked on since. That one stays as it is.", &result.differences);
            }
            Some(Comparison::Private) => problems.warn(
                "Its description or resolution was private in an earlier export, so the ticket stays as it is.",
                "",
            ),
            Some(Comparison::Updated) => report.updated += 1,
            Some(Comparison::Same | Comparison::OtherTicket) | None => {}
        }
    }
}

impl PartResult {
    fn followed_by(self, next: Self) -> Self {
        // Later comments are refused once the earlier ones differ, which is no error of the row.
        let is_held_back = matches!(
            self.comparison,
            Some(Comparison::Differs | Comparison::WorkedOn | Comparison::Private | Comparison::OtherTicket)
        );
        match (self.outcome, next.outcome) {
            (Outcome::Invalid, _) => self,
            (_, Outcome::Invalid) if !is_held_back => next,
            _ => Self { comparison: self.comparison.max(next.comparison), ..self },
        }
    }
}
