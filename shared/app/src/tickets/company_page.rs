//! Reading one page of one company's tickets, with filters and search.

use deskless_auth::policy::{AuthorizedTicket, CompanyAccess};
use deskless_domain::tickets::filter::TicketFilter;
use deskless_store::lists::StatusPartitions;
use deskless_store::{Page, Pagination, keys, lists};

use super::list_choice::lists_to_read;
use crate::{RequestContext, Result};

/// If `words` are given, the caller must pass the page through [`without_hidden_matches`].
pub(super) async fn company_page(
    context: &RequestContext,
    access: &CompanyAccess,
    filter: &TicketFilter,
    words: Option<&[String]>,
    pagination: Pagination,
) -> Result<Page<AuthorizedTicket>> {
    let table = &context.app.table;
    let is_staff = access.is_staff();
    let mut list = lists::tickets(
        access.company_id(),
        &lists_to_read(access, filter),
        StatusPartitions::Of(&filter.statuses),
    );
    // A customer's search reads only their own lists. So its timing reveals nothing about other tickets or
    // notes.
    if is_staff {
        let terms = words.into_iter().flatten().cloned().chain(filter.terms()).collect();
        list = table.most_selective(list, access.company_id(), terms, &pagination).await?;
    }
    if let Some(words) = words {
        list = list.containing(words.to_vec(), is_staff);
    }
    let authorize_and_filter =
        |ticket| access.ticket(Some(ticket)).ok().filter(|ticket| filter.matches(ticket));
    Ok(table.page(&list, pagination, authorize_and_filter).await?)
}

/// Removes the tickets that match only by a note that the caller may not read. An agent who sees a ticket
/// only as its requester must not find it by its notes.
pub(super) async fn without_hidden_matches(
    context: &RequestContext,
    access: &CompanyAccess,
    words: Option<&[String]>,
    page: Page<AuthorizedTicket>,
) -> Result<Page<AuthorizedTicket>> {
    let Some(words) = words.filter(|_| access.is_staff()) else { return Ok(page) };
    let mut loader = context.app.table.loader();
    let mut rows = Vec::new();
    let as_customer = page.rows.iter().filter(|(_, ticket)| !ticket.is_staff_view());
    as_customer.for_each(|(_, ticket)| loader.prefetch(keys::ticket_terms(ticket.id)));
    for (position, ticket) in page.rows {
        if ticket.is_staff_view()
            || loader
                .get(keys::ticket_terms(ticket.id))
                .await?
                .is_some_and(|terms| terms.matches(words, false))
        {
            rows.push((position, ticket));
        }
    }
    Ok(Page { rows, next: page.next })
}
