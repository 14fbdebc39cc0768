//! Reading a company's queue, which gives every filter, order and count of its unfinished tickets.

use deskless_auth::policy::{AuthorizedRow, CompanyAccess};
use deskless_domain::companies::config::CompanyConfig;
use deskless_domain::id::CompanyId;
use deskless_domain::input::ValidationErrors;
use deskless_domain::tickets::Ticket;
use deskless_domain::tickets::filter::TicketFilter;
use deskless_domain::tickets::queue::Sort;
use deskless_domain::time::Time;
use deskless_store::lists::{StatusPartitions, TicketList};
use deskless_store::{ListQuery, MAX_QUEUE_ROWS, Pagination, Table, lists};
use futures::future::try_join_all;

use super::TicketQuery;
use super::organization_filter::apply_organization_filter;
use crate::{RequestContext, Result};

/// For a company that has no queue rows yet.
const TICKETS_PER_PAGE: usize = 1000;

/// The rows of the unfinished tickets that one member of staff sees.
pub struct Queue {
    company: CompanyId,
    rows: Vec<AuthorizedRow>,
    /// False if the company has too many unfinished tickets to read at once, and some were left out.
    pub is_complete: bool,
}

/// The queue of the caller's own company. `None` unless they are on its staff.
pub async fn read_queue(context: &RequestContext) -> Result<Option<Queue>> {
    let caller = context.begin().caller().await?;
    match caller.own_company().ok().filter(CompanyAccess::is_staff) {
        Some(access) => Queue::load(&context.app.table, &access).await.map(Some),
        None => Ok(None),
    }
}

impl Queue {
    pub(super) async fn load(table: &Table, access: &CompanyAccess) -> Result<Self> {
        if !access.has_queue_rows() {
            return Self::from_tickets(table, access).await;
        }
        let company = access.company_id();
        let stored = table.queue_rows(company).await?;
        let rows = stored.rows.into_iter().filter_map(|row| access.queue_row(row)).collect();
        Ok(Self { company, rows, is_complete: stored.is_complete })
    }

    /// Reads the tickets themselves, which is slower. So the inbox lacks no ticket while the backfill runs.
    async fn from_tickets(table: &Table, access: &CompanyAccess) -> Result<Self> {
        let company = access.company_id();
        let list = lists::tickets(company, &[TicketList::All], StatusPartitions::Unfinished).read_only();
        let mut rows = Vec::new();
        let first_page = Pagination::new(None, TICKETS_PER_PAGE).with_max_bytes(usize::MAX);
        let mut pages = table.paginate(&list, first_page);
        for _ in 0..MAX_QUEUE_ROWS / TICKETS_PER_PAGE {
            let to_row = |ticket| Some(access.ticket(Some(ticket)).ok().map(|ticket| ticket.to_row()));
            let Some(page) = pages.next_page(to_row).await? else { break };
            rows.extend(page.into_iter().flatten());
        }
        Ok(Self { company, rows, is_complete: !pages.has_more() })
    }

    /// The tickets that match and whose number is wanted, as a list to page through.
    pub(super) fn list(
        &self,
        filter: &TicketFilter,
        sort: Option<Sort>,
        is_wanted: impl Fn(u64) -> bool,
    ) -> ListQuery<Ticket> {
        let matching = self.rows.iter().filter(|row| row.matches(filter)).map(AuthorizedRow::row);
        let matching = matching.filter(|row| is_wanted(row.number));
        lists::tickets_in_order(self.company, matching.map(|row| (row.position(sort), row.number)))
    }

    /// When the first of the running snoozes ends. No event announces that.
    pub fn next_snooze_end(&self, now: Time) -> Option<Time> {
        self.rows.iter().filter_map(|row| row.row().snoozed_until).filter(|until| *until > now).min()
    }

    /// How many tickets match each query. A count is `None` if its query needs a text search or finished
    /// tickets, or is invalid. It takes a round trip only if a query names an organization.
    pub async fn counts(
        &self,
        context: &RequestContext,
        access: &CompanyAccess,
        config: &CompanyConfig,
        queries: &[TicketQuery],
    ) -> Result<Vec<Option<usize>>> {
        let count = async |query| {
            let Some(mut filter) = countable_filter(context, access, config, query) else { return Ok(None) };
            apply_organization_filter(&context.app.table, access, query, &mut filter).await?;
            Ok(Some(self.rows.iter().filter(|row| row.matches(&filter)).count()))
        };
        let counts: Vec<_> = queries.iter().map(&count).collect();
        try_join_all(counts).await
    }
}

/// The filter of `query`, if the queue alone can count its tickets.
pub(super) fn countable_filter(
    context: &RequestContext,
    access: &CompanyAccess,
    config: &CompanyConfig,
    query: &TicketQuery,
) -> Option<TicketFilter> {
    let mut errors = ValidationErrors::default();
    let mut parsed = query.parse(context.claims().ok()?.person, context.app.clock.now(), &mut errors);
    query.apply_time_filters(&mut parsed.filter, access.time_zone());
    query.apply_config_filters(&mut parsed.filter, config, &mut errors);
    (errors.is_empty() && !parsed.has_text() && parsed.filter.is_within_queue()).then_some(parsed.filter)
}
