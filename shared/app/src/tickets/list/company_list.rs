//! One page of a company's tickets, from its queue or its indexes, with what is shown beside them.

use std::sync::Arc;

use deskless_auth::policy::CompanyAccess;
use deskless_domain::companies::config::CompanyConfig;
use deskless_domain::id::PersonId;
use deskless_store::{BatchLoader, Page, keys};
use futures::try_join;

use super::company_page::{ListedTicket, company_page};
use super::index_choice::lists_are_exact;
use super::last_message::{LastMessages, load_last_messages, prefetch_last_message};
use super::request::{ListMode, ListRequest};
use crate::companies::config::load_config;
use crate::context::UnitOfWork;
use crate::identity::summaries::load_summaries;
use crate::tickets::TicketView;
use crate::tickets::organization_filter::apply_organization_filter;
use crate::tickets::queue::Queue;
use crate::{Paginated, PersonSummaries, RequestContext, Result};

/// One page of tickets, with what the inbox shows beside them.
pub struct TicketListing {
    pub tickets: Paginated<TicketView>,
    /// The requesters and the assignees.
    pub people: PersonSummaries,
    pub last_messages: LastMessages,
    /// Only for staff in their own company.
    pub queue: Option<Queue>,
}

impl TicketListing {
    pub(super) fn of(tickets: Paginated<TicketView>) -> Self {
        Self {
            tickets,
            people: PersonSummaries::default(),
            last_messages: LastMessages::default(),
            queue: None,
        }
    }
}

pub(super) async fn list_for_company(
    work: &mut UnitOfWork<'_>,
    access: &CompanyAccess,
    mut request: ListRequest<'_>,
) -> Result<TicketListing> {
    let context = work.context;
    work.loader.prefetch(keys::company_config(access.company_id()));
    let filter_config = apply_company_filters(work, access, &mut request).await?;
    let (config, (page, queue)) =
        try_join!(load_config(work, access), read_page(context, access, &mut request, filter_config))?;

    let people = prefetch_details(&mut work.loader, &page, request.mode);
    let people = load_summaries(work, access, people).await?;
    let Paginated { items, next } = context.paginated(request.page_request, page);
    let (tickets, matches): (Vec<_>, Vec<_>) =
        items.into_iter().map(|item| (item.ticket, item.found)).unzip();
    let last_messages = match request.mode {
        ListMode::Api => LastMessages::default(),
        ListMode::Inbox => load_last_messages(&mut work.loader, &tickets).await?,
    };

    let config = Arc::new(config);
    let mut items = Vec::new();
    for (ticket, found) in tickets.into_iter().zip(matches) {
        items.push(TicketView { found, ..TicketView::load(work, ticket, config.clone()).await? });
    }
    Ok(TicketListing { tickets: Paginated { items, next }, people, last_messages, queue })
}

/// Adds the filters that depend on the company, and fails if any filter is invalid. Returns the company's config
/// if a filter needs it.
async fn apply_company_filters(
    work: &mut UnitOfWork<'_>,
    access: &CompanyAccess,
    request: &mut ListRequest<'_>,
) -> Result<Option<Arc<CompanyConfig>>> {
    let ListRequest { query, parsed, errors, .. } = request;
    query.apply_time_filters(&mut parsed.filter, access.time_zone());
    let mut filter_config = None;
    if query.needs_config() {
        let config = load_config(work, access).await?;
        query.apply_config_filters(&mut parsed.filter, &config, errors);
        filter_config = Some(Arc::new(config));
    }
    errors.clone().finish()?;
    Ok(filter_config)
}

/// Also returns the queue, if the page came from it or the inbox needs it for its counts.
async fn read_page(
    context: &RequestContext,
    access: &CompanyAccess,
    request: &mut ListRequest<'_>,
    config: Option<Arc<CompanyConfig>>,
) -> Result<(Page<ListedTicket>, Option<Queue>)> {
    if access.is_staff() && request.lists_from_queue() {
        let (page, queue) = page_from_queue(context, access, request, config).await?;
        return Ok((page, Some(queue)));
    }
    let needs_counts = access.is_staff() && request.mode == ListMode::Inbox;
    let queue_for_counts = async {
        if needs_counts { Queue::load(&context.app.table, access).await.map(Some) } else { Ok(None) }
    };
    try_join!(page_from_indexes(context, access, request, config), queue_for_counts)
}

async fn page_from_queue(
    context: &RequestContext,
    access: &CompanyAccess,
    request: &mut ListRequest<'_>,
    config: Option<Arc<CompanyConfig>>,
) -> Result<(Page<ListedTicket>, Queue)> {
    let table = &context.app.table;
    let load_members = apply_organization_filter(table, access, &request.query, &mut request.parsed.filter);
    let (queue, ()) = try_join!(Queue::load(table, access), load_members)?;
    let pagination = request.pagination(true);
    let page = company_page(context, access, &request.parsed, config, Some(&queue), pagination).await?;
    Ok((page, queue))
}

async fn page_from_indexes(
    context: &RequestContext,
    access: &CompanyAccess,
    request: &mut ListRequest<'_>,
    config: Option<Arc<CompanyConfig>>,
) -> Result<Page<ListedTicket>> {
    apply_organization_filter(&context.app.table, access, &request.query, &mut request.parsed.filter).await?;
    let filter = &request.parsed.filter;
    if filter.matches_nothing {
        return Ok(Page::default());
    }
    let pagination = request.pagination(lists_are_exact(access, filter));
    company_page(context, access, &request.parsed, config, None, pagination).await
}

/// Returns the people whom the page names. The inbox's last messages are prefetched, so that one round trip reads
/// both.
fn prefetch_details(loader: &mut BatchLoader, page: &Page<ListedTicket>, mode: ListMode) -> Vec<PersonId> {
    let mut people = Vec::new();
    for (_, ListedTicket { ticket, .. }) in &page.rows {
        match mode {
            ListMode::Api => people.extend(ticket.readable_requester()),
            ListMode::Inbox => {
                people.extend(ticket.requester.into_iter().chain(ticket.assignee));
                prefetch_last_message(loader, ticket);
            }
        }
    }
    people
}
