//! Finding tickets.

use std::collections::HashMap;
use std::sync::Arc;

use deskless_auth::Caller;
use deskless_auth::policy::{Access, Action, Sealed, SeenTicket, TicketReach};
use deskless_domain::directory::Directory;
use deskless_domain::handle::Slug;
use deskless_domain::id::{CompanyId, DepartmentId, PublicId, Ref};
use deskless_domain::input::Problems;
use deskless_domain::ticket::Ticket;
use deskless_domain::ticket_filter::TicketFilter;
use deskless_store::feeds::{self, Shelves, TicketLane};
use deskless_store::{Page, Window, keys};
use futures::try_join;

use super::{Shown, TicketQuery};
use crate::call::Attempt;
use crate::{Call, Error, Listed, Paging, Result};

/// The tickets of one company that the caller sees, newest first.
pub async fn list_at(call: &Call, slug: &Slug, paging: &Paging) -> Result<Listed<Ticket>> {
    let (_, access) = call.attempt().enter(slug).await?;
    let page = search(call, &access, &TicketFilter::default(), None, call.window(paging)?).await?;
    Ok(call.listed(paging, page).map(SeenTicket::into_inner))
}

/// For staff their company's tickets, and for a customer their own with every company, newest first.
pub async fn list(call: &Call, query: &TicketQuery, paging: &Paging) -> Result<Listed<Shown>> {
    let (mut attempt, mut problems) = (call.attempt(), Problems::default());
    let (mut filter, words) = query.filter(call.person()?, &mut problems);
    let (slug, _) = (problems.optional(&query.company), problems.optional(&paging.limit));
    let window = match call.window(paging) {
        Ok(window) => window,
        Err(fault) => return Err(problems.finish().map_or_else(Error::from, |()| fault)),
    };
    if words.as_ref().is_some_and(Vec::is_empty) {
        // Only punctuation was asked for, which no ticket is found by.
        attempt.caller().await?;
        return Ok(problems.finish_with(Some(Listed::whole([])))?);
    }

    let access = match slug {
        Some(slug) => attempt.enter(&slug).await?.1,
        None => {
            let hint = call.company_hint();
            hint.into_iter().for_each(|company| attempt.reads.want(keys::directory(company)));
            // Someone who had no company is most likely a customer, so their list is started at once.
            let filed = || filed(call, &filter, words.clone(), window.clone());
            let (caller, early) = try_join!(attempt.caller(), async {
                if hint.is_none() { filed().await.map(Some) } else { Ok(None) }
            })?;
            if caller.person().company.is_none() || !caller.may(Action::WorkTickets) {
                problems.finish()?;
                let page = if let Some(page) = early { page } else { filed().await? };
                return Ok(call.listed(paging, attempt.show_across_companies(&caller, query, page).await?));
            }
            caller.at_home()?
        }
    };

    attempt.reads.want(keys::directory(access.company_id()));
    if query.names_directory_entries() {
        query.narrow(&mut filter, &attempt.directory(&access).await?, &mut problems);
    }
    problems.finish()?;
    let (directory, page) =
        try_join!(attempt.directory(&access), search(call, &access, &filter, words, window))?;
    let directory = Arc::new(directory);
    Ok(call
        .listed(paging, page)
        .map(|ticket| Shown { record: ticket.into_inner(), directory: directory.clone() }))
}

/// The one ticket of a company that `secret` opens, as a list. `None` opens nothing.
pub async fn find_by_public_id(call: &Call, slug: &Slug, secret: Option<PublicId>) -> Result<Listed<Ticket>> {
    let mut attempt = call.attempt();
    secret.into_iter().for_each(|secret| attempt.reads.want(keys::ticket_by_public_id(secret)));
    let (_, access) = attempt.enter(slug).await?;
    let Some(secret) = secret else { return Ok(Listed::whole([])) };
    let Some(id) = attempt.reads.holder(keys::ticket_by_public_id(secret)).await? else {
        return Ok(Listed::whole([]));
    };
    let ticket = access.ticket_with_secret(attempt.reads.get(keys::ticket(id)).await?, Some(secret));
    Ok(Listed::whole(ticket.ok().map(SeenTicket::into_inner)))
}

/// The narrowest lanes that between them hold every ticket which the caller sees and `filter` admits.
pub(crate) fn lanes(access: &Access, filter: &TicketFilter) -> Vec<TicketLane> {
    // One person's lanes are short. A department's or an assignee's can be long.
    let by_person = filter
        .requester
        .flatten()
        .map(TicketLane::FiledBy)
        .or(filter.collaborator.flatten().map(TicketLane::CollaboratedBy));
    let by_assignee = |wanted: &dyn Fn(Ref) -> bool| {
        filter
            .assignee
            .flatten()
            .filter(|named| wanted(*named))
            .map(|named| TicketLane::AssignedTo(Some(named)))
    };
    let by_department = |wanted: &dyn Fn(DepartmentId) -> bool| {
        filter.department.flatten().filter(|id| wanted(*id)).map(TicketLane::InDepartment)
    };
    match access.ticket_reach() {
        TicketReach::All => {
            let unassigned = filter.assignee.map(TicketLane::AssignedTo);
            vec![
                by_person
                    .or(by_assignee(&|_| true))
                    .or(by_department(&|_| true))
                    .or(unassigned)
                    .unwrap_or(TicketLane::All),
            ]
        }
        // A long lane that is not the agent's own could hold nothing that they see.
        TicketReach::Agent(agent, departments) => {
            match by_person
                .or(by_assignee(&|named| named.names(agent)))
                .or(by_department(&|id| departments.contains(&id)))
            {
                Some(lane) => vec![lane],
                None => {
                    let own = [
                        TicketLane::AssignedTo(Some(agent.into())),
                        TicketLane::FiledBy(agent.into()),
                        TicketLane::CollaboratedBy(agent.into()),
                    ];
                    own.into_iter().chain(departments.into_iter().map(TicketLane::InDepartment)).collect()
                }
            }
        }
        TicketReach::Filed(requester) => vec![TicketLane::FiledBy(requester.into())],
        TicketReach::Nothing => Vec::new(),
    }
}

async fn search(
    call: &Call,
    access: &Access,
    filter: &TicketFilter,
    words: Option<Vec<String>>,
    window: Window,
) -> Result<Page<SeenTicket>> {
    let (table, is_staff) = (&call.app.table, access.is_staff());
    let mut feed = feeds::tickets(access.company_id(), &lanes(access, filter), Shelves::Of(&filter.statuses));
    // A customer's search stays in their own lane, so its pace tells nothing of other tickets or of notes.
    if is_staff {
        let terms = words.iter().flatten().cloned().chain(filter.terms()).collect();
        feed = table.sparsest(feed, access.company_id(), terms, window.after.as_deref()).await?;
    }
    if let Some(words) = &words {
        feed = feed.containing(words.clone(), is_staff);
    }
    let mut page = table
        .page(&feed, window, |ticket| access.ticket(Some(ticket)).ok().filter(|ticket| filter.admits(ticket)))
        .await?;

    // An agent who sees a ticket only as its requester must not find it by its notes.
    if let Some(words) = words.filter(|_| is_staff) {
        let (mut reads, mut rows) = (table.reads(), Vec::new());
        page.rows
            .iter()
            .filter(|(_, ticket)| !ticket.as_staff())
            .for_each(|(_, ticket)| reads.want(keys::indexed(ticket.id)));
        for (position, ticket) in page.rows {
            if ticket.as_staff()
                || reads
                    .get(keys::indexed(ticket.id))
                    .await?
                    .is_some_and(|terms| terms.matches(&words, false))
            {
                rows.push((position, ticket));
            }
        }
        page.rows = rows;
    }
    Ok(page)
}

async fn filed(
    call: &Call,
    filter: &TicketFilter,
    words: Option<Vec<String>>,
    window: Window,
) -> Result<Page<Sealed<Ticket>>> {
    let feed = feeds::filed_by(call.claims()?.person);
    let feed = if let Some(words) = words { feed.containing(words, false) } else { feed };
    Ok(call.app.table.page(&feed, window, |ticket| ticket.fits(filter).then_some(ticket)).await?)
}

impl Attempt<'_> {
    /// Puts each of a page's tickets to the policy with its own company.
    pub(crate) async fn open_across_companies(
        &mut self,
        caller: &Caller,
        page: Page<Sealed<Ticket>>,
    ) -> Result<Page<(SeenTicket, Arc<Directory>)>> {
        let mut companies: HashMap<CompanyId, _> =
            page.rows.iter().map(|(_, ticket)| (ticket.company(), None)).collect();
        for company in companies.keys() {
            self.reads.want(keys::company(*company));
            self.reads.want(keys::directory(*company));
        }
        for (company, opened) in &mut companies {
            let access = match self.access(Some(caller), *company).await {
                Err(Error::Denied(_)) => continue,
                access => access?,
            };
            *opened = Some((Arc::new(self.directory(&access).await?), access));
        }
        Ok(page.filter_map(|ticket| {
            let (directory, access) = companies.get(&ticket.company())?.as_ref()?;
            Some((access.ticket(Some(ticket)).ok()?, directory.clone()))
        }))
    }

    async fn show_across_companies(
        &mut self,
        caller: &Caller,
        query: &TicketQuery,
        page: Page<Sealed<Ticket>>,
    ) -> Result<Page<Shown>> {
        Ok(self.open_across_companies(caller, page).await?.filter_map(|(ticket, directory)| {
            // A key that one of the companies does not know simply finds nothing there.
            let (mut filter, mut problems) = (TicketFilter::default(), Problems::default());
            query.narrow(&mut filter, &directory, &mut problems);
            (problems.is_empty() && filter.admits(&ticket))
                .then(|| Shown { record: ticket.into_inner(), directory })
        }))
    }
}
