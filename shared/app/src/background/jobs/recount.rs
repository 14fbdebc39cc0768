//! The job that moves a company's tickets to the days of its new time zone in the reports.

use deskless_domain::companies::Company;
use deskless_domain::id::{CompanyId, TicketId};
use deskless_domain::jobs::Progress;
use futures::{StreamExt, TryStreamExt, stream};

use super::step::{Step, continue_from, next_ticket_numbers, save_company_progress};
use crate::reports::counters::count_ticket;
use crate::{Result, Worker};

const TICKETS_AT_ONCE: usize = 8;

pub(super) async fn recount_tickets(
    worker: &Worker,
    company: CompanyId,
    progress: &mut Progress,
) -> Result<Step> {
    let (numbers, next) = next_ticket_numbers(worker, company, progress.position.clone()).await?;
    let tickets = stream::iter(numbers.filter_map(|number| TicketId::new(company, number)));
    let counts = tickets.map(|ticket| count_ticket(worker, worker.table.loader(), company, ticket));
    counts.buffer_unordered(TICKETS_AT_ONCE).try_collect::<()>().await?;
    if next.is_none() {
        save_company_progress(worker, company, |company| Company { has_report_facts: true, ..company })
            .await?;
    }
    Ok(continue_from(progress, next))
}
