//! Marking a ticket as read, together with the caller's notifications about it.

use deskless_auth::Caller;
use deskless_domain::id::TicketId;
use deskless_store::UnreadNotification;
use futures::join;

use super::inbox::{MAX_BATCH, mark_batch_read};
use crate::context::retry_on_conflict;
use crate::tickets::{TicketLocator, load_ticket, read_marks};
use crate::{RequestContext, Result};

/// A ticket's notifications are looked for among this many of the newest unread ones.
const UNREAD_EXAMINED: usize = 1000;

/// Marks a ticket as read for the caller, with their notifications about it. Only staff have read marks, so
/// anyone else gets `Forbidden` after their notifications are marked.
///
/// If it marked any notifications, it returns how many unread ones are left. A count from the index could still
/// include the marked ones.
pub async fn mark_ticket_read(context: &RequestContext, locator: &TicketLocator) -> Result<Option<usize>> {
    let (marked, unread_left) =
        join!(read_marks::mark_read(context, locator), mark_notifications_read(context, locator));
    marked.and(unread_left)
}

async fn mark_notifications_read(context: &RequestContext, locator: &TicketLocator) -> Result<Option<usize>> {
    let mut work = context.begin();
    let (_, ticket) = load_ticket(&mut work, locator, |_, _| {}).await?;
    let caller = work.caller().await?;
    if caller.api_key().is_some() {
        return Ok(None);
    }
    let mut unread = work.table.unread_notifications(caller.person().id, UNREAD_EXAMINED).await?;
    if let Some(company) = caller.only_company() {
        unread.retain(|other| other.ticket.is_none_or(|ticket| ticket.company_number() == company.number()));
    }
    let marked = retry_on_conflict(|| mark_those_about(context, &caller, ticket.id, &unread)).await?;
    Ok((marked > 0).then(|| unread.len() - marked))
}

async fn mark_those_about(
    context: &RequestContext,
    caller: &Caller,
    ticket: TicketId,
    unread: &[UnreadNotification],
) -> Result<usize> {
    let candidates =
        unread.iter().filter(|notification| notification.ticket.is_none_or(|about| about == ticket));
    let ids: Vec<_> = candidates.map(|notification| notification.id).take(MAX_BATCH).collect();
    mark_batch_read(&mut context.begin(), caller, &ids, |notification| notification.ticket == ticket).await
}
