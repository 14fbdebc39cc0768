//! The filters of a ticket list. A ticket must match every filter that is set.

use serde_json::Value;

use super::{Priority, Status, Tag, Ticket};
use crate::handle::Handle;
use crate::id::{DepartmentId, FieldId, IdRef, IssueTypeId};
use crate::search::{field_term, tag_term};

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
    pub tag: Option<Tag>,
    pub fields: Vec<(FieldId, Value)>,
}

impl TicketFilter {
    pub fn matches(&self, ticket: &Ticket) -> bool {
        let equal = |wanted: &Value, actual: &Value| match wanted.as_str().zip(actual.as_str()) {
            Some((wanted, actual)) => wanted.to_lowercase() == actual.to_lowercase(),
            None => wanted == actual,
        };
        (self.statuses.is_empty() || self.statuses.contains(&ticket.status))
            && (self.priorities.is_empty() || self.priorities.contains(&ticket.priority))
            && self.assignee.is_none_or(|wanted| IdRef::same(wanted, ticket.assignee))
            && self.requester.is_none_or(|wanted| IdRef::same(wanted, ticket.requester))
            && self.department.is_none_or(|department| ticket.department == department)
            && self.collaborator.is_none_or(|wanted| {
                wanted.map_or(ticket.collaborators.is_empty(), |wanted| ticket.collaborator(wanted).is_some())
            })
            && self.issue_type.is_none_or(|kind| ticket.issue_type == Some(kind))
            && self.tag.as_ref().is_none_or(|tag| ticket.tags.iter().any(|actual| actual.matches(tag)))
            && self.fields.iter().all(|(field, wanted)| {
                ticket.custom_fields.get(field).is_some_and(|actual| equal(wanted, actual))
            })
    }

    /// The search terms that every matching ticket has.
    pub fn terms(&self) -> impl Iterator<Item = String> {
        let fields = self.fields.iter().map(|(field, value)| field_term(*field, value));
        self.tag.iter().map(|tag| tag_term(tag.as_str())).chain(fields)
    }
}
