//! Storing jobs, and handing them to the `deliver` and `import` functions.
//!
//! A job is an item with a due time. A worker takes one by storing a *lease* on it, with a version
//! check. If the worker dies, the lease runs out and the schedule finds the job due again.
//!
//! A lease is stored in one of two ways:
//!
//! - `deliver` sets `leased_until`. Its jobs are many and short, and moving `due_at` would cost each of them an
//!   extra write to the index of due jobs.
//! - Maintenance jobs and imports move `due_at` to the end of the lease, and move it on as they make progress.

use std::time::Duration;

use deskless_domain::jobs::{Job, Task};

use super::worker::Worker;
use crate::Result;

/// The least time that a job is reserved for the worker that took it.
pub(crate) const LEASE: Duration = Duration::from_mins(2);
/// How many jobs, and separately how many due tickets, the schedule works on at once.
pub(crate) const DUE_AT_ONCE: usize = 16;

/// Returns false if another worker has written the job since it was read, or has already created it.
pub(crate) async fn save(worker: &Worker, job: &mut Job) -> Result<bool> {
    job.updated_at = worker.clock.now();
    match worker.table.save_job(worker.system, job).await {
        Ok(()) => Ok(true),
        Err(deskless_store::Error::Stale) => Ok(false),
        Err(error) => Err(error.into()),
    }
}

/// Stores a job if it is new, and invokes its function without waiting for it.
pub(crate) async fn dispatch(worker: &Worker, mut job: Job) -> Result<()> {
    if !job.is_stored() && !save(worker, &mut job).await? {
        // The event was delivered before, and its job exists.
        return Ok(());
    }
    let dispatcher =
        if matches!(job.task, Task::Import { .. }) { &worker.import_dispatcher } else { &worker.dispatcher };
    if let Some(dispatcher) = dispatcher
        && let Err(error) = dispatcher.dispatch(job.id).await
    {
        tracing::error!(%error, "a job could not be handed to its function, and stays due");
    }
    Ok(())
}
