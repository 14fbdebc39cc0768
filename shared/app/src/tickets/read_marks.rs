//! Marking a ticket as read or unread, for the caller alone.

use deskless_auth::policy::Action;
use deskless_domain::id::PersonId;
use deskless_domain::tickets::queue::QueueState;

use super::{TicketLocator, load_ticket, write};
use crate::context::retry_on_conflict;
use crate::{RequestContext, Result};

/// `notifications::mark_ticket_read` is the use case. It also marks the ticket's notifications as read.
pub(crate) async fn mark_read(context: &RequestContext, locator: &TicketLocator) -> Result<()> {
    mark(context, locator, QueueState::mark_read).await
}

pub async fn mark_unread(context: &RequestContext, locator: &TicketLocator) -> Result<()> {
    mark(context, locator, QueueState::mark_unread).await
}

async fn mark(
    context: &RequestContext,
    locator: &TicketLocator,
    change: fn(&mut QueueState, PersonId),
) -> Result<()> {
    retry_on_conflict(|| async {
        let mut work = context.begin();
        let (_, ticket) = load_ticket(&mut work, locator, |_, _| {}).await?;
        let transaction = work.transaction(ticket.allow(Action::WorkTickets)?);
        let reader = context.claims()?.person;
        write::commit_queue_state(work.table, transaction, ticket.stored(), |state| change(state, reader))
            .await?;
        Ok(())
    })
    .await
}
