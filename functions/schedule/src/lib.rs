//! Runs once a minute, and does whatever has fallen due.

use std::time::{Duration, Instant};

use deskless_app::Result;
use deskless_app::background::schedule::Schedule;

/// No new work starts after this time. The rest of the minute lets running work finish before the next invocation.
const BUDGET: Duration = Duration::from_secs(40);

pub async fn handle(schedule: &Schedule) -> Result<()> {
    schedule.run(Instant::now() + BUDGET).await
}
