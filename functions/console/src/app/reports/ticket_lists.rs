//! The URLs of the ticket lists behind a report's figures.

use deskless_app::reports::{ReportRow, ReportView};
use deskless_domain::reports::{Group, Scope};

use crate::app::filters::{ANY_STATUS, UNFINISHED};
use crate::browser::Params;

/// Which of a ticket's dates a list is filtered by.
#[derive(Clone, Copy)]
pub enum DateFilter {
    Created,
    Resolved,
    MissedSla,
    Rated,
}

#[derive(Clone)]
pub struct TicketLists<'a> {
    view: &'a ReportView,
    /// `None` if no filter finds just these tickets.
    filter: Option<Params>,
}

impl<'a> TicketLists<'a> {
    pub fn of(view: &'a ReportView) -> Self {
        let filter = match view.report.scopes[..] {
            [Scope::Company] => Some(Params::default()),
            [Scope::Department(id)] => Some(Params::default().with("department", id)),
            _ => None,
        };
        Self { view, filter }
    }

    pub fn with(&self, name: &str, value: impl ToString) -> Self {
        Self { filter: self.filter.as_ref().map(|filter| filter.with(name, value)), ..*self }
    }

    /// Only the tickets of one row.
    pub fn of_row(&self, row: &ReportRow) -> Self {
        let key = row.key.as_deref();
        match row.group {
            Group::Agent(_) => self.with("assignee", key.unwrap_or("none")),
            Group::Department(_) => {
                Self { filter: Some(Params::default().with("department", key.unwrap_or("none"))), ..*self }
            }
            Group::Priority(priority) => self.with("priority", priority),
            Group::IssueType(_) if key.is_some() => self.with("issue_type", key.unwrap_or_default()),
            Group::All | Group::Channel(_) | Group::IssueType(_) => Self { filter: None, ..*self },
        }
    }

    /// The list of the tickets that were created, resolved and so on during the report's days.
    pub fn url(&self, date_filter: DateFilter) -> Option<String> {
        let (after, before) = match date_filter {
            DateFilter::Created => ("created_after", "created_before"),
            DateFilter::Resolved => ("resolved_after", "resolved_before"),
            DateFilter::MissedSla => ("breached_after", "breached_before"),
            DateFilter::Rated => ("rated_after", "rated_before"),
        };
        let range = self.view.range;
        let filter = self.filter.as_ref()?.with(after, range.from).with(before, range.day_after());
        Some(filter.with("status", ANY_STATUS).to_url("/app"))
    }

    /// `None` for a report that ends before today, because a list cannot show which tickets were unfinished then.
    pub fn backlog(&self) -> Option<String> {
        let filter = self.filter.as_ref().filter(|_| self.view.range.to >= self.view.today)?;
        Some(filter.with("status", UNFINISHED).to_url("/app"))
    }
}
