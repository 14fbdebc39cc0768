//! One page of one company's tickets.

use deskless_auth::policy::{AuthorizedTicket, CompanyAccess};
use deskless_domain::ticket_filter::TicketFilter;
use deskless_store::feeds::{self, Shelves};
use deskless_store::{Page, Window, keys};

use super::lanes;
use crate::{Call, Result};

/// With `words`, the page must still go through [`without_hidden_matches`].
pub(super) async fn search(
    call: &Call,
    access: &CompanyAccess,
    filter: &TicketFilter,
    words: Option<&[String]>,
    window: Window,
) -> Result<Page<AuthorizedTicket>> {
    let (table, is_staff) = (&call.app.table, access.is_staff());
    let mut feed = feeds::tickets(access.company_id(), &lanes(access, filter), Shelves::Of(&filter.statuses));
    // A customer's search stays in their own lane, so its pace tells nothing of other tickets or of notes.
    if is_staff {
        let terms = words.into_iter().flatten().cloned().chain(filter.terms()).collect();
        feed = table.sparsest(feed, access.company_id(), terms, &window).await?;
    }
    if let Some(words) = words {
        feed = feed.containing(words.to_vec(), is_staff);
    }
    let admit = |ticket| access.ticket(Some(ticket)).ok().filter(|ticket| filter.matches(ticket));
    Ok(table.page(&feed, window, admit).await?)
}

/// An agent who sees a ticket only as its requester must not find it by its notes.
pub(super) async fn without_hidden_matches(
    call: &Call,
    access: &CompanyAccess,
    words: Option<&[String]>,
    page: Page<AuthorizedTicket>,
) -> Result<Page<AuthorizedTicket>> {
    let Some(words) = words.filter(|_| access.is_staff()) else { return Ok(page) };
    let (mut reads, mut rows) = (call.app.table.reads(), Vec::new());
    let as_customer = page.rows.iter().filter(|(_, ticket)| !ticket.is_staff_view());
    as_customer.for_each(|(_, ticket)| reads.want(keys::indexed(ticket.id)));
    for (position, ticket) in page.rows {
        if ticket.is_staff_view()
            || reads.get(keys::indexed(ticket.id)).await?.is_some_and(|terms| terms.matches(words, false))
        {
            rows.push((position, ticket));
        }
    }
    Ok(Page { rows, next: page.next })
}
