//! The entry point of the `schedule` function, which runs once a minute.

use std::time::Instant;

use super::jobs;
use crate::tickets::sla;
use crate::{Result, Worker};

pub use jobs::start_backfill;

/// Does whatever is due, and starts nothing after `deadline`. SLA alarms and jobs run concurrently, so that
/// neither waits for the other.
pub async fn run_due_work(worker: &Worker, deadline: Instant) -> Result<()> {
    let backfill = start_backfill(worker).await;
    let (alarms, jobs) =
        futures::join!(sla::raise_due_alarms(worker, deadline), jobs::run_due_jobs(worker, deadline));
    backfill.and(alarms).and(jobs)
}
