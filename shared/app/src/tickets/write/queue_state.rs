//! The step of the write path that keeps a ticket's queue state up to date.

use deskless_auth::policy::Grant;
use deskless_domain::tickets::Ticket;
use deskless_domain::tickets::conversation::Comment;
use deskless_domain::tickets::queue::{Message, MessageKind, QueueState};
use deskless_domain::time::Time;
use deskless_store::{Table, Transaction, lists};
use futures::try_join;

use super::TicketChange;
use crate::Result;

/// Changes a ticket's queue state and nothing else. There is no event, and its ETag and `updated_at` stay. A
/// ticket of format 1 gets its state first. Returns the stored ticket.
#[expect(clippy::disallowed_methods, reason = "this is the write path")]
pub(crate) async fn commit_queue_state(
    table: &Table,
    mut transaction: Transaction,
    before: &Ticket,
    change: impl FnOnce(&mut QueueState),
) -> Result<Ticket> {
    let mut after = before.clone();
    let mut state = stored_or_rebuilt_state(table, &mut after).await?;
    change(&mut state);
    after.queue = Some(state);
    if after != *before {
        after.queue_writes += 1;
        transaction.write_ticket(Some(before), Some(&mut after))?;
        table.commit_queue_state(transaction).await?;
    }
    Ok(after)
}

impl TicketChange {
    pub(super) async fn update_queue_state(&mut self, table: &Table, grant: Grant) -> Result<()> {
        let mut state = match &self.before {
            None => {
                let mut state = QueueState::new(&self.after);
                grant.actor().person().into_iter().for_each(|creator| state.mark_read(creator));
                state
            }
            Some(before) if self.is_correction || !self.deleted_comments.is_empty() => {
                let mut state = rebuild_state(table, &mut self.after, &self.deleted_comments).await?;
                before.queue.iter().for_each(|earlier| state.carry_over(earlier, &self.after));
                state
            }
            Some(before) if self.reopens_without_message() => {
                undo_finishing(table, before, &mut self.after).await?
            }
            Some(_) => stored_or_rebuilt_state(table, &mut self.after).await?,
        };
        let ticket = &self.after;
        if let Some(former) = self.former_resolution() {
            state.set_last_comment(&former);
        }
        let comments = self.comment.iter().map(|(comment, _)| comment).chain(&self.imported_comments);
        let resolution = Message::of_resolution(ticket).filter(|_| self.has_new_resolution());
        state.record(
            ticket,
            comments.filter_map(|comment| Message::of_comment(comment, ticket)).chain(resolution),
        );
        if let Some(merged) = &self.merged_queue_state {
            state.merge(merged, grant.actor().person());
        }
        if ticket.status.is_finished() {
            state.needs_reply_since = None;
        }
        self.after.queue = Some(state);
        Ok(())
    }

    /// Whether the ticket is reopened by something other than a message from outside. After such a message, the
    /// ticket needs a reply only from that message on.
    fn reopens_without_message(&self) -> bool {
        let was_finished = self.before.as_ref().is_some_and(|before| before.status.is_finished());
        let message =
            self.comment.as_ref().and_then(|(comment, _)| Message::of_comment(comment, &self.after));
        let is_from_outside = message.is_some_and(|message| message.kind == MessageKind::FromOutside);
        was_finished && !self.after.status.is_finished() && !is_from_outside
    }
}

/// Works out the state as if the ticket had never been finished. So a customer whose ticket was resolved by
/// mistake gets their place in the queue back.
async fn undo_finishing(table: &Table, before: &Ticket, after: &mut Ticket) -> Result<QueueState> {
    after.resolved_at = None;
    let messages = load_messages(table, after).await?;
    let mut state = QueueState::new(after);
    state.record(after, messages.into_iter().chain(Message::of_resolution(before)));
    before.queue.iter().for_each(|earlier| state.carry_over(earlier, after));
    Ok(state)
}

async fn stored_or_rebuilt_state(table: &Table, ticket: &mut Ticket) -> Result<QueueState> {
    match &ticket.queue {
        Some(state) => Ok(state.clone()),
        None => rebuild_state(table, ticket, &[]).await,
    }
}

/// Works out the state from the stored conversation, as if the comments `without` were not in it. It also sets
/// `resolved_at`, which format 1 lacks.
async fn rebuild_state(table: &Table, ticket: &mut Ticket, without: &[Comment]) -> Result<QueueState> {
    let (mut messages, resolved_at) =
        try_join!(load_messages(table, ticket), find_resolved_at(table, ticket))?;
    ticket.resolved_at = resolved_at;
    let is_deleted = |id| without.iter().any(|deleted| deleted.id == id);
    messages.retain(|message| message.comment.is_none_or(|comment| !is_deleted(comment.id)));
    let mut state = QueueState::new(ticket);
    state.record(ticket, messages.into_iter().chain(Message::of_resolution(ticket)));
    Ok(state)
}

async fn load_messages(table: &Table, ticket: &Ticket) -> Result<Vec<Message>> {
    Ok(table.all_mapped(&lists::comments(ticket.id, true), |comment| comment.to_message(ticket)).await?)
}

/// For a ticket of format 1, only its events say when it was last resolved.
async fn find_resolved_at(table: &Table, ticket: &Ticket) -> Result<Option<Time>> {
    if ticket.queue.is_some() || ticket.resolved_at.is_some() {
        return Ok(ticket.resolved_at);
    }
    let timeline = lists::timeline(ticket.id, false);
    let finished_at = table.all_mapped(&timeline, |event| event.finished_ticket_at()).await?;
    Ok(finished_at.last().copied().or(ticket.finished_at()))
}
