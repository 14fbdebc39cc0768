//! What the dashboard counts.

use std::collections::BTreeSet;

use jiff::civil::Date;
use serde::{Deserialize, Serialize};

use crate::id::PersonId;
use crate::tickets::sla::Goal;
use crate::tickets::{Priority, Status, Ticket};

/// One of a company's dashboard counters. A ticket adds one to each counter that applies to it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Counter {
    Status(Status),
    Priority(Priority),
    /// An agent's open and in-progress tickets. A ticket counts for its assignee and not for its
    /// collaborators.
    Workload(PersonId),
    Opened(Date),
    Closed(Date),
    #[serde(rename = "kept")]
    SlaMet(Goal),
    #[serde(rename = "missed")]
    SlaBreached(Goal),
}

impl Counter {
    pub fn of(ticket: &Ticket) -> BTreeSet<Self> {
        if ticket.spam.is_some() {
            return BTreeSet::new();
        }
        let timers = ticket.sla.iter().flat_map(|sla| &sla.timers);
        let outcomes = timers.filter_map(|(goal, timer)| {
            Some(if timer.was_met()? { Self::SlaMet(*goal) } else { Self::SlaBreached(*goal) })
        });
        [Self::Status(ticket.status), Self::Priority(ticket.priority), Self::Opened(ticket.created_at.date())]
            .into_iter()
            .chain(ticket.closed_at.map(|closed| Self::Closed(closed.date())))
            .chain(ticket.assignee.filter(|_| !ticket.status.is_finished()).map(Self::Workload))
            .chain(outcomes)
            .collect()
    }
}
