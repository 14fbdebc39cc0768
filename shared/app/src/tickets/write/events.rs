//! The step of the write path that describes a change as events.

use deskless_domain::companies::config::custom_field::PublicFields;
use deskless_domain::events::{EventKind, FieldName, NewEvent};
use deskless_domain::tickets::conversation::{Comment, Sender, Visibility};
use deskless_domain::tickets::{Channel, Ticket};

use super::TicketChange;

impl TicketChange {
    pub(super) fn events(&self, public_fields: &PublicFields) -> Vec<NewEvent> {
        match &self.rule_effects {
            Some(effects) => self.events_with_rules(effects, public_fields),
            None => self.requested_events(&self.after, public_fields),
        }
    }

    /// The events of what was asked for, which has left the ticket as `after`.
    pub(super) fn requested_events(&self, after: &Ticket, public_fields: &PublicFields) -> Vec<NewEvent> {
        let mut events = self.comment_and_edit_events(after, public_fields);
        events.extend(
            self.comment.as_ref().and_then(|(comment, _)| NewEvent::for_side_recipients(after, comment)),
        );
        events.iter_mut().for_each(|event| event.is_quiet |= self.is_quiet);
        events
    }

    /// The comment's event comes first, and then those of the edit.
    fn comment_and_edit_events(&self, after: &Ticket, public_fields: &PublicFields) -> Vec<NewEvent> {
        let comment_event = self.comment.as_ref().map(|(comment, kind)| comment_event(*kind, after, comment));
        let Some(before) = &self.before else {
            let created = match after.channel {
                Channel::Import => NewEvent::ticket_imported(after),
                _ => NewEvent::ticket_created(after),
            };
            return [created].into_iter().chain(comment_event).collect();
        };
        let mut edit_events = match &self.bookkeeping {
            _ if !self.is_edit() && !self.is_correction => Vec::new(),
            Some(events) => events.clone(),
            None => edit_events(before, after, public_fields),
        };
        let Some(((comment, _), comment_event)) = self.comment.as_ref().zip(comment_event) else {
            return edit_events;
        };
        if comment.visibility == Visibility::Public && is_only_a_reply(before, after, comment) {
            return vec![comment_event.with_diff(before, after)];
        }
        // A change of status names the reply that came with it, so that both go out in one email. A customer's
        // closing is the exception, since it gets an email of its own.
        let shares_an_email = comment.sender(after) == Sender::Staff || !after.status.is_finished();
        if comment.visibility == Visibility::Public && shares_an_email {
            for event in edit_events.iter_mut().filter(|event| event.kind == EventKind::TicketStatusChanged) {
                event.part = comment_event.part;
            }
        }
        [comment_event].into_iter().chain(edit_events).collect()
    }
}

/// A third party's note is marked, because it calls for action as a customer's reply does.
fn comment_event(kind: EventKind, ticket: &Ticket, comment: &Comment) -> NewEvent {
    let event = NewEvent::for_comment(kind, ticket, comment);
    match comment.sender(ticket) {
        Sender::ThirdParty => event.with_change(FieldName::SentBy, (), Sender::ThirdParty),
        _ => event,
    }
}

/// A change to staff fields alone gets an internal event, so that no customer is told of it.
pub(super) fn edit_events(before: &Ticket, after: &Ticket, public_fields: &PublicFields) -> Vec<NewEvent> {
    let changes_a_value = before.custom_fields != after.custom_fields;
    let changes_a_public_value =
        public_fields.select(&before.custom_fields) != public_fields.select(&after.custom_fields);
    if !changes_a_value || changes_a_public_value {
        return NewEvent::ticket_edit(before, after);
    }
    let with_old_values = Ticket { custom_fields: before.custom_fields.clone(), ..after.clone() };
    let to_internal = |event| NewEvent { visibility: Visibility::Internal, ..event };
    let staff_fields = NewEvent::ticket_edit(&with_old_values, after).into_iter().map(to_internal);
    NewEvent::ticket_edit(before, &with_old_values).into_iter().chain(staff_fields).collect()
}

/// Whether the ticket differs only in what the reply and its recipients change. Those changes are part of the
/// reply's own event.
fn is_only_a_reply(before: &Ticket, after: &Ticket, reply: &Comment) -> bool {
    let mut expected = before.clone();
    expected.first_response_at = after.first_response_at;
    expected.participants.clone_from(&after.participants);
    if reply.sender(after) == Sender::Customer {
        expected.end_waiting_and_snooze();
    }
    NewEvent::ticket_edit(&expected, after).is_empty()
}
