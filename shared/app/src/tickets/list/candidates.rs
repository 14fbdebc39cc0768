//! Choosing the list whose tickets a page examines. The search index narrows it for words, tags and custom fields.

use deskless_auth::policy::CompanyAccess;
use deskless_domain::search::{AnyTerm, TermLookup};
use deskless_domain::tickets::Ticket;
use deskless_store::lists::{StatusPartitions, TicketList};
use deskless_store::{ListQuery, Pagination, Table, lists};
use futures::try_join;

use super::index_choice::lists_to_read;
use crate::Result;
use crate::tickets::query::ParsedQuery;
use crate::tickets::queue::Queue;

/// A list that has every ticket which the caller may see and which matches `query`.
pub(super) async fn candidate_list(
    table: &Table,
    access: &CompanyAccess,
    query: &ParsedQuery,
    queue: Option<&Queue>,
    pagination: &Pagination,
) -> Result<ListQuery<Ticket>> {
    match queue {
        Some(queue) => from_queue(table, access, query, queue).await,
        None => from_indexes(table, access, query, pagination).await,
    }
}

/// The queue's rows have their tags and fields, so only words need the index.
async fn from_queue(
    table: &Table,
    access: &CompanyAccess,
    query: &ParsedQuery,
    queue: &Queue,
) -> Result<ListQuery<Ticket>> {
    let lookups = word_lookups(access, query);
    if lookups.is_empty() || !access.has_search_documents() {
        return Ok(queue.list(&query.filter, query.sort, |_| true));
    }
    let found = table.tickets_with_terms(access.company_id(), &lookups).await?;
    Ok(queue.list(&query.filter, query.sort, |number| found.contains(number)))
}

async fn from_indexes(
    table: &Table,
    access: &CompanyAccess,
    query: &ParsedQuery,
    pagination: &Pagination,
) -> Result<ListQuery<Ticket>> {
    let filter = &query.filter;
    let to_read = lists_to_read(access, filter);
    let statuses = if filter.spam { StatusPartitions::Spam } else { StatusPartitions::Of(&filter.statuses) };
    let mut list = lists::tickets(access.company_id(), &to_read, statuses);
    let mut lookups = word_lookups(access, query);
    lookups.extend(filter.lookups());
    // A customer's search reads only their own lists. So its timing reveals nothing about other tickets or notes.
    if lookups.is_empty() || !access.is_staff() {
        return Ok(list);
    }

    // The search index lags behind the table. So a short list is filtered by tags and fields without it.
    let is_short = async { Ok(!query.has_text() && table.prefetch_if_short(&mut list, pagination).await?) };
    let (is_short, found) = try_join!(is_short, table.tickets_with_terms(access.company_id(), &lookups))?;
    if is_short {
        return Ok(list);
    }
    if !access.has_search_documents() {
        return Ok(table.list_with_legacy_index(list, found, &lookups, pagination.after.as_deref()).await?);
    }
    let has_every_ticket = to_read == [TicketList::All] && filter.statuses.is_empty() && !filter.spam;
    Ok(if has_every_ticket { found.into_list() } else { list.among(found) })
}

fn word_lookups(access: &CompanyAccess, query: &ParsedQuery) -> Vec<AnyTerm> {
    let exact = query.words.iter().flatten().map(|word| vec![TermLookup::Exact(word.clone())]);
    let forgiving = query.search.iter().flat_map(|search| search.lookups(access.search_language()));
    exact.chain(forgiving).collect()
}
