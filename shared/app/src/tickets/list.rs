//! Finding tickets.

use std::collections::HashMap;
use std::sync::Arc;

use deskless_auth::Caller;
use deskless_auth::policy::{Action, AuthorizedTicket, Protected};
use deskless_domain::directory::CompanyConfig;
use deskless_domain::handle::Slug;
use deskless_domain::id::{CompanyId, PublicId};
use deskless_domain::input::ValidationErrors;
use deskless_domain::ticket::Ticket;
use deskless_domain::ticket_filter::TicketFilter;
use deskless_store::{Page, Pagination, feeds, keys};
use futures::try_join;

use super::lanes::are_exact;
use super::search::{search, without_hidden_matches};
use super::{TicketQuery, TicketView};
use crate::call::Attempt;
use crate::{Call, Cards, Error, Listed, Paging, Result};

/// The tickets of one company that the caller sees, newest first.
pub async fn list_at(call: &Call, slug: &Slug, paging: &Paging) -> Result<Listed<Ticket>> {
    let (_, access) = call.attempt().enter(slug).await?;
    let page = search(call, &access, &TicketFilter::default(), None, call.window(paging)?).await?;
    Ok(call.listed(paging, page).map(AuthorizedTicket::into_view))
}

/// For staff their company's tickets, and for a customer their own with every company, newest first.
pub async fn list(call: &Call, query: &TicketQuery, paging: &Paging) -> Result<Listed<TicketView>> {
    Ok(find(call, query, paging, Manner::Thorough).await?.0)
}

/// As [`list`] with the people on each ticket, for someone who is waiting. It takes at most four round
/// trips, so a page with a rare filter is more often short.
pub async fn glance(
    call: &Call,
    query: &TicketQuery,
    paging: &Paging,
) -> Result<(Listed<TicketView>, Cards)> {
    find(call, query, paging, Manner::Glance).await
}

#[derive(Clone, Copy, PartialEq)]
enum Manner {
    Thorough,
    Glance,
}

async fn find(
    call: &Call,
    query: &TicketQuery,
    paging: &Paging,
    manner: Manner,
) -> Result<(Listed<TicketView>, Cards)> {
    let (mut attempt, mut errors) = (call.attempt(), ValidationErrors::default());
    let (mut filter, words) = query.filter(call.person()?, &mut errors);
    let slug = errors.optional(&query.company);
    // What the directory finds wrong comes later, and is reported with the rest unless the paging is at fault.
    let pagination = call.window(paging).or_else(|_| call.window_unless(paging, errors.clone()))?;
    let pace =
        |exact| if manner == Manner::Glance { pagination.single_pass(exact) } else { pagination.clone() };
    if words.as_ref().is_some_and(Vec::is_empty) {
        // Only punctuation was asked for, which no ticket is found by.
        attempt.caller().await?;
        return Ok(errors.finish_with(Some((Listed::whole([]), Cards::default())))?);
    }
    let access = match slug {
        Some(slug) => attempt.enter(&slug).await?.1,
        None => {
            let hint = call.company_hint();
            hint.into_iter().for_each(|company| attempt.reads.prefetch(keys::company_config(company)));
            // Someone who had no company is most likely a customer, so their list is started at once.
            let filed = || filed(call, &filter, words.clone(), pace(false));
            let (caller, early) = try_join!(attempt.caller(), async {
                if hint.is_none() { filed().await.map(Some) } else { Ok(None) }
            })?;
            let is_customer = caller.person().company.is_none() || !caller.may(Action::WorkTickets);
            // Even a cursor into its maker's list would tell a key of other companies.
            if is_customer && caller.api_key().is_none() {
                errors.finish()?;
                let page = if let Some(page) = early { page } else { filed().await? };
                let page = attempt.show_across_companies(&caller, query, page).await?;
                return Ok((call.listed(paging, page), Cards::default()));
            }
            caller.own_company()?
        }
    };
    attempt.reads.prefetch(keys::company_config(access.company_id()));
    if query.names_directory_entries() {
        query.narrow(&mut filter, &attempt.directory(&access).await?, &mut errors);
    }
    errors.finish()?;
    let (words, pagination) = (words.as_deref(), pace(words.is_none() && are_exact(&access, &filter)));
    let (config, page) =
        try_join!(attempt.directory(&access), search(call, &access, &filter, words, pagination))?;
    let named = |(_, ticket): &(String, AuthorizedTicket)| match manner {
        Manner::Thorough => [ticket.readable_requester(), None],
        Manner::Glance => [ticket.requester, ticket.assignee],
    };
    let people = page.rows.iter().flat_map(named).flatten().collect();
    let (summaries, page) =
        try_join!(attempt.cards(&access, people), without_hidden_matches(call, &access, words, page))?;
    let (Listed { items: tickets, next }, config) = (call.listed(paging, page), Arc::new(config));
    let mut items = Vec::new();
    for ticket in tickets {
        items.push(TicketView::load(&mut attempt.reads, ticket, config.clone()).await?);
    }
    Ok((Listed { items, next }, summaries))
}

/// The one ticket of a company that `secret` opens, as a list. `None` opens nothing.
pub async fn find_by_public_id(call: &Call, slug: &Slug, secret: Option<PublicId>) -> Result<Listed<Ticket>> {
    let mut attempt = call.attempt();
    secret.into_iter().for_each(|secret| attempt.reads.prefetch(keys::ticket_by_public_id(secret)));
    let (_, access) = attempt.enter(slug).await?;
    let Some(secret) = secret else { return Ok(Listed::whole([])) };
    let Some(id) = attempt.reads.claim_owner(keys::ticket_by_public_id(secret)).await? else {
        return Ok(Listed::whole([]));
    };
    let ticket = access.ticket_with_secret(attempt.reads.get(keys::ticket(id)).await?, Some(secret));
    Ok(Listed::whole(ticket.ok().map(AuthorizedTicket::into_view)))
}

async fn filed(
    call: &Call,
    filter: &TicketFilter,
    words: Option<Vec<String>>,
    pagination: Pagination,
) -> Result<Page<Protected<Ticket>>> {
    let list = feeds::requested_by(call.claims()?.person);
    let list = if let Some(words) = words { list.containing(words, false) } else { list };
    Ok(call.app.table.page(&list, pagination, |ticket| ticket.matches(filter).then_some(ticket)).await?)
}

impl Attempt<'_> {
    /// Puts each of a page's tickets to the policy with its own company.
    pub(crate) async fn open_across_companies(
        &mut self,
        caller: &Caller,
        page: Page<Protected<Ticket>>,
    ) -> Result<Page<(AuthorizedTicket, Arc<CompanyConfig>)>> {
        let mut companies: HashMap<CompanyId, _> =
            page.rows.iter().map(|(_, ticket)| (ticket.company(), None)).collect();
        for company in companies.keys() {
            self.reads.prefetch(keys::company(*company));
            self.reads.prefetch(keys::company_config(*company));
        }
        for (company, opened) in &mut companies {
            let access = match self.access(Some(caller), *company).await {
                Err(Error::Denied(_)) => continue,
                access => access?,
            };
            *opened = Some((Arc::new(self.directory(&access).await?), access));
        }
        Ok(page.filter_map(|ticket| {
            let (config, access) = companies.get(&ticket.company())?.as_ref()?;
            Some((access.ticket(Some(ticket)).ok()?, config.clone()))
        }))
    }

    async fn show_across_companies(
        &mut self,
        caller: &Caller,
        query: &TicketQuery,
        page: Page<Protected<Ticket>>,
    ) -> Result<Page<TicketView>> {
        Ok(self.open_across_companies(caller, page).await?.filter_map(|(ticket, config)| {
            // A key that one of the companies does not know simply finds nothing there.
            let (mut filter, mut errors) = (TicketFilter::default(), ValidationErrors::default());
            query.narrow(&mut filter, &config, &mut errors);
            (errors.is_empty() && filter.matches(&ticket)).then(|| TicketView {
                ticket: ticket.into_view(),
                directory: config,
                requester: None,
            })
        }))
    }
}
