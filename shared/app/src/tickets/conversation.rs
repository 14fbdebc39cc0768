//! Reading a ticket's conversation, together with those of the tickets that were merged into it.
//!
//! Only staff see a ticket's `merged`. So for a customer, these functions read the ticket's own records alone.

use deskless_auth::policy::AuthorizedTicket;
use deskless_domain::tickets::Ticket;
use deskless_domain::tickets::conversation::{Attachment, Comment};
use deskless_store::{Page, Pagination, Table, keys, lists};
use futures::{TryFutureExt, try_join};

use crate::Result;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Order {
    OldestFirst,
    NewestFirst,
}

/// The merged tickets that still exist.
async fn merged_tickets(table: &Table, survivor: &AuthorizedTicket) -> Result<Vec<Ticket>> {
    let tickets = table.loader().get_all(survivor.merged.iter().copied().map(keys::ticket).collect()).await?;
    Ok(tickets.into_iter().filter_map(|ticket| survivor.open_merged(ticket)).collect())
}

/// A merged ticket's description and resolution appear as comments.
pub(crate) async fn comment_page(
    table: &Table,
    ticket: &AuthorizedTicket,
    order: Order,
    pagination: Pagination,
) -> Result<Page<Comment>> {
    let list = lists::comments_of(ticket.conversation_ids(), ticket.is_staff_view());
    let list = if order == Order::NewestFirst { list.newest_first() } else { list };
    let open = |comment| ticket.open::<Comment>(Some(comment)).ok();
    let (page, merged) =
        try_join!(table.page(&list, pagination.clone(), open).err_into(), merged_tickets(table, ticket))?;
    if ticket.merged.is_empty() {
        return Ok(page);
    }
    let exists =
        |comment: &Comment| comment.ticket == ticket.id || merged.iter().any(|it| it.id == comment.ticket);
    let page = page.filter_map(|comment| Some(comment).filter(exists));
    Ok(with_extra_comments(page, merged.iter().flat_map(Ticket::own_messages), order, &pagination))
}

/// The completed files. One that came with a merged ticket's description is given that message as its comment.
pub(crate) async fn file_page(
    table: &Table,
    ticket: &AuthorizedTicket,
    order: Order,
    pagination: Pagination,
) -> Result<Page<Attachment>> {
    let list = lists::attachments_of(ticket.conversation_ids(), ticket.is_staff_view());
    let list = if order == Order::NewestFirst { list.newest_first() } else { list };
    let open = |file| ticket.open::<Attachment>(Some(file)).ok().filter(|file| file.complete);
    let (page, merged) =
        try_join!(table.page(&list, pagination, open).err_into(), merged_tickets(table, ticket))?;
    Ok(page.filter_map(|file| {
        if file.ticket == ticket.id {
            return Some(file);
        }
        let owner = merged.iter().find(|merged| merged.id == file.ticket)?;
        Some(Attachment { comment: file.comment.or(Some(owner.description_id())), ..file })
    }))
}

/// Adds those of `extra` that sort into this page, and ends the page earlier if it has become too long.
fn with_extra_comments(
    mut page: Page<Comment>,
    extra: impl Iterator<Item = Comment>,
    order: Order,
    pagination: &Pagination,
) -> Page<Comment> {
    let compare = |a: &String, b: &String| if order == Order::NewestFirst { b.cmp(a) } else { a.cmp(b) };
    let is_on_page = |position: &String| {
        pagination.after.as_ref().is_none_or(|after| compare(after, position).is_lt())
            && page.next.as_ref().is_none_or(|next| compare(position, next).is_le())
    };
    let rows = extra.map(|comment| (comment.id.to_string(), comment));
    let rows: Vec<_> = rows.filter(|(position, _)| is_on_page(position)).collect();
    page.rows.extend(rows);
    page.rows.sort_by(|(a, _), (b, _)| compare(a, b));

    // A response is JSON inside a JSON string, which at most doubles its size.
    let mut bytes = 0;
    let fits = |(_, comment): &&(String, Comment)| {
        bytes += 2 * serde_json::to_vec(&comment.body).map_or(0, |json| json.len());
        bytes <= pagination.max_bytes
    };
    let kept = page.rows.iter().take(pagination.limit).take_while(fits).count().max(1);
    if kept < page.rows.len() {
        page.rows.truncate(kept);
        page.next = page.rows.last().map(|(position, _)| position.clone());
    }
    page
}
