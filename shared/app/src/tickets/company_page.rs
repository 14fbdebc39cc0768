//! Reading one page of one company's tickets, with filters and search.

use std::sync::Arc;

use deskless_auth::policy::{AuthorizedTicket, CompanyAccess};
use deskless_domain::companies::config::CompanyConfig;
use deskless_store::lists::StatusPartitions;
use deskless_store::{Page, Pagination, keys, lists};

use super::list_choice::lists_to_read;
use super::query::ParsedQuery;
use super::queue::Queue;
use crate::{RequestContext, Result};

/// Takes its candidates from `queue` if there is one, and otherwise from the indexes. `config` is needed only for
/// a filter on custom fields. If the query has words, the caller must pass the page through
/// [`without_hidden_matches`].
pub(super) async fn company_page(
    context: &RequestContext,
    access: &CompanyAccess,
    query: &ParsedQuery,
    config: Option<Arc<CompanyConfig>>,
    queue: Option<&Queue>,
    pagination: Pagination,
) -> Result<Page<AuthorizedTicket>> {
    let ParsedQuery { filter, words, sort } = query;
    let table = &context.app.table;
    let company = access.company_id();
    let is_staff = access.is_staff();
    let from_indexes =
        || lists::tickets(company, &lists_to_read(access, filter), StatusPartitions::Of(&filter.statuses));
    let mut list = match queue {
        Some(queue) => queue.list(filter, *sort),
        None if is_staff => {
            let terms = words.iter().flatten().cloned().chain(filter.terms()).collect();
            table.most_selective(from_indexes(), company, terms, &pagination).await?
        }
        // A customer's search reads only their own lists. So its timing reveals nothing about other tickets or
        // notes.
        None => from_indexes(),
    };
    if let Some(words) = words {
        list = list.containing(words.clone(), is_staff);
    }
    let authorize_and_filter = |ticket| {
        let mut ticket = access.ticket(Some(ticket)).ok()?;
        if let Some(config) = &config {
            ticket = ticket.with_config(config.clone()).0;
        }
        ticket.to_row().matches(filter).then_some(ticket)
    };
    Ok(table.page(&list.read_only(), pagination, authorize_and_filter).await?)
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
