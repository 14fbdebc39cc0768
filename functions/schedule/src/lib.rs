//! Runs once a minute, and does whatever has fallen due.

use std::time::Duration;

use deskless_app::{Result, Worker};

/// Leaves room before the next tick for the job that is under way when it runs out.
const BUDGET: Duration = Duration::from_secs(40);

pub async fn handle(worker: &Worker) -> Result<()> {
    worker.run_due_jobs(BUDGET).await
}
