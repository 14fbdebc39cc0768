//! The write path: the one place where a ticket is created, changed or deleted.
//!
//! The API, the console, inbound mail, imports and jobs each authorize their caller and describe what they
//! want as a [`TicketChange`]. [`stage`] then does all that must happen on every write, whoever asked for it.
//!
//! - To *stage* a change is to add its writes to a [`Transaction`]. Nothing is stored until that commits.
//! - A *reply* is a public comment. A *note* is an internal one.
//! - *Bookkeeping* is a change that is no activity on the ticket, such as marking an SLA alarm as raised.
//!
//! ```text
//! let mut after = before.clone();
//! after.set_status(Status::Resolved, now)?;
//! write::commit(&mut work.loader, work.transaction(grant), TicketChange::edit(&before, after)).await?;
//! ```

use deskless_auth::policy::{AccessDenied, Grant};
use deskless_domain::conflict::Conflict;
use deskless_domain::events::{EventKind, NewEvent};
use deskless_domain::tickets::conversation::{Comment, Visibility};
use deskless_domain::tickets::{Channel, Ticket};
use deskless_domain::time::Time;
use deskless_store::{BatchLoader, Transaction, keys};

use crate::Result;

/// What a use case wants done to one ticket.
pub(crate) struct TicketChange {
    /// The ticket as it was read. `None` for a new one.
    before: Option<Ticket>,
    after: Ticket,
    /// A new comment, and the kind of its event.
    comment: Option<(Comment, EventKind)>,
    /// For bookkeeping, the events to record in place of the usual ones.
    bookkeeping: Option<Vec<NewEvent>>,
}

pub(crate) struct StagedTicket {
    /// The ticket as it will be stored.
    pub ticket: Ticket,
    /// To be committed with the transaction. It is empty if the change changes nothing.
    pub events: Vec<NewEvent>,
}

/// Stages `change` and commits `transaction`, unless the change changes nothing. Returns the stored ticket.
pub(crate) async fn commit(
    loader: &mut BatchLoader<'_>,
    mut transaction: Transaction,
    change: TicketChange,
) -> Result<Ticket> {
    let StagedTicket { ticket, events } = stage(loader, &mut transaction, change).await?;
    if !events.is_empty() {
        loader.table().commit(transaction, events).await?;
    }
    Ok(ticket)
}

/// Adds `change` to `transaction`. Use this in place of [`commit`] to add more to the transaction afterwards.
///
/// It reads the company's config only if SLA deadlines must be worked out. Prefetch the config with the
/// ticket, and that takes no round trip.
pub(crate) async fn stage(
    loader: &mut BatchLoader<'_>,
    transaction: &mut Transaction,
    mut change: TicketChange,
) -> Result<StagedTicket> {
    let now = transaction.now();
    change.validate()?;
    change.apply_reply(now)?;
    change.update_sla(loader, transaction.grant(), now).await?;
    change.set_updated_at(now);
    change.stage_records(transaction)?;
    Ok(StagedTicket { events: change.events(), ticket: change.after })
}

/// Deletes the ticket itself. A job then deletes its comments and files.
#[expect(clippy::disallowed_methods, reason = "this is the write path")]
pub(crate) async fn delete(
    loader: &BatchLoader<'_>,
    mut transaction: Transaction,
    ticket: &Ticket,
) -> Result<()> {
    transaction.write_ticket(Some(ticket), None)?;
    Ok(loader.table().commit(transaction, [NewEvent::ticket_deleted(ticket)]).await?)
}

// Describing a change.
impl TicketChange {
    /// `ticket` must already have its id, from `Table::next_ticket_id`.
    pub fn create(ticket: Ticket) -> Self {
        Self { before: None, after: ticket, comment: None, bookkeeping: None }
    }

    pub fn edit(before: &Ticket, after: Ticket) -> Self {
        Self { before: Some(before.clone()), ..Self::create(after) }
    }

    /// An edit that leaves `updated_at` alone, and records `events` and no others.
    pub fn bookkeeping(before: &Ticket, after: Ticket, events: Vec<NewEvent>) -> Self {
        Self { bookkeeping: Some(events), ..Self::edit(before, after) }
    }

    /// Adds a reply or a note.
    pub fn with_comment(self, comment: Comment) -> Self {
        let kind = match comment.visibility {
            Visibility::Public => EventKind::TicketReplied,
            Visibility::Internal => EventKind::TicketNoteAdded,
        };
        self.with_comment_as(kind, comment)
    }

    /// Adds a comment whose event has a kind of its own, such as the note about a bounce.
    pub fn with_comment_as(self, kind: EventKind, comment: Comment) -> Self {
        Self { comment: Some((comment, kind)), ..self }
    }
}

// The steps of `stage`, in order.
impl TicketChange {
    /// Checks what must hold for every write. Field values are checked earlier, where their errors can be
    /// named.
    fn validate(&self) -> Result<()> {
        // A retry keeps its ticket number, and meanwhile the slug may have passed to another company.
        if self.after.id.company_number() != self.after.company.number() {
            return Err(AccessDenied::NotFound.into());
        }
        if self.before.as_ref().is_some_and(Ticket::is_closed) && !self.after.is_closed() {
            return Err(Conflict::TicketClosed.into());
        }
        Ok(())
    }

    /// A reply can be the first response, or reopen the ticket. A note leaves the ticket as it is, so that a
    /// customer cannot tell that one was written.
    fn apply_reply(&mut self, now: Time) -> Result<()> {
        match &self.comment {
            Some((reply, _)) if reply.visibility == Visibility::Public => {
                Ok(self.after.apply_reply(reply.author, now)?)
            }
            _ => Ok(()),
        }
    }

    async fn update_sla(&mut self, loader: &mut BatchLoader<'_>, grant: Grant, now: Time) -> Result<()> {
        if self.after.needs_sla_deadlines(self.before.as_ref()) {
            let config = loader.get(keys::company_config(self.after.company)).await?;
            self.after.set_sla_deadlines(&grant.sla_policies(config), now);
        }
        self.after.update_sla_timers(now);
        Ok(())
    }

    fn set_updated_at(&mut self, now: Time) {
        let is_edited = self.before.as_ref().is_some_and(|before| *before != self.after);
        if is_edited && self.bookkeeping.is_none() {
            self.after.updated_at = now;
        }
    }

    /// The transaction fails if the ticket has changed since it was read, even where only a note is added.
    #[expect(clippy::disallowed_methods, reason = "this is the write path")]
    fn stage_records(&mut self, transaction: &mut Transaction) -> Result<()> {
        match &self.before {
            Some(before) if *before == self.after => transaction.require_unchanged(before),
            before => transaction.write_ticket(before.as_ref(), Some(&mut self.after))?,
        }
        if let Some((comment, _)) = &self.comment {
            transaction.create(comment)?;
        }
        Ok(())
    }

    fn events(&self) -> Vec<NewEvent> {
        let after = &self.after;
        let comment_event =
            self.comment.as_ref().map(|(comment, kind)| NewEvent::for_comment(*kind, after, comment));
        let Some(before) = &self.before else {
            let created = match after.channel {
                Channel::Import => NewEvent::ticket_imported(after),
                _ => NewEvent::ticket_created(after),
            };
            return [created].into_iter().chain(comment_event).collect();
        };
        match comment_event {
            // What a reply does to the ticket by itself, such as the first response, is part of its own
            // event.
            Some(reply) if reply.kind == EventKind::TicketReplied && is_only_a_reply(before, after) => {
                vec![reply.with_diff(before, after)]
            }
            _ => comment_event.into_iter().chain(self.edit_events(before)).collect(),
        }
    }

    fn edit_events(&self, before: &Ticket) -> Vec<NewEvent> {
        if *before == self.after {
            return Vec::new();
        }
        self.bookkeeping.clone().unwrap_or_else(|| NewEvent::ticket_edit(before, &self.after))
    }
}

/// Whether the ticket differs only in what a reply and its recipients change.
fn is_only_a_reply(before: &Ticket, after: &Ticket) -> bool {
    let mut expected = before.clone();
    expected.first_response_at = after.first_response_at;
    expected.participants.clone_from(&after.participants);
    NewEvent::ticket_edit(&expected, after).is_empty()
}
