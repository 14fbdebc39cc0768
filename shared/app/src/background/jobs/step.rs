//! What the steps of all maintenance jobs share.

use std::ops::RangeInclusive;

use deskless_domain::companies::Company;
use deskless_domain::id::{CompanyId, TicketId};
use deskless_domain::jobs::Progress;
use deskless_store::keys;

use crate::context::retry_on_conflict;
use crate::{Result, Worker};

/// How many records one step handles.
pub(super) const STEP_SIZE: usize = 100;

/// What is left to do after a step.
pub(super) enum Step {
    /// There is more, from the updated progress.
    More,
    /// A pass is finished. If it was the first, a second follows.
    PassFinished,
    /// The job is finished, and needs no second pass.
    Done,
}

/// Records where the next step starts. Without a `next` position, the pass is finished.
pub(super) fn continue_from(progress: &mut Progress, next: Option<String>) -> Step {
    progress.position = next;
    if progress.position.is_some() { Step::More } else { Step::PassFinished }
}

/// Returns the ticket numbers for the step after the position `after`, and the position of the next step.
pub(super) async fn next_ticket_numbers(
    worker: &Worker,
    company: CompanyId,
    after: Option<String>,
) -> Result<(RangeInclusive<u64>, Option<String>)> {
    let done: u64 = after.and_then(|number| number.parse().ok()).unwrap_or(0);
    let last = worker.table.last_ticket_number(worker.system, company).await?;
    let through = last.min(done + STEP_SIZE as u64);
    Ok((done + 1..=through, (through < last).then(|| through.to_string())))
}

/// Like [`next_ticket_numbers`], as ids. Some of these tickets may not exist.
pub(super) async fn next_ticket_ids(
    worker: &Worker,
    company: CompanyId,
    after: Option<String>,
) -> Result<(Vec<TicketId>, Option<String>)> {
    let (numbers, next) = next_ticket_numbers(worker, company, after).await?;
    Ok((numbers.filter_map(|number| TicketId::new(company, number)).collect(), next))
}

/// Records on the company that a job has been through all of its tickets.
pub(super) async fn save_company_progress(
    worker: &Worker,
    id: CompanyId,
    finished: impl Fn(Company) -> Company,
) -> Result<()> {
    retry_on_conflict(|| async {
        let Some(before) = worker.read(keys::company(id)).await? else { return Ok(()) };
        let after = finished(before.clone());
        if after != before {
            worker.table.save_company_progress(worker.system, &before, after, worker.clock.now()).await?;
        }
        Ok(())
    })
    .await
}
