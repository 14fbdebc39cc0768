//! Listing and searching tickets.
//!
//! - A *query* ([`TicketQuery`]) has the filters as the request gives them. A *filter* (`TicketFilter`) is
//!   their validated form.
//! - A *company list* has one company's tickets. Staff get it for their own company, and anyone gets it by
//!   naming a company. `company_page` reads it.
//! - A *customer list* has the tickets that the caller requested, across all companies.
//!
//! An index only proposes tickets. The policy and the filter then check each one, so a page can be shorter
//! than its limit and still have a next page.

use std::collections::HashMap;
use std::sync::Arc;

use deskless_auth::Caller;
use deskless_auth::policy::{Action, AuthorizedTicket, Protected};
use deskless_domain::companies::config::CompanyConfig;
use deskless_domain::handle::Slug;
use deskless_domain::id::{CompanyId, PublicId};
use deskless_domain::input::ValidationErrors;
use deskless_domain::tickets::Ticket;
use deskless_domain::tickets::filter::TicketFilter;
use deskless_store::{Page, Pagination, keys, lists};
use futures::try_join;

use super::company_page::{company_page, without_hidden_matches};
use super::list_choice::are_exact;
use super::{TicketQuery, TicketView};
use crate::companies::config::load_config;
use crate::context::UnitOfWork;
use crate::identity::summaries::load_summaries;
use crate::{Error, PageRequest, Paginated, PersonSummaries, RequestContext, Result};

/// The tickets of one company that the caller sees, newest first.
pub async fn list_in_company(
    context: &RequestContext,
    slug: &Slug,
    page_request: &PageRequest,
) -> Result<Paginated<Ticket>> {
    let (_, access) = context.begin().company_access(slug).await?;
    let page =
        company_page(context, &access, &TicketFilter::default(), None, context.pagination(page_request)?)
            .await?;
    Ok(context.paginated(page_request, page).map(AuthorizedTicket::into_view))
}

/// Lists tickets, newest first. Staff get their company's tickets. A customer gets their own from every
/// company.
pub async fn list(
    context: &RequestContext,
    query: &TicketQuery,
    page_request: &PageRequest,
) -> Result<Paginated<TicketView>> {
    Ok(list_tickets(context, query, page_request, ListMode::Thorough).await?.0)
}

/// Like [`list`], but also returns the people on each ticket, and is meant for an interactive page. It takes
/// at most four round trips, so a page with a rare filter is more often short.
pub async fn list_quick(
    context: &RequestContext,
    query: &TicketQuery,
    page_request: &PageRequest,
) -> Result<(Paginated<TicketView>, PersonSummaries)> {
    list_tickets(context, query, page_request, ListMode::Quick).await
}

#[derive(Clone, Copy, PartialEq)]
enum ListMode {
    Thorough,
    Quick,
}

async fn list_tickets(
    context: &RequestContext,
    query: &TicketQuery,
    page_request: &PageRequest,
    mode: ListMode,
) -> Result<(Paginated<TicketView>, PersonSummaries)> {
    let mut work = context.begin();
    let mut errors = ValidationErrors::default();
    let (mut filter, words) = query.filter(context.person()?, &mut errors);
    let slug = errors.optional(&query.company);
    // What the directory finds wrong comes later, and is reported with the rest unless the paging is at
    // fault.
    let pagination = context
        .pagination(page_request)
        .or_else(|_| context.finish_with_pagination(page_request, errors.clone()))?;
    let pace =
        |exact| if mode == ListMode::Quick { pagination.single_pass(exact) } else { pagination.clone() };
    if words.as_ref().is_some_and(Vec::is_empty) {
        // Only punctuation was asked for, which no ticket is found by.
        work.caller().await?;
        return Ok(errors.finish_with(Some((Paginated::single_page([]), PersonSummaries::default())))?);
    }
    let access = match slug {
        Some(slug) => work.company_access(&slug).await?.1,
        None => {
            let hint = context.company_hint();
            hint.into_iter().for_each(|company| work.loader.prefetch(keys::company_config(company)));
            // Someone who had no company is most likely a customer, so their list is started at once.
            let filed = || requested_tickets(context, &filter, words.clone(), pace(false));
            let (caller, early) = try_join!(work.caller(), async {
                if hint.is_none() { filed().await.map(Some) } else { Ok(None) }
            })?;
            let is_customer = caller.person().company.is_none() || !caller.may(Action::WorkTickets);
            // Even a cursor into its maker's list would tell a key of other companies.
            if is_customer && caller.api_key().is_none() {
                errors.finish()?;
                let page = if let Some(page) = early { page } else { filed().await? };
                let page = show_across_companies(&mut work, &caller, query, page).await?;
                return Ok((context.paginated(page_request, page), PersonSummaries::default()));
            }
            caller.own_company()?
        }
    };
    work.loader.prefetch(keys::company_config(access.company_id()));
    if query.needs_config() {
        query.apply_config_filters(&mut filter, &load_config(&mut work, &access).await?, &mut errors);
    }
    errors.finish()?;
    let (words, pagination) = (words.as_deref(), pace(words.is_none() && are_exact(&access, &filter)));
    let (config, page) = try_join!(
        load_config(&mut work, &access),
        company_page(context, &access, &filter, words, pagination)
    )?;
    let named = |(_, ticket): &(String, AuthorizedTicket)| match mode {
        ListMode::Thorough => [ticket.readable_requester(), None],
        ListMode::Quick => [ticket.requester, ticket.assignee],
    };
    let people = page.rows.iter().flat_map(named).flatten().collect();
    let (summaries, page) = try_join!(
        load_summaries(&mut work, &access, people),
        without_hidden_matches(context, &access, words, page)
    )?;
    let (Paginated { items: tickets, next }, config) =
        (context.paginated(page_request, page), Arc::new(config));
    let mut items = Vec::new();
    for ticket in tickets {
        items.push(TicketView::load(&mut work.loader, ticket, config.clone()).await?);
    }
    Ok((Paginated { items, next }, summaries))
}

/// A list with the one ticket of the company whose `public_id` is `secret`. It is empty if `secret` is
/// `None`.
pub async fn find_by_public_id(
    context: &RequestContext,
    slug: &Slug,
    secret: Option<PublicId>,
) -> Result<Paginated<Ticket>> {
    let mut work = context.begin();
    if let Some(secret) = secret {
        work.loader.prefetch(keys::ticket_by_public_id(secret));
    }
    let (_, access) = work.company_access(slug).await?;
    let Some(secret) = secret else { return Ok(Paginated::single_page([])) };
    let Some(id) = work.loader.claim_owner(keys::ticket_by_public_id(secret)).await? else {
        return Ok(Paginated::single_page([]));
    };
    let ticket = access.ticket_with_secret(work.loader.get(keys::ticket(id)).await?, Some(secret));
    Ok(Paginated::single_page(ticket.ok().map(AuthorizedTicket::into_view)))
}

async fn requested_tickets(
    context: &RequestContext,
    filter: &TicketFilter,
    words: Option<Vec<String>>,
    pagination: Pagination,
) -> Result<Page<Protected<Ticket>>> {
    let list = lists::requested_by(context.claims()?.person);
    let list = if let Some(words) = words { list.containing(words, false) } else { list };
    Ok(context.app.table.page(&list, pagination, |ticket| ticket.matches(filter).then_some(ticket)).await?)
}

/// Authorizes each ticket of a page against its own company, and drops those that the caller may not see.
pub(crate) async fn open_across_companies(
    work: &mut UnitOfWork<'_>,
    caller: &Caller,
    page: Page<Protected<Ticket>>,
) -> Result<Page<(AuthorizedTicket, Arc<CompanyConfig>)>> {
    let mut companies: HashMap<CompanyId, _> =
        page.rows.iter().map(|(_, ticket)| (ticket.company(), None)).collect();
    for company in companies.keys() {
        work.loader.prefetch(keys::company(*company));
        work.loader.prefetch(keys::company_config(*company));
    }
    for (company, opened) in &mut companies {
        let access = match work.company_access_by_id(Some(caller), *company).await {
            Err(Error::Denied(_)) => continue,
            access => access?,
        };
        *opened = Some((Arc::new(load_config(work, &access).await?), access));
    }
    Ok(page.filter_map(|ticket| {
        let (config, access) = companies.get(&ticket.company())?.as_ref()?;
        Some((access.ticket(Some(ticket)).ok()?, config.clone()))
    }))
}

async fn show_across_companies(
    work: &mut UnitOfWork<'_>,
    caller: &Caller,
    query: &TicketQuery,
    page: Page<Protected<Ticket>>,
) -> Result<Page<TicketView>> {
    Ok(open_across_companies(work, caller, page).await?.filter_map(|(ticket, config)| {
        // If a company does not know an issue type or field in the query, none of its tickets match.
        let mut filter = TicketFilter::default();
        let mut errors = ValidationErrors::default();
        query.apply_config_filters(&mut filter, &config, &mut errors);
        (errors.is_empty() && filter.matches(&ticket)).then(|| TicketView {
            ticket: ticket.into_view(),
            config,
            requester: None,
        })
    }))
}
