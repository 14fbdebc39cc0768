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
use deskless_auth::policy::{Action, AuthorizedTicket, CompanyAccess, Protected};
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
use crate::companies::config::{load_config, prefetch_own_config};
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

/// A list request after its query has been parsed.
struct ListRequest<'a> {
    query: &'a TicketQuery,
    page_request: &'a PageRequest,
    mode: ListMode,
    filter: TicketFilter,
    /// The words to search for.
    words: Option<Vec<String>>,
    pagination: Pagination,
    /// The errors so far. They are reported later, together with those that only the company's config
    /// reveals.
    errors: ValidationErrors,
}

/// The list that a caller gets if they name no company.
enum DefaultList {
    Company(Box<CompanyAccess>),
    /// The page is set if it was already read together with the caller.
    Customer(Box<Caller>, Option<Page<Protected<Ticket>>>),
}

impl ListRequest<'_> {
    /// `is_exact` says that nearly every row that is read will match the filter.
    fn pagination(&self, is_exact: bool) -> Pagination {
        match self.mode {
            ListMode::Quick => self.pagination.single_pass(is_exact),
            ListMode::Thorough => self.pagination.clone(),
        }
    }
}

async fn list_tickets(
    context: &RequestContext,
    query: &TicketQuery,
    page_request: &PageRequest,
    mode: ListMode,
) -> Result<(Paginated<TicketView>, PersonSummaries)> {
    let mut work = context.begin();
    let mut errors = ValidationErrors::default();
    let (filter, words) = query.filter(context.person()?, &mut errors);
    let slug = errors.optional(&query.company);
    // An invalid limit or cursor fails the request at once, together with the errors found so far.
    let pagination = context
        .pagination(page_request)
        .or_else(|_| context.finish_with_pagination(page_request, errors.clone()))?;
    if words.as_ref().is_some_and(Vec::is_empty) {
        // The search has only punctuation, which matches no ticket.
        work.caller().await?;
        errors.finish()?;
        return Ok((Paginated::single_page([]), PersonSummaries::default()));
    }

    let request = ListRequest { query, page_request, mode, filter, words, pagination, errors };
    if let Some(slug) = slug {
        let (_, access) = work.company_access(&slug).await?;
        return list_for_company(&mut work, &access, request).await;
    }
    match choose_default_list(&mut work, &request).await? {
        DefaultList::Company(access) => list_for_company(&mut work, &access, request).await,
        DefaultList::Customer(caller, page) => {
            let tickets = list_for_customer(&mut work, &caller, request, page).await?;
            Ok((tickets, PersonSummaries::default()))
        }
    }
}

async fn choose_default_list(work: &mut UnitOfWork<'_>, request: &ListRequest<'_>) -> Result<DefaultList> {
    let context = work.context;
    prefetch_own_config(work);
    // A caller whose token has no company is most likely a customer, so their list is read in the same round
    // trip.
    let early_page = async {
        if context.company_hint().is_none() {
            requested_tickets(context, request).await.map(Some)
        } else {
            Ok(None)
        }
    };
    let (caller, early_page) = try_join!(work.caller(), early_page)?;
    let is_customer = caller.person().company.is_none() || !caller.may(Action::WorkTickets);
    // An API key never gets its creator's list. Even a cursor into it would reveal something of other
    // companies.
    if is_customer && caller.api_key().is_none() {
        return Ok(DefaultList::Customer(Box::new(caller), early_page));
    }
    Ok(DefaultList::Company(Box::new(caller.own_company()?)))
}

async fn list_for_customer(
    work: &mut UnitOfWork<'_>,
    caller: &Caller,
    request: ListRequest<'_>,
    early_page: Option<Page<Protected<Ticket>>>,
) -> Result<Paginated<TicketView>> {
    request.errors.clone().finish()?;
    let page = match early_page {
        Some(page) => page,
        None => requested_tickets(work.context, &request).await?,
    };
    let page = show_across_companies(work, caller, request.query, page).await?;
    Ok(work.context.paginated(request.page_request, page))
}

async fn list_for_company(
    work: &mut UnitOfWork<'_>,
    access: &CompanyAccess,
    mut request: ListRequest<'_>,
) -> Result<(Paginated<TicketView>, PersonSummaries)> {
    let context = work.context;
    work.loader.prefetch(keys::company_config(access.company_id()));
    if request.query.needs_config() {
        let config = load_config(work, access).await?;
        request.query.apply_config_filters(&mut request.filter, &config, &mut request.errors);
    }
    request.errors.clone().finish()?;

    let words = request.words.as_deref();
    let pagination = request.pagination(words.is_none() && are_exact(access, &request.filter));
    let (config, page) = try_join!(
        load_config(work, access),
        company_page(context, access, &request.filter, words, pagination)
    )?;

    let people_on = |(_, ticket): &(String, AuthorizedTicket)| match request.mode {
        ListMode::Thorough => [ticket.readable_requester(), None],
        ListMode::Quick => [ticket.requester, ticket.assignee],
    };
    let people = page.rows.iter().flat_map(people_on).flatten().collect();
    let (summaries, page) = try_join!(
        load_summaries(work, access, people),
        without_hidden_matches(context, access, words, page)
    )?;

    let Paginated { items: tickets, next } = context.paginated(request.page_request, page);
    let config = Arc::new(config);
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
    request: &ListRequest<'_>,
) -> Result<Page<Protected<Ticket>>> {
    let mut list = lists::requested_by(context.claims()?.person);
    if let Some(words) = &request.words {
        list = list.containing(words.clone(), false);
    }
    let matching = |ticket: Protected<Ticket>| ticket.matches(&request.filter).then_some(ticket);
    Ok(context.app.table.page(&list, request.pagination(false), matching).await?)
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
        Some(access.ticket(Some(ticket)).ok()?.with_config(config.clone()))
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
