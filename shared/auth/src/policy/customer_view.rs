//! What a customer may read of a ticket and its events. A customer here is anyone who does not see the ticket
//! as staff: its requester, a participant, or someone who has its `public_id`.
//!
//! These are allow-lists. A new field or kind of event is for staff only until it is added here. Every API,
//! notification and filter gets its tickets and events from [`AuthorizedTicket`](super::AuthorizedTicket),
//! which applies the lists.

use deskless_domain::companies::config::custom_field::PublicFields;
use deskless_domain::events::{
    Event, EventKind, FieldChange, FieldName, NewEvent, TicketPart, truncate_value,
};
use deskless_domain::mail::MailOrigin;
use deskless_domain::tickets::Ticket;
use deskless_domain::tickets::conversation::{Attachment, Visibility};
use deskless_domain::tickets::queue::QueueRow;
use serde_json::{Value, json};

const EVENT_KINDS: [EventKind; 11] = [
    EventKind::TicketCreated,
    EventKind::TicketImported,
    EventKind::TicketUpdated,
    EventKind::TicketAssigned,
    EventKind::TicketStatusChanged,
    EventKind::TicketDeleted,
    EventKind::TicketReplied,
    EventKind::AttachmentAdded,
    EventKind::AttachmentDeleted,
    EventKind::CollaboratorAdded,
    EventKind::CollaboratorRemoved,
];

/// How much a customer reads of a change to one field.
#[derive(PartialEq)]
enum Disclosure {
    /// The old and the new value. This is for choices and ids.
    BothValues,
    /// The fact that it changed, and the new value only while it is still the current value. This is for
    /// text, which may have been edited in order to remove something.
    CurrentValue,
    Nothing,
}

fn disclosure(field: &FieldName) -> Disclosure {
    use FieldName::*;
    match field {
        Status | Priority | Assignee | Department | IssueType | Requester | Participants | FollowedBy => {
            Disclosure::BothValues
        }
        Title | Description | Category | CustomFields | Resolution | Filename | PublicId => {
            Disclosure::CurrentValue
        }
        _ => Disclosure::Nothing,
    }
}

/// Copies the fields that a customer may read, and leaves all others empty.
pub(super) fn ticket(stored: &Ticket, public_fields: &PublicFields) -> Ticket {
    Ticket {
        id: stored.id,
        version: stored.revision() - stored.staff_edits,
        public_id: stored.public_id,
        requester: stored.requester,
        assignee: stored.assignee,
        participants: stored.participants.clone(),
        department: stored.department,
        collaborators: stored.collaborators.clone(),
        collaborator_activity: stored.collaborator_activity.clone(),
        title: stored.title.clone(),
        description: stored.description.clone(),
        status: stored.status,
        priority: stored.priority,
        category: stored.category.clone(),
        issue_type: stored.issue_type,
        custom_fields: public_fields.select(&stored.custom_fields),
        channel: stored.channel,
        // Show that it came by email and how to fold it, but none of the email's headers.
        mail: stored
            .mail
            .as_ref()
            .map(|mail| MailOrigin { is_forward: mail.is_forward, ..MailOrigin::default() }),
        outbound: stored.outbound,
        follows: stored.follows,
        followed_by: stored.followed_by,
        resolution: stored.resolution.clone(),
        satisfaction: stored.satisfaction.clone().filter(|rating| Some(rating.by) == stored.requester),
        resolved_at: stored.resolved_at,
        updated_at: stored.customer_updated_at.unwrap_or(stored.updated_at),
        closed_at: stored.closed_at,
        ..Ticket::draft(stored.company, stored.created_at)
    }
}

/// Whether a customer could not tell `before` from `after`.
pub fn looks_the_same_to_customers(before: &Ticket, after: &Ticket, public_fields: &PublicFields) -> bool {
    ticket(before, public_fields) == ticket(after, public_fields)
}

/// As [`ticket`], for a ticket's queue row.
pub(super) fn queue_row(stored: &QueueRow) -> QueueRow {
    QueueRow {
        number: stored.number,
        status: stored.status,
        priority: stored.priority,
        requester: stored.requester,
        assignee: stored.assignee,
        collaborators: stored.collaborators.clone(),
        department: stored.department,
        issue_type: stored.issue_type,
        ..QueueRow::of(&Ticket::draft(stored.company, stored.created_at))
    }
}

/// Whether a customer sees `event`. An edit that changed only staff fields is hidden.
pub(super) fn shows_event(event: &NewEvent) -> bool {
    let shows_change = event.kind != EventKind::TicketUpdated || event.changes.iter().any(is_listed);
    event.visibility == Visibility::Public && EVENT_KINDS.contains(&event.kind) && shows_change
}

/// Returns `event` with only the changes that a customer may read. `ticket` and `files` are what the customer
/// sees now. `None` if the event is an edit of which nothing is left.
pub(super) fn event(
    mut event: Event,
    ticket: &Ticket,
    files: &[Attachment],
    public_fields: &PublicFields,
) -> Option<Event> {
    event.details.changes.retain(is_listed);
    event.details.changes.retain_mut(|change| keep_public_values(change, public_fields));
    let file = files.iter().find(|file| event.details.part == Some(TicketPart::Attachment(file.id)));
    for change in &mut event.details.changes {
        if disclosure(&change.field) == Disclosure::CurrentValue {
            let current = file.map_or_else(|| json!(ticket), |file| json!(file));
            keep_only_current_value(change, &current);
        }
    }
    Some(event).filter(|event| shows_event(&event.details))
}

/// Removes the old value. Also removes the new value, unless the ticket or file `current` still has it.
fn keep_only_current_value(change: &mut FieldChange, current: &Value) {
    change.from = Value::Null;
    if change.to != truncate_value(&current[change.field.as_str()]) {
        change.to = Value::Null;
    }
}

/// Removes the values of staff fields from a change of custom fields. Returns whether any change is left.
fn keep_public_values(change: &mut FieldChange, public_fields: &PublicFields) -> bool {
    if change.field != FieldName::CustomFields {
        return true;
    }
    // Where text was cut or removed, equal values do not mean that no public field changed.
    let had_equal_values = change.from == change.to;
    change.from = json!(public_fields.select(&change.old_value().unwrap_or_default()));
    change.to = json!(public_fields.select(&change.new_value().unwrap_or_default()));
    had_equal_values || change.from != change.to
}

fn is_listed(change: &FieldChange) -> bool {
    disclosure(&change.field) != Disclosure::Nothing
}
