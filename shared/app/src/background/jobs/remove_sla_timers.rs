//! The job that removes a deleted SLA policy's timers from unfinished tickets.

use deskless_domain::id::CompanyId;
use deskless_domain::jobs::Progress;
use deskless_domain::tickets::Ticket;
use deskless_domain::tickets::sla::SlaPolicy;
use deskless_store::lists::{StatusPartitions, TicketList};
use deskless_store::{Pagination, lists};

use super::step::{STEP_SIZE, Step};
use crate::context::retry_on_conflict;
use crate::tickets::sla::check_timers;
use crate::{Result, Worker};

/// One pass is enough. A ticket that it misses is checked again before any of its alarms is raised.
pub(super) async fn remove_sla_timers(
    worker: &Worker,
    company: CompanyId,
    progress: &mut Progress,
) -> Result<Step> {
    let config = worker.company_config(company).await?;
    let lacks_policy = |ticket: &Ticket| {
        ticket.sla.as_ref().is_some_and(|sla| config.find::<SlaPolicy>(sla.policy.uuid()).is_none())
    };
    let list = lists::tickets(company, &[TicketList::All], StatusPartitions::Unfinished);
    let pagination = Pagination::new(progress.position.clone(), STEP_SIZE);
    let page = worker
        .table
        .page(&list, pagination, |ticket| Some(worker.system.open(ticket)).filter(lacks_policy))
        .await?;
    for (_, ticket) in &page.rows {
        retry_on_conflict(|| check_timers(worker, ticket.id)).await?;
    }
    progress.position = page.next;
    Ok(if progress.position.is_some() { Step::More } else { Step::Done })
}
