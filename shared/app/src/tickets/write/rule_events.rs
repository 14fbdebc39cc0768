//! The events of a change that rules have added to.
//!
//! The author's part keeps its own events. What the rules did follows, with Deskless as the actor and the rules'
//! names. Every event has the ticket's final audience, so nobody is notified of a state that was never stored.

use deskless_domain::companies::config::custom_field::PublicFields;
use deskless_domain::events::{EventKind, FieldName, NewEvent, TicketPart};
use deskless_domain::tickets::Ticket;
use deskless_domain::tickets::conversation::Visibility;

use super::TicketChange;
use super::automation::RuleEffects;
use super::events::edit_events;

impl TicketChange {
    pub(super) fn events_with_rules(
        &self,
        effects: &RuleEffects,
        public_fields: &PublicFields,
    ) -> Vec<NewEvent> {
        let requested = self.without_overruled(&effects.requested);
        let mut events = self.requested_events(&requested, public_fields);
        let mut edits = effects.edit_events(&requested, &self.after, public_fields);
        if self.before.is_none() {
            // For a new ticket, the rules' edits notify nobody, because its own event does. That event is quiet
            // too if a rule has finished the ticket.
            edits.iter_mut().for_each(|event| event.is_quiet = true);
            events.iter_mut().for_each(|event| event.is_quiet |= self.after.status.is_finished());
        }
        events.iter_mut().for_each(|event| event.audience = (&self.after).into());
        events.extend(effects.comment_events(&self.after));
        events.extend(edits);
        events.extend(effects.notify_event(&self.after));
        events
    }

    /// `requested`, without a status or an assignee that a rule has replaced.
    fn without_overruled(&self, requested: &Ticket) -> Ticket {
        let mut ticket = requested.clone();
        if requested.assignee != self.after.assignee {
            ticket.assignee = self.before.as_ref().and_then(|before| before.assignee);
        }
        if let Some(before) = self.before.as_ref().filter(|_| requested.status != self.after.status) {
            ticket.status = before.status;
            ticket.resolution.clone_from(&before.resolution);
        }
        ticket
    }
}

impl RuleEffects {
    /// A change of status names the reply that came with it, so that both go out in one email.
    fn edit_events(&self, requested: &Ticket, after: &Ticket, public_fields: &PublicFields) -> Vec<NewEvent> {
        let reply = self.comments.iter().rfind(|(comment, _)| comment.visibility == Visibility::Public);
        let by_rules = |mut event: NewEvent| {
            if event.kind == EventKind::TicketStatusChanged {
                event.part = reply.map(|(comment, _)| TicketPart::Comment(comment.id));
            }
            event.by_rules(&self.outcome.changed_by)
        };
        edit_events(requested, after, public_fields).into_iter().map(by_rules).collect()
    }

    fn comment_events(&self, ticket: &Ticket) -> impl Iterator<Item = NewEvent> {
        self.comments.iter().map(|(comment, rule)| {
            let event = match comment.visibility {
                Visibility::Public => NewEvent::for_comment(EventKind::TicketReplied, ticket, comment),
                Visibility::Internal => {
                    NewEvent::for_comment(EventKind::TicketNoteAdded, ticket, comment).quiet()
                }
            };
            event.by_rules(std::slice::from_ref(rule))
        })
    }

    fn notify_event(&self, ticket: &Ticket) -> Option<NewEvent> {
        let (ids, names): (Vec<_>, Vec<_>) = self.outcome.notified_by.iter().cloned().unzip();
        let event = NewEvent::internal(EventKind::RuleNotified, ticket)
            .with_change(FieldName::RuleId, (), ids.first()?)
            .with_change(FieldName::Notify, (), &self.outcome.notify);
        Some(event.by_rules(&names))
    }
}
