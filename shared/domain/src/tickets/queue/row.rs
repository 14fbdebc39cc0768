//! The small form of a ticket that lists filter, sort and count.

use serde::{Deserialize, Serialize};
use serde_json::Value;
use sha2::{Digest, Sha256};

use super::{QueueState, WaitingOn};
use crate::handle::Handle;
use crate::id::{CompanyId, DepartmentId, FieldId, IssueTypeId, PersonId};
use crate::is_default;
use crate::tickets::rating::Score;
use crate::tickets::{Priority, Status, Tag, Ticket};
use crate::time::Time;

/// All that any filter or order needs of a ticket. It holds no text, so erasure has nothing to remove from it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct QueueRow {
    pub company: CompanyId,
    pub number: u64,
    pub status: Status,
    pub priority: Priority,
    #[serde(default, skip_serializing_if = "is_default")]
    pub requester: Option<PersonId>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub assignee: Option<PersonId>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub collaborators: Vec<PersonId>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub department: Option<DepartmentId>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub issue_type: Option<IssueTypeId>,
    /// One for each tag and each custom field value.
    #[serde(default, skip_serializing_if = "is_default")]
    pub labels: Vec<LabelDigest>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub waiting_on: Option<WaitingOn>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub snoozed_until: Option<Time>,
    /// The first deadline of a running SLA timer.
    #[serde(default, skip_serializing_if = "is_default")]
    pub due_at: Option<Time>,
    /// The deadlines of the SLA targets that were missed.
    #[serde(default, skip_serializing_if = "is_default")]
    pub breached_at: Vec<Time>,
    /// The rating's score and time.
    #[serde(default, skip_serializing_if = "is_default")]
    pub rating: Option<(Score, Time)>,
    /// Set only for a finished ticket, whose row is never stored.
    #[serde(skip)]
    pub resolved_at: Option<Time>,
    /// The row of spam is never stored either.
    #[serde(skip)]
    pub is_spam: bool,
    #[serde(default, skip_serializing_if = "is_default")]
    pub skips_auto_assignment: bool,
    #[serde(default, skip_serializing_if = "is_default")]
    pub customer_returned_at: Option<Time>,
    pub created_at: Time,
    pub state: QueueState,
}

impl QueueRow {
    pub fn of(ticket: &Ticket) -> Self {
        let tags = ticket.tags.iter().map(LabelDigest::of_tag);
        let values = ticket.custom_fields.iter().map(|(field, value)| LabelDigest::of_value(*field, value));
        let timers = ticket.sla.iter().flat_map(|sla| sla.timers.values());
        Self {
            company: ticket.company,
            number: ticket.number(),
            status: ticket.status,
            priority: ticket.priority,
            requester: ticket.requester,
            assignee: ticket.assignee,
            collaborators: ticket.collaborators.iter().map(|collaborator| collaborator.person).collect(),
            department: ticket.department,
            issue_type: ticket.issue_type,
            labels: tags.chain(values).collect(),
            waiting_on: ticket.waiting_on,
            snoozed_until: ticket.snoozed_until,
            due_at: ticket.sla.as_ref().and_then(|sla| sla.next_deadline()),
            breached_at: timers
                .filter(|timer| timer.was_met() == Some(false))
                .map(|timer| timer.due_at)
                .collect(),
            rating: ticket.satisfaction.as_ref().map(|rating| (rating.score, rating.at)),
            resolved_at: ticket.finished_at(),
            is_spam: ticket.spam.is_some(),
            skips_auto_assignment: ticket.automation.is_left_unassigned || !ticket.is_automated(),
            customer_returned_at: ticket.automation.customer_returned_at,
            created_at: ticket.created_at,
            state: QueueState { last_comment: None, ..ticket.queue_state() },
        }
    }

    /// The row that must be stored for `ticket`. Only an unfinished ticket that is not spam has one.
    pub fn to_store(ticket: &Ticket) -> Option<Self> {
        (!ticket.status.is_finished() && ticket.spam.is_none()).then(|| Self::of(ticket))
    }
}

/// Stands for a tag, or for one value of a custom field, whatever its letter case.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct LabelDigest(u64);

impl LabelDigest {
    pub fn of_tag(tag: &Tag) -> Self {
        Self::of(&format!("tag {}", tag.normalized()))
    }

    pub fn of_value(field: FieldId, value: &Value) -> Self {
        let text = value.as_str().map_or_else(|| value.to_string(), str::to_lowercase);
        Self::of(&format!("{field} {text}"))
    }

    fn of(text: &str) -> Self {
        Self(Sha256::digest(text).iter().take(7).fold(0, |digest, byte| digest << 8 | u64::from(*byte)))
    }
}
