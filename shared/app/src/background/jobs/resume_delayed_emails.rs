//! The job that lets a company's delayed emails try again, without waiting for midnight.

use deskless_domain::id::{CompanyId, TicketId};
use deskless_domain::jobs::Progress;
use deskless_store::keys;

use super::step::{Step, next_ticket_numbers};
use crate::runtime::job_queue;
use crate::{Result, Worker};

pub(super) async fn resume_delayed_emails(
    worker: &Worker,
    company: CompanyId,
    progress: &mut Progress,
) -> Result<Step> {
    let (numbers, next) = next_ticket_numbers(worker, company, progress.position.clone()).await?;
    let ticket_keys = numbers.filter_map(|number| TicketId::new(company, number)).map(keys::ticket);
    let tickets = worker.read_all(ticket_keys.collect()).await?;
    let job_keys = tickets.into_iter().flat_map(|ticket| ticket.delayed_emails).map(keys::job);
    let now = worker.clock.now();
    let mut jobs = worker.table.loader().get_all(job_keys.collect()).await?;
    // A later email would go back to waiting for an earlier one that is not due yet.
    jobs.sort_by_key(|job| job.id.event);
    for mut job in jobs {
        if job.due_at.is_some_and(|due_at| due_at > now) {
            job.due_at = Some(now);
            job_queue::save(worker, &mut job).await?;
            job_queue::dispatch(worker, job).await?;
        }
    }
    let step = if next.is_some() { Step::More } else { Step::PassFinished };
    progress.advance_to(next);
    Ok(step)
}
