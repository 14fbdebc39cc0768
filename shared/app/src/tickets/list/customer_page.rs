//! Reading one page of the tickets that the caller requested, across all companies.

use std::collections::HashMap;
use std::sync::Arc;

use deskless_auth::Caller;
use deskless_auth::policy::Protected;
use deskless_domain::id::CompanyId;
use deskless_domain::input::ValidationErrors;
use deskless_domain::search::SearchQuery;
use deskless_domain::tickets::Ticket;
use deskless_domain::tickets::filter::TicketFilter;
use deskless_store::{Page, Pagination, keys, lists};

use super::request::ListRequest;
use super::search::{Hit, SearchPage};
use super::with_settings::TicketWithSettings;
use crate::companies::config::load_config;
use crate::context::UnitOfWork;
use crate::tickets::query::ParsedQuery;
use crate::tickets::{TicketQuery, TicketView};
use crate::{Error, RequestContext, Result};

/// Newest first, whatever the query's sort. The other orders depend on what only staff know.
pub(super) async fn requested_tickets(
    context: &RequestContext,
    query: &ParsedQuery,
    pagination: Pagination,
) -> Result<Page<Protected<Ticket>>> {
    if query.filter.matches_nothing {
        return Ok(Page::default());
    }
    let mut list = lists::requested_by(context.claims()?.person);
    if let Some(words) = &query.words {
        list = list.containing(words.clone(), false);
    }
    let matching = |ticket: Protected<Ticket>| ticket.matches(&query.filter).then_some(ticket);
    Ok(context.app.table.page(&list.read_only(), pagination, matching).await?)
}

/// Authorizes each ticket of a page against its own company, and drops those that the caller may not see.
pub(crate) async fn authorize_across_companies(
    work: &mut UnitOfWork<'_>,
    caller: &Caller,
    page: Page<Protected<Ticket>>,
) -> Result<Page<TicketWithSettings>> {
    let mut companies: HashMap<CompanyId, _> =
        page.rows.iter().map(|(_, ticket)| (ticket.company(), None)).collect();
    for company in companies.keys() {
        work.loader.prefetch(keys::company(*company));
        work.loader.prefetch(keys::company_config(*company));
    }
    for (company, loaded) in &mut companies {
        let access = match work.company_access_by_id(Some(caller), *company).await {
            Err(Error::Denied(_)) => continue,
            access => access?,
        };
        *loaded = Some((Arc::new(load_config(work, &access).await?), access));
    }
    Ok(page.filter_map(|ticket| {
        let (config, access) = companies.get(&ticket.company())?.as_ref()?;
        Some(TicketWithSettings::new(access, access.ticket(Some(ticket)).ok()?, config.clone()))
    }))
}

pub(super) async fn to_views(
    work: &mut UnitOfWork<'_>,
    caller: &Caller,
    query: &TicketQuery,
    page: Page<Protected<Ticket>>,
) -> Result<Page<TicketView>> {
    let page = authorize_and_filter(work, caller, query, page).await?;
    Ok(page.filter_map(|entry| Some(TicketView::new(work, entry.ticket, entry.config, None))))
}

pub(super) async fn search_across_companies(
    work: &mut UnitOfWork<'_>,
    caller: &Caller,
    request: &ListRequest<'_>,
    search: &SearchQuery,
) -> Result<Page<TicketView>> {
    let mut hits = SearchPage::new(work.table, search, request.pagination(false));
    while let Some(pagination) = hits.next_pass() {
        let page = requested_tickets(work.context, &request.parsed, pagination).await?;
        hits.add(authorize_and_filter(work, caller, &request.query, page).await?).await?;
    }
    Ok(hits.into_page().filter_map(|Hit { entry, found }| {
        Some(TicketView { found: Some(found), ..TicketView::new(work, entry.ticket, entry.config, None) })
    }))
}

/// Authorizes the page, and applies the filters that differ from company to company.
async fn authorize_and_filter(
    work: &mut UnitOfWork<'_>,
    caller: &Caller,
    query: &TicketQuery,
    page: Page<Protected<Ticket>>,
) -> Result<Page<TicketWithSettings>> {
    let page = authorize_across_companies(work, caller, page).await?;
    Ok(page.filter_map(|entry| {
        // If a company does not know an issue type or field in the query, none of its tickets match.
        let mut filter = TicketFilter::default();
        let mut errors = ValidationErrors::default();
        query.apply_time_filters(&mut filter, &entry.time_zone);
        query.apply_config_filters(&mut filter, &entry.config, &mut errors);
        let is_match = errors.is_empty() && entry.ticket.to_row().matches(&filter);
        is_match.then_some(entry)
    }))
}
