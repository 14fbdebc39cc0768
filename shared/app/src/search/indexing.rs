//! The side effect that keeps the search index up to date.

use std::collections::BTreeSet;

use deskless_domain::events::{EventKind, FieldName, NewEvent};
use deskless_domain::id::TicketId;
use deskless_domain::search::Terms;
use deskless_domain::tickets::conversation::Comment;
use deskless_store::{Backoff, BatchLoader, Page, Pagination, keys, lists};

use crate::context::{EventContext, MAX_EFFECT_RETRIES};
use crate::{Result, Worker};

/// Later comments are not indexed, which bounds the work for one event.
const COMMENTS_INDEXED: usize = 500;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum IndexTrigger {
    Created,
    Changed,
    /// Also writes the index rows that should already exist.
    Rebuild,
}

impl IndexTrigger {
    fn of(details: &NewEvent) -> Option<Self> {
        match details.kind {
            EventKind::TicketCreated => Some(Self::Created),
            EventKind::TicketImported
            | EventKind::TicketReplied
            | EventKind::TicketNoteAdded
            | EventKind::CommentUpdated
            | EventKind::CommentDeleted => Some(Self::Changed),
            // Reopening turns the resolution into a comment.
            _ if details.change(FieldName::Resolution).is_some_and(|change| change.to.is_null()) => {
                Some(Self::Changed)
            }
            _ => [FieldName::Title, FieldName::Description, FieldName::Tags, FieldName::CustomFields]
                .into_iter()
                .find_map(|field| details.change(field))
                .map(|_| Self::Changed),
        }
    }
}

pub(crate) fn prefetch(context: &mut EventContext) {
    if IndexTrigger::of(&context.event.details).is_some() {
        context.loader.prefetch(keys::ticket_terms(context.ticket));
    }
}

pub(crate) async fn on_event(context: EventContext<'_>) -> Result<()> {
    let Some(trigger) = IndexTrigger::of(&context.event.details) else { return Ok(()) };
    index_ticket(context.worker, context.loader, context.ticket, trigger).await
}

/// Indexes the ticket's current state. So a repeated or late event does no harm.
pub(crate) async fn index_ticket(
    worker: &Worker,
    mut loader: BatchLoader<'_>,
    id: TicketId,
    trigger: IndexTrigger,
) -> Result<()> {
    let mut terms_to_rewrite = BTreeSet::new();
    let mut backoff = Backoff::new(MAX_EFFECT_RETRIES);
    loop {
        loader.prefetch(keys::ticket(id));
        let stored = loader.get(keys::ticket_terms(id)).await?;
        let Some(ticket) = loader.get(keys::ticket(id)).await? else { return Ok(()) };
        // A new ticket's comments need not be read. Each of them has its own event, which is still to come.
        let is_new = trigger == IndexTrigger::Created && stored.is_none();
        let comments = if is_new { Vec::new() } else { comments_to_index(worker, id).await? };
        let ticket = worker.system.open(ticket);
        let terms = Terms::of(&ticket, &comments);
        terms_to_rewrite.extend(terms.iter().filter(|_| trigger == IndexTrigger::Rebuild).cloned());
        match worker
            .table
            .update_search_index(worker.system, &ticket, stored, terms, &mut terms_to_rewrite)
            .await
        {
            Err(deskless_store::Error::Stale) if backoff.wait().await => loader = worker.table.loader(),
            outcome => return Ok(outcome?),
        }
    }
}

async fn comments_to_index(worker: &Worker, ticket: TicketId) -> Result<Vec<Comment>> {
    let read = |with_internal| async move {
        let list = lists::comments(ticket, with_internal);
        let pagination = Pagination::new(None, COMMENTS_INDEXED);
        worker.table.page(&list, pagination, |comment| Some(worker.system.open(comment))).await
    };
    let all = read(true).await?;
    // Notes must not push replies out of the index, or a customer could tell that they are there.
    let replies = if all.next.is_some() { Some(read(false).await?) } else { None };
    Ok(replies.into_iter().chain([all]).flat_map(Page::into_items).collect())
}
