//! The job that moves a company's tickets to the days of its new time zone in the reports.

use deskless_domain::companies::Company;
use deskless_domain::id::CompanyId;
use deskless_domain::jobs::Progress;

use super::step::{Step, continue_from, next_ticket_ids, save_company_progress};
use crate::reports::counters::count_tickets;
use crate::{Result, Worker};

pub(super) async fn recount_tickets(
    worker: &Worker,
    company: CompanyId,
    progress: &mut Progress,
) -> Result<Step> {
    let (tickets, next) = next_ticket_ids(worker, company, progress.position.clone()).await?;
    let tickets = tickets.into_iter().collect();
    count_tickets(worker, worker.table.loader(), company, &tickets).await?;
    if next.is_none() {
        save_company_progress(worker, company, |company| Company { has_report_facts: true, ..company })
            .await?;
    }
    Ok(continue_from(progress, next))
}
