//! Runs once a minute, and does whatever has fallen due.

use std::time::{Duration, Instant};

use deskless_app::Result;
use deskless_app::background::schedule::Schedule;

/// Leaves room before the next tick for the work that is under way when it runs out.
const BUDGET: Duration = Duration::from_secs(40);

pub async fn handle(schedule: &Schedule) -> Result<()> {
    schedule.run(Instant::now() + BUDGET).await
}
