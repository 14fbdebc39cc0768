//! osTicket: a queue's CSV export. It has neither descriptions nor comments.

use deskless_domain::integrations::import::options::ColumnField::*;
use deskless_domain::integrations::import::options::{MappedStatus, Source};
use deskless_domain::tickets;

use super::{DELETED, OTHER, Profile, has_signature};

pub const PROFILE: Profile = Profile {
    source: Source::OsTicket,
    recognises: |row| has_signature(row, &["helptopic", "agentassigned", "currentstatus subject from"]),
    columns: &[
        (Status, "currentstatus"),
        (IssueType, "helptopic"),
        (Assignee, "agentassigned"),
        (Department, "department teamassigned"),
    ],
    statuses: &[(MappedStatus::Open, "1"), (MappedStatus::Resolved, "2"), (MappedStatus::Closed, "3 4")],
    priorities: &[
        (tickets::Priority::Low, "1"),
        (tickets::Priority::Medium, "2"),
        (tickets::Priority::High, "3"),
        (tickets::Priority::Urgent, "4"),
    ],
    skip_reason: |row| (row.word("currentstatus status") == "deleted").then_some(DELETED),
    ..OTHER
};
