//! When a company's search index is merged.
//!
//! The stream merges once enough rows are pending, so a quiet company pays for no merge that it does not need. Text
//! that is deleted or erased is taken out at once. The rest is left to a maintenance job: large merges, other
//! removals, and deleting unused segments.

use std::time::Duration;

use deskless_domain::id::CompanyId;
use deskless_domain::jobs::{Job, MaintenanceJob, Task};
use deskless_domain::time::Time;
use deskless_store::{MergeLimits, MergeOutcome};

use crate::runtime::job_queue;
use crate::{Result, Worker};

/// A larger merge would hold up the events behind it.
const MAX_SEGMENT_BYTES_IN_STREAM: usize = 500_000;
/// This bounds the time and memory of a merge, and keeps the postings of any term within one item.
const MAX_SEGMENT_BYTES: usize = 8_000_000;
/// Counting the pending rows means reading them. So an update does that only by chance, about this many times
/// between two merges.
const CHECKS_PER_MERGE: usize = 6;
/// A job is due at the end of an interval, and no sooner than the delay.
const JOB_INTERVAL_SECONDS: i64 = 120;
const JOB_DELAY: Duration = Duration::from_mins(1);
/// Removals keep coming while a job indexes a whole company, and a deletion must not wait for all of them.
const MAX_REMOVAL_MERGES: usize = 8;

/// Merges if that is due, after an update that wrote `pending_bytes`. A failure is only logged, because searches
/// find pending rows too, and the maintenance job or a later update merges them.
pub(super) async fn after_update(worker: &Worker, company: CompanyId, pending_bytes: usize) {
    let limits = limits(worker, MAX_SEGMENT_BYTES_IN_STREAM);
    if fastrand::usize(..limits.pending_bytes) >= pending_bytes * CHECKS_PER_MERGE {
        return;
    }
    if let Err(error) = merge_if_due(worker, company, limits).await {
        tracing::warn!(%error, "the search index was not merged");
    }
}

async fn merge_if_due(worker: &Worker, company: CompanyId, limits: MergeLimits) -> Result<()> {
    if worker.table.is_search_merge_due(company, limits, worker.clock.now()).await? {
        schedule_maintenance(worker, company).await?;
        merge(worker, company, limits).await?;
    }
    Ok(())
}

/// Takes the terms that have been removed out of the index now. If another worker is merging, this one leaves its
/// removals to that worker, which looks again after each merge. The maintenance job takes out any that are missed.
pub(crate) async fn apply_removals(worker: &Worker, company: CompanyId) -> Result<()> {
    // No segments are merged, because a segment that is merged away keeps its terms until it is deleted.
    let limits = MergeLimits { pending_bytes: usize::MAX, segment_bytes: 0 };
    for _ in 0..MAX_REMOVAL_MERGES {
        if merge(worker, company, limits).await? != MergeOutcome::Merged {
            break;
        }
    }
    Ok(())
}

/// Makes sure that the maintenance job runs within three minutes.
pub(super) async fn schedule_maintenance(worker: &Worker, company: CompanyId) -> Result<()> {
    let now = worker.clock.now();
    let interval = (now + JOB_DELAY).seconds().div_euclid(JOB_INTERVAL_SECONDS);
    let at = Time::from_seconds((interval + 1) * JOB_INTERVAL_SECONDS);
    let task = Task::Maintenance(MaintenanceJob::MaintainSearchIndex { company, at });
    // With the company's id in place of an event's, all who ask in one interval create the same job.
    let mut job = Job { due_at: Some(at), ..Job::new(company.uuid().into(), task, now) };
    job_queue::save(worker, &mut job).await.map(drop)
}

/// One step of the maintenance job. Returns whether another should follow.
pub(crate) async fn maintain(worker: &Worker, company: CompanyId) -> Result<bool> {
    let outcome = merge(worker, company, limits(worker, MAX_SEGMENT_BYTES)).await?;
    let deletion = worker.table.delete_unused_segments(worker.system, company, worker.clock.now()).await;
    let has_unused_segments = match deletion {
        Err(deskless_store::Error::Stale) => true,
        deletion => deletion?,
    };
    if outcome == MergeOutcome::Merged {
        return Ok(true);
    }
    if outcome == MergeOutcome::Busy || has_unused_segments {
        schedule_maintenance(worker, company).await?;
    }
    Ok(false)
}

async fn merge(worker: &Worker, company: CompanyId, limits: MergeLimits) -> Result<MergeOutcome> {
    match worker.table.merge_search_index(worker.system, company, limits, &worker.clock).await {
        Err(deskless_store::Error::Stale) => Ok(MergeOutcome::Busy),
        outcome => Ok(outcome?),
    }
}

fn limits(worker: &Worker, segment_bytes: usize) -> MergeLimits {
    MergeLimits { pending_bytes: worker.max_pending_search_bytes, segment_bytes }
}
