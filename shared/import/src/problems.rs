//! The problems of one row.

use deskless_domain::integrations::import::report::{Occurrence, Problem, Severity};
use deskless_domain::text::{one_line, shorten};

const MAX_MESSAGE_CHARS: usize = 200;
const MAX_DETAIL_CHARS: usize = 160;
const MAX_ID_CHARS: usize = 60;

#[derive(Debug, Clone, Default)]
pub struct RowProblems {
    place: String,
    ticket: Option<String>,
    found: Vec<(Severity, String, String)>,
}

impl RowProblems {
    pub fn at(place: &str) -> Self {
        Self { place: place.to_owned(), ..Self::default() }
    }

    pub fn set_ticket(&mut self, id: Option<&str>) {
        self.ticket = id.map(|id| shorten(&one_line(id), MAX_ID_CHARS).into());
    }

    /// A kind of problem counts once for a row, however often it occurs there.
    pub fn add(&mut self, severity: Severity, message: &str, detail: &str) {
        let message = shorten(&one_line(message), MAX_MESSAGE_CHARS).into_owned();
        if self.found.iter().all(|(_, earlier, _)| *earlier != message) {
            self.found.push((severity, message, one_line(&shorten(detail, MAX_DETAIL_CHARS))));
        }
    }

    pub fn warn(&mut self, message: &str, detail: &str) {
        self.add(Severity::Warning, message, detail);
    }

    pub fn has(&self, severity: Severity) -> bool {
        self.found.iter().any(|(found, ..)| *found == severity)
    }

    /// A row that is not imported has no use for its warnings.
    pub fn into_problems(self) -> impl Iterator<Item = Problem> {
        let is_imported = !self.has(Severity::Error) && !self.has(Severity::Skipped);
        let Self { place, ticket, found } = self;
        let relevant =
            found.into_iter().filter(move |(severity, ..)| is_imported || *severity != Severity::Warning);
        relevant.map(move |(severity, message, detail)| Problem {
            severity,
            message,
            occurrence: Occurrence { place: place.clone(), ticket: ticket.clone(), detail },
        })
    }
}
