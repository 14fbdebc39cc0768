//! The job that lets a company's delayed emails try again, without waiting for midnight.

use deskless_domain::id::CompanyId;
use deskless_domain::jobs::Progress;
use deskless_store::keys;

use super::step::{Step, continue_from, next_ticket_ids};
use crate::runtime::job_queue;
use crate::{Result, Worker};

pub(super) async fn resume_delayed_emails(
    worker: &Worker,
    company: CompanyId,
    progress: &mut Progress,
) -> Result<Step> {
    let (tickets, next) = next_ticket_ids(worker, company, progress.position.clone()).await?;
    let ticket_keys = tickets.into_iter().map(keys::ticket).collect();
    let tickets = worker.read_all(ticket_keys).await?;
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
    Ok(continue_from(progress, next))
}
