//! The filters of a ticket list. A ticket must match every filter that is set.

use std::collections::HashSet;
use std::time::Duration;

use serde_json::Value;

use super::queue::{LabelDigest, QueueRow};
use super::rating::Score;
use super::{Priority, Status, Tag};
use crate::id::{DepartmentId, FieldId, IdRef, IssueTypeId, PersonId};
use crate::search::{AnyTerm, TermLookup, field_term, tag_term};
use crate::time::Time;

/// A ticket is due soon from this long before an SLA deadline.
const DUE_SOON: Duration = Duration::from_hours(4);

#[derive(Debug, Clone, Default)]
pub struct TicketFilter {
    /// Matches any of these statuses. An empty list matches all.
    pub statuses: Vec<Status>,
    pub priorities: Vec<Priority>,
    /// `Some(None)` matches unassigned tickets. The next three fields work the same way.
    pub assignee: Option<Option<IdRef>>,
    pub requester: Option<Option<IdRef>>,
    pub department: Option<Option<DepartmentId>>,
    pub collaborator: Option<Option<IdRef>>,
    pub issue_type: Option<IssueTypeId>,
    pub labels: Vec<LabelFilter>,
    pub created: TimeRange,
    pub resolved: TimeRange,
    /// Whether to match spam in place of all other tickets.
    pub spam: bool,
    /// `None` if the request has no such filter. No ticket that is seen as a customer matches one.
    pub for_staff: Option<StaffFilter>,
    /// Set if the request names something that cannot match, such as a field that the caller may not read.
    pub matches_nothing: bool,
}

/// A tag or a custom field value that the ticket must have.
#[derive(Debug, Clone)]
pub struct LabelFilter {
    digest: LabelDigest,
    search_term: String,
}

/// From `start`, which is included, to `end`, which is not.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct TimeRange {
    pub start: Option<Time>,
    pub end: Option<Time>,
}

/// The filters on what only staff know of a ticket.
#[derive(Debug, Clone)]
pub struct StaffFilter {
    /// Whom `unread` is about.
    pub reader: PersonId,
    pub now: Time,
    pub needs_reply: Option<bool>,
    pub waiting: Option<bool>,
    pub snoozed: Option<bool>,
    pub due_soon: Option<bool>,
    pub unread: Option<bool>,
    /// The numbers of an organization's members, of whom the requester must be one.
    pub organization_members: Option<HashSet<u64>>,
    /// The rating must have one of these scores.
    pub scores: Option<Vec<Score>>,
    pub rated: TimeRange,
    /// When a missed SLA target was due.
    pub breached: TimeRange,
}

impl TicketFilter {
    pub fn matches(&self, row: &QueueRow) -> bool {
        self.matches_fields(row) && self.for_staff.as_ref().is_none_or(|filter| filter.matches(row))
    }

    /// A customer reads the queue's state as empty, so their filters never look at the stored one.
    pub fn matches_for_customer(&self, row: &QueueRow) -> bool {
        self.matches_fields(row) && self.for_staff.as_ref().is_none_or(StaffFilter::matches_empty_state)
    }

    fn matches_fields(&self, row: &QueueRow) -> bool {
        let has_collaborator = |wanted: Option<IdRef>| match wanted {
            Some(wanted) => row.collaborators.iter().any(|person| wanted.matches(*person)),
            None => row.collaborators.is_empty(),
        };
        !self.matches_nothing
            && self.spam == row.is_spam
            && (self.statuses.is_empty() || self.statuses.contains(&row.status))
            && (self.priorities.is_empty() || self.priorities.contains(&row.priority))
            && self.assignee.is_none_or(|wanted| IdRef::same(wanted, row.assignee))
            && self.requester.is_none_or(|wanted| IdRef::same(wanted, row.requester))
            && self.department.is_none_or(|department| row.department == department)
            && self.collaborator.is_none_or(has_collaborator)
            && self.issue_type.is_none_or(|kind| row.issue_type == Some(kind))
            && self.labels.iter().all(|label| row.labels.contains(&label.digest))
            && self.created.contains(Some(row.created_at))
            && self.resolved.contains(row.resolved_at)
    }

    /// Keeps only the statuses that `keep` accepts.
    pub fn restrict_statuses(&mut self, keep: impl Fn(Status) -> bool) {
        if self.statuses.is_empty() {
            self.statuses = Status::ALL.to_vec();
        }
        if self.statuses.iter().any(|status| keep(*status)) {
            self.statuses.retain(|status| keep(*status));
        } else {
            self.matches_nothing = true;
        }
    }

    /// Whether every ticket that matches is in the queue.
    pub fn is_within_queue(&self) -> bool {
        !self.spam && !self.statuses.is_empty() && !self.statuses.iter().any(|status| status.is_finished())
    }

    /// What every matching ticket has in the search index.
    pub fn lookups(&self) -> impl Iterator<Item = AnyTerm> {
        self.labels.iter().map(|label| vec![TermLookup::Label(label.search_term.clone())])
    }
}

impl LabelFilter {
    pub fn tag(tag: &Tag) -> Self {
        Self { digest: LabelDigest::of_tag(tag), search_term: tag_term(tag.as_str()) }
    }

    pub fn value(field: FieldId, value: &Value) -> Self {
        Self { digest: LabelDigest::of_value(field, value), search_term: field_term(field, value) }
    }
}

impl TimeRange {
    pub fn is_set(self) -> bool {
        self != Self::default()
    }

    fn contains(self, time: Option<Time>) -> bool {
        self.start.is_none_or(|start| time.is_some_and(|time| start <= time))
            && self.end.is_none_or(|end| time.is_some_and(|time| time < end))
    }
}

impl StaffFilter {
    /// Whether it asks for a state that only an unfinished ticket can be in.
    pub fn implies_unfinished(&self) -> bool {
        [self.needs_reply, self.waiting, self.snoozed, self.due_soon].contains(&Some(true))
    }

    fn matches_empty_state(&self) -> bool {
        let wants_an_outcome = self.scores.is_some() || self.rated.is_set() || self.breached.is_set();
        let wants_a_state = self.implies_unfinished() || self.unread == Some(true);
        !wants_an_outcome && !wants_a_state && self.organization_members.is_none()
    }

    fn matches(&self, row: &QueueRow) -> bool {
        let states = [
            (self.needs_reply, row.state.needs_reply_since.is_some()),
            (self.waiting, row.waiting_on.is_some()),
            (self.snoozed, row.snoozed_until.is_some_and(|until| until > self.now)),
            (self.due_soon, row.due_at.is_some_and(|due_at| due_at <= self.now + DUE_SOON)),
            (self.unread, row.state.is_unread_for(self.reader)),
        ];
        let is_from = |members: &HashSet<u64>| row.requester.is_some_and(|id| members.contains(&id.number()));
        states.into_iter().all(|(wanted, actual)| wanted.is_none_or(|wanted| wanted == actual))
            && self.organization_members.as_ref().is_none_or(is_from)
            && self.matches_outcome(row)
    }

    fn matches_outcome(&self, row: &QueueRow) -> bool {
        let (score, rated_at) = row.rating.unzip();
        self.scores.as_ref().is_none_or(|wanted| score.is_some_and(|score| wanted.contains(&score)))
            && self.rated.contains(rated_at)
            && (!self.breached.is_set() || row.breached_at.iter().any(|at| self.breached.contains(Some(*at))))
    }
}
