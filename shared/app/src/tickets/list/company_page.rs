//! Reading one page of one company's tickets, with filters and search.

use std::sync::Arc;

use deskless_auth::policy::{AuthorizedTicket, CompanyAccess, Protected};
use deskless_domain::companies::config::CompanyConfig;
use deskless_domain::id::TicketId;
use deskless_domain::search::{SearchMatch, SearchQuery};
use deskless_domain::tickets::Ticket;
use deskless_store::{ListQuery, Page, Pagination, Table, lists};

use super::candidates::candidate_list;
use super::search::SearchPage;
use super::with_settings::TicketWithSettings;
use crate::tickets::query::ParsedQuery;
use crate::tickets::queue::Queue;
use crate::{RequestContext, Result};

/// A position that comes before every ticket in a list that has the highest number first.
const FIRST_POSITION: &str = "999999999999999";

pub(super) struct ListedTicket {
    pub ticket: AuthorizedTicket,
    /// Set if the query has a forgiving search.
    pub found: Option<SearchMatch>,
}

struct CompanyReader<'a> {
    table: &'a Table,
    access: &'a CompanyAccess,
    query: &'a ParsedQuery,
    config: Option<Arc<CompanyConfig>>,
}

/// Takes its candidates from `queue` if there is one, and otherwise from the indexes. `config` is needed only for
/// a filter on custom fields, and for a forgiving search.
pub(super) async fn company_page(
    context: &RequestContext,
    access: &CompanyAccess,
    query: &ParsedQuery,
    config: Option<Arc<CompanyConfig>>,
    queue: Option<&Queue>,
    pagination: Pagination,
) -> Result<Page<ListedTicket>> {
    let table = &context.app.table;
    let list = candidate_list(table, access, query, queue, &pagination).await?;
    let reader = CompanyReader { table, access, query, config };
    let list = reader.with_exact_search(list);
    match &query.search {
        Some(search) => reader.search(&list, search, pagination).await,
        None => {
            let page = reader.page(&list, pagination).await?;
            Ok(page.filter_map(|ticket| Some(ListedTicket { ticket, found: None })))
        }
    }
}

impl CompanyReader<'_> {
    fn with_exact_search(&self, list: ListQuery<Ticket>) -> ListQuery<Ticket> {
        match &self.query.words {
            Some(words) => list.read_only().containing(words.clone(), self.access.is_staff()),
            None => list.read_only(),
        }
    }

    async fn page(&self, list: &ListQuery<Ticket>, pagination: Pagination) -> Result<Page<AuthorizedTicket>> {
        let page = self.table.page(list, pagination, |ticket| self.authorize_and_filter(ticket)).await?;
        self.without_hidden_matches(page).await
    }

    fn authorize_and_filter(&self, ticket: Protected<Ticket>) -> Option<AuthorizedTicket> {
        let mut ticket = self.access.ticket(Some(ticket)).ok()?;
        if let Some(config) = &self.config {
            ticket = ticket.with_config(config.clone()).0;
        }
        ticket.to_row().matches(&self.query.filter).then_some(ticket)
    }

    /// Removes the tickets that exact search finds only by a note that the caller may not read. An agent who sees
    /// a ticket only as its requester must not find it by its notes.
    async fn without_hidden_matches(&self, page: Page<AuthorizedTicket>) -> Result<Page<AuthorizedTicket>> {
        let Some(words) = self.query.words.as_ref().filter(|_| self.access.is_staff()) else {
            return Ok(page);
        };
        let as_customer = page.rows.iter().map(|(_, ticket)| ticket).filter(|ticket| !ticket.is_staff_view());
        let ids: Vec<TicketId> = as_customer.map(|ticket| ticket.id).collect();
        let documents = self.table.search_documents(&ids).await?;
        let has_words =
            |id| documents.get(&id).is_some_and(|document| document.exact.contain_all(words, false));
        Ok(page.filter_map(|ticket| (ticket.is_staff_view() || has_words(ticket.id)).then_some(ticket)))
    }

    /// If the search is a bare number, the ticket with that number comes first, unless the list is sorted.
    async fn search(
        &self,
        list: &ListQuery<Ticket>,
        search: &SearchQuery,
        pagination: Pagination,
    ) -> Result<Page<ListedTicket>> {
        let number = search.ticket_number().filter(|_| self.query.sort.is_none());
        let is_first_page = pagination.after.is_none();
        let mut hits = SearchPage::new(self.table, search, pagination);
        if let Some(number) = number.filter(|_| is_first_page) {
            hits.add(self.numbered_ticket(number).await?).await?;
        }
        while let Some(pagination) = hits.next_pass() {
            let page = self.page(list, pagination).await?;
            let others = page.filter_map(|ticket| (Some(ticket.number()) != number).then_some(ticket));
            hits.add(self.with_settings(others)).await?;
        }
        let page = hits.into_page();
        Ok(page.filter_map(|hit| Some(ListedTicket { ticket: hit.entry.ticket, found: Some(hit.found) })))
    }

    /// A page with only the ticket that has `number`. The next page starts at the top of the whole list.
    async fn numbered_ticket(&self, number: u64) -> Result<Page<TicketWithSettings>> {
        let position = FIRST_POSITION.to_owned();
        let list = self.with_exact_search(lists::tickets_in_order(
            self.access.company_id(),
            [(position.clone(), number)],
        ));
        let page = self.page(&list, Pagination::new(None, 1)).await?;
        Ok(self.with_settings(Page { next: Some(position), ..page }))
    }

    fn with_settings(&self, page: Page<AuthorizedTicket>) -> Page<TicketWithSettings> {
        let empty = || Arc::new(CompanyConfig::empty(self.access.company_id()));
        let config = self.config.clone().unwrap_or_else(empty);
        page.filter_map(|ticket| Some(TicketWithSettings::new(self.access, ticket, config.clone())))
    }
}
