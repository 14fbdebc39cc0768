//! Listing and searching tickets.
//!
//! - A *query* ([`TicketQuery`]) has the filters as the request gives them. A *filter* (`TicketFilter`) is
//!   their validated form.
//! - A *company list* has one company's tickets. Staff get it for their own company, and anyone gets it by
//!   naming a company. `company_page` reads it.
//! - A *customer list* has the tickets that the caller requested, across all companies. `customer_page`
//!   reads it.
//!
//! An index or the queue only proposes tickets. The policy and the filter then check each one, so a page can be shorter
//! than its limit and still have a next page.

use std::sync::Arc;

use deskless_auth::Caller;
use deskless_auth::policy::{Action, AuthorizedTicket, CompanyAccess, Protected};
use deskless_domain::companies::config::CompanyConfig;
use deskless_domain::handle::Slug;
use deskless_domain::id::PublicId;
use deskless_domain::input::ValidationErrors;
use deskless_domain::tickets::Ticket;
use deskless_store::{Page, Pagination, keys};
use futures::future::OptionFuture;
use futures::try_join;

use super::company_page::{company_page, without_hidden_matches};
use super::customer_page::{requested_tickets, show_across_companies};
use super::last_message::{LastMessages, load_last_messages, prefetch_last_message};
use super::list_choice::are_exact;
use super::organization_filter::apply_organization_filter;
use super::query::ParsedQuery;
use super::queue::Queue;
use super::views::complete_from_view;
use super::{TicketQuery, TicketView};
use crate::companies::config::{load_config, prefetch_own_config};
use crate::context::UnitOfWork;
use crate::identity::summaries::load_summaries;
use crate::{PageRequest, Paginated, PersonSummaries, RequestContext, Result};

/// One page of tickets, with what the inbox shows beside them.
pub struct TicketListing {
    pub tickets: Paginated<TicketView>,
    /// The requesters and the assignees.
    pub people: PersonSummaries,
    pub last_messages: LastMessages,
    /// Only for staff in their own company.
    pub queue: Option<Queue>,
}

/// The tickets of one company that the caller sees, newest first.
pub async fn list_in_company(
    context: &RequestContext,
    slug: &Slug,
    page_request: &PageRequest,
) -> Result<Paginated<Ticket>> {
    let (_, access) = context.begin().company_access(slug).await?;
    let pagination = context.pagination(page_request)?;
    let page = company_page(context, &access, &ParsedQuery::default(), None, None, pagination).await?;
    Ok(context.paginated(page_request, page).map(AuthorizedTicket::into_view))
}

/// Lists tickets, newest first unless the query has a sort. Staff get their company's tickets. A customer gets
/// their own from every company.
pub async fn list(
    context: &RequestContext,
    query: &TicketQuery,
    page_request: &PageRequest,
) -> Result<Paginated<TicketView>> {
    Ok(list_tickets(context, query, page_request, ListMode::Thorough).await?.tickets)
}

/// Like [`list`], for the inbox. It takes at most four round trips, so a page of finished tickets with a rare
/// filter is more often short.
pub async fn list_for_inbox(
    context: &RequestContext,
    query: &TicketQuery,
    page_request: &PageRequest,
) -> Result<TicketListing> {
    list_tickets(context, query, page_request, ListMode::Inbox).await
}

#[derive(Clone, Copy, PartialEq)]
enum ListMode {
    Thorough,
    Inbox,
}

/// A list request after its query has been parsed.
struct ListRequest<'a> {
    query: TicketQuery,
    parsed: ParsedQuery,
    page_request: &'a PageRequest,
    mode: ListMode,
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

impl TicketListing {
    fn of(tickets: Paginated<TicketView>) -> Self {
        Self {
            tickets,
            people: PersonSummaries::default(),
            last_messages: LastMessages::default(),
            queue: None,
        }
    }
}

impl ListRequest<'_> {
    /// `is_exact` says that nearly every row that is read will match the filter.
    fn pagination(&self, is_exact: bool) -> Pagination {
        match self.mode {
            ListMode::Inbox => self.pagination.single_pass(is_exact),
            ListMode::Thorough => self.pagination.clone(),
        }
    }

    /// Whether the page comes from the queue. An index serves the rest at a cost that depends on the page alone.
    /// The inbox reads the queue in any case, and uses it wherever it can because an index may lag.
    fn lists_from_queue(&self) -> bool {
        let ParsedQuery { filter, words, sort } = &self.parsed;
        let gains_from_queue = self.mode == ListMode::Inbox || filter.for_staff.is_some();
        sort.is_some() || (gains_from_queue && words.is_none() && filter.is_within_queue())
    }
}

async fn list_tickets(
    context: &RequestContext,
    query: &TicketQuery,
    page_request: &PageRequest,
    mode: ListMode,
) -> Result<TicketListing> {
    let mut work = context.begin();
    let mut errors = ValidationErrors::default();
    let me = context.claims()?.person;
    if query.company.is_absent() {
        prefetch_own_config(&mut work);
    }
    let query = complete_from_view(&mut work, query, &mut errors).await?;
    let mut parsed = query.parse(me, work.now, &mut errors);
    // A search of only punctuation matches no ticket.
    parsed.filter.matches_nothing |= parsed.words.as_ref().is_some_and(Vec::is_empty);
    let slug = errors.optional(&query.company);
    // An invalid limit or cursor fails the request at once, together with the errors found so far.
    let pagination = context
        .pagination(page_request)
        .or_else(|_| context.finish_with_pagination(page_request, errors.clone()))?;

    let request = ListRequest { query, parsed, page_request, mode, pagination, errors };
    if let Some(slug) = slug {
        let (_, access) = work.company_access(&slug).await?;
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
        if context.company_hint().is_none() {
            requested_tickets(context, &request.parsed, request.pagination(false)).await.map(Some)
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
        None => requested_tickets(work.context, &request.parsed, request.pagination(false)).await?,
    };
    let page = show_across_companies(work, caller, &request.query, page).await?;
    Ok(work.context.paginated(request.page_request, page))
}

async fn list_for_company(
    work: &mut UnitOfWork<'_>,
    access: &CompanyAccess,
    mut request: ListRequest<'_>,
) -> Result<TicketListing> {
    work.loader.prefetch(keys::company_config(access.company_id()));
    let ListRequest { query, parsed, errors, .. } = &mut request;
    query.apply_time_filters(&mut parsed.filter, access.time_zone());
    let mut filter_config = None;
    if query.needs_config() {
        let config = load_config(work, access).await?;
        query.apply_config_filters(&mut parsed.filter, &config, errors);
        filter_config = Some(Arc::new(config));
    }
    errors.clone().finish()?;

    let context = work.context;
    let (config, (page, queue)) =
        try_join!(load_config(work, access), read_page(context, access, &mut request, filter_config))?;
    let mut people = Vec::new();
    for (_, ticket) in &page.rows {
        match request.mode {
            ListMode::Thorough => people.extend(ticket.readable_requester()),
            ListMode::Inbox => {
                people.extend(ticket.requester.into_iter().chain(ticket.assignee));
                prefetch_last_message(&mut work.loader, ticket);
            }
        }
    }
    let (people, page) = try_join!(
        load_summaries(work, access, people),
        without_hidden_matches(context, access, request.parsed.words.as_deref(), page)
    )?;

    let Paginated { items: tickets, next } = context.paginated(request.page_request, page);
    let last_messages = match request.mode {
        ListMode::Thorough => LastMessages::default(),
        ListMode::Inbox => load_last_messages(&mut work.loader, &tickets).await?,
    };
    let config = Arc::new(config);
    let mut items = Vec::new();
    for ticket in tickets {
        items.push(TicketView::load(work, ticket, config.clone()).await?);
    }
    Ok(TicketListing { tickets: Paginated { items, next }, people, last_messages, queue })
}

/// Also returns the queue, if the page came from it or the inbox needs it for its counts.
async fn read_page(
    context: &RequestContext,
    access: &CompanyAccess,
    request: &mut ListRequest<'_>,
    config: Option<Arc<CompanyConfig>>,
) -> Result<(Page<AuthorizedTicket>, Option<Queue>)> {
    let table = &context.app.table;
    let from_queue = access.is_staff() && request.lists_from_queue();
    let needs_queue = from_queue || (access.is_staff() && request.mode == ListMode::Inbox);
    let load_queue =
        async { OptionFuture::from(needs_queue.then(|| Queue::load(table, access))).await.transpose() };
    if from_queue {
        let load_members =
            apply_organization_filter(table, access, &request.query, &mut request.parsed.filter);
        let (queue, ()) = try_join!(load_queue, load_members)?;
        let pagination = request.pagination(request.parsed.words.is_none());
        let page = company_page(context, access, &request.parsed, config, queue.as_ref(), pagination).await?;
        return Ok((page, queue));
    }
    let from_indexes = async {
        apply_organization_filter(table, access, &request.query, &mut request.parsed.filter).await?;
        let ParsedQuery { filter, words, .. } = &request.parsed;
        if filter.matches_nothing {
            return Ok(Page::default());
        }
        let pagination = request.pagination(words.is_none() && are_exact(access, filter));
        company_page(context, access, &request.parsed, config, None, pagination).await
    };
    try_join!(from_indexes, load_queue)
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
