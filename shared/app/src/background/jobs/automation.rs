//! The jobs that apply a company's timed rules, auto-close and auto-assignment to the tickets that it already has.

use deskless_domain::id::CompanyId;
use deskless_domain::jobs::Progress;
use deskless_store::lists::{StatusPartitions, TicketList};
use deskless_store::{Pagination, lists};

use super::step::{STEP_SIZE, Step, continue_from};
use crate::automation::{assignment, timed};
use crate::{Result, Worker};

pub(super) async fn schedule_tickets(
    worker: &Worker,
    company: CompanyId,
    progress: &mut Progress,
) -> Result<Step> {
    let list = lists::tickets(company, &[TicketList::All], StatusPartitions::NotClosed).read_only();
    let pagination = Pagination::new(progress.position.clone(), STEP_SIZE);
    let page = worker.table.page(&list, pagination, |ticket| Some(worker.system.open(ticket))).await?;
    let next = page.next.clone();
    timed::reschedule(worker, company, page.into_items().collect()).await?;
    Ok(continue_from(progress, next))
}

pub(super) async fn assign_tickets(worker: &Worker, company: CompanyId) -> Result<Step> {
    let config = worker.company_config(company).await?;
    if !config.departments.iter().any(|department| department.assigns_tickets()) {
        return Ok(Step::Done);
    }
    let assigned = assignment::assign_from_queue(worker, &config, STEP_SIZE).await?;
    Ok(if assigned == STEP_SIZE { Step::More } else { Step::PassFinished })
}
