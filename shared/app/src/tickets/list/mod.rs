//! Listing and searching tickets.
//!
//! - A *query* ([`TicketQuery`]) has the filters as the request gives them. A *filter* (`TicketFilter`) is
//!   their validated form.
//! - A *company list* has one company's tickets. Staff get it for their own company, and anyone gets it by
//!   naming a company. `company_list` reads it.
//! - A *customer list* has the tickets that the caller requested, across all companies. `customer_page`
//!   reads it.
//!
//! An index or the queue only proposes tickets. The policy and the filter then check each one, so a page can be shorter
//! than its limit and still have a next page.

mod candidates;
mod company_list;
mod company_page;
mod customer_page;
mod index_choice;
mod last_message;
mod request;
mod search;
mod with_settings;

use deskless_auth::Caller;
use deskless_auth::policy::{Action, AuthorizedTicket, CompanyAccess, Protected};
use deskless_domain::handle::Slug;
use deskless_domain::id::PublicId;
use deskless_domain::tickets::Ticket;
use deskless_store::{Page, keys};
use futures::try_join;

use crate::companies::config::prefetch_own_config;
use crate::context::UnitOfWork;
use crate::tickets::query::ParsedQuery;
use crate::tickets::{TicketQuery, TicketView};
use crate::{PageRequest, Paginated, RequestContext, Result};
use company_list::list_for_company;
use company_page::company_page;
use customer_page::{requested_tickets, search_across_companies, to_views};
use request::{ListMode, ListRequest};

pub use company_list::TicketListing;
pub(super) use customer_page::authorize_across_companies;
pub(super) use index_choice::lists_to_read;

/// The tickets of one company that the caller sees, newest first.
pub async fn list_in_company(
    context: &RequestContext,
    slug: &Slug,
    page_request: &PageRequest,
) -> Result<Paginated<Ticket>> {
    let (_, access) = context.begin().company_access(slug).await?;
    let pagination = context.pagination(page_request)?;
    let page = company_page(context, &access, &ParsedQuery::default(), None, None, pagination).await?;
    Ok(context.paginated(page_request, page).map(|listed| listed.ticket.into_view()))
}

/// Lists tickets, newest first unless the query has a sort. Staff get their company's tickets. A customer gets
/// their own from every company.
pub async fn list(
    context: &RequestContext,
    query: &TicketQuery,
    page_request: &PageRequest,
) -> Result<Paginated<TicketView>> {
    Ok(list_tickets(context, query, page_request, ListMode::Api).await?.tickets)
}

/// Like [`list`], for the inbox. Unless it searches, it takes at most four round trips. So a page of finished
/// tickets is more likely to be short if few of them match the filter.
pub async fn list_for_inbox(
    context: &RequestContext,
    query: &TicketQuery,
    page_request: &PageRequest,
) -> Result<TicketListing> {
    list_tickets(context, query, page_request, ListMode::Inbox).await
}

/// The list that a caller gets if they name no company.
enum DefaultList {
    Company(Box<CompanyAccess>),
    /// The page is set if it was already read together with the caller.
    Customer(Box<Caller>, Option<Page<Protected<Ticket>>>),
}

async fn list_tickets(
    context: &RequestContext,
    query: &TicketQuery,
    page_request: &PageRequest,
    mode: ListMode,
) -> Result<TicketListing> {
    let mut work = context.begin();
    if query.company.is_absent() {
        prefetch_own_config(&mut work);
    }
    let request = ListRequest::parse(&mut work, query, page_request, mode).await?;
    if let Some(slug) = &request.company {
        let (_, access) = work.company_access(slug).await?;
        return list_for_company(&mut work, &access, request).await;
    }
    match choose_default_list(&mut work, &request).await? {
        DefaultList::Company(access) => list_for_company(&mut work, &access, request).await,
        DefaultList::Customer(caller, page) => {
            list_for_customer(&mut work, &caller, request, page).await.map(TicketListing::of)
        }
    }
}

async fn choose_default_list(work: &mut UnitOfWork<'_>, request: &ListRequest<'_>) -> Result<DefaultList> {
    let context = work.context;
    // A caller whose token has no company is most likely a customer, so their list is read in the same round
    // trip.
    let early_page = async {
        if context.company_hint().is_none() && request.parsed.search.is_none() {
            requested_tickets(context, &request.parsed, request.pagination(false)).await.map(Some)
        } else {
            Ok(None)
        }
    };
    let (caller, early_page) = try_join!(work.caller(), early_page)?;
    let is_customer = caller.person().company.is_none() || !caller.may(Action::WorkTickets);
    // An API key never gets its creator's list. Even a cursor into it would reveal something of other
    // companies.
    if is_customer && caller.only_company().is_none() {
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
    let page = match (early_page, &request.parsed.search) {
        (Some(page), _) => to_views(work, caller, &request.query, page).await?,
        (None, Some(search)) => search_across_companies(work, caller, &request, search).await?,
        (None, None) => {
            let page = requested_tickets(work.context, &request.parsed, request.pagination(false)).await?;
            to_views(work, caller, &request.query, page).await?
        }
    };
    Ok(work.context.paginated(request.page_request, page))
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
