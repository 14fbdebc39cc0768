//! Runs once a minute, and does whatever has fallen due.

use std::time::{Duration, Instant};

use deskless_app::{Result, Worker};

/// Leaves room before the next tick for the work that is under way when it runs out.
const BUDGET: Duration = Duration::from_secs(40);

/// Alarms and jobs run side by side, so that neither keeps the other waiting.
pub async fn handle(worker: &Worker) -> Result<()> {
    let deadline = Instant::now() + BUDGET;
    let (alarms, jobs) = tokio::join!(worker.raise_due_alarms(deadline), worker.run_due_jobs(deadline));
    alarms.and(jobs)
}
