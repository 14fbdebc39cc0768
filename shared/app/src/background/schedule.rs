//! What runs once a minute.

use std::time::Instant;

use futures::future::BoxFuture;
use tokio::sync::OnceCell;

use super::{due_tickets, jobs};
use crate::{Result, Worker};

/// What the `schedule` function keeps between its runs.
pub struct Schedule {
    worker: Worker,
    /// An upgrade starts a new process, so each process needs to look for the backfill only once.
    backfill_started: OnceCell<()>,
}

impl Schedule {
    pub fn new(worker: Worker) -> Self {
        Self { worker, backfill_started: OnceCell::new() }
    }

    /// Does whatever is due, and starts nothing after `deadline`. Due tickets and jobs run concurrently, so that
    /// neither waits for the other.
    pub fn run(&self, deadline: Instant) -> BoxFuture<'_, Result<()>> {
        Box::pin(async move {
            let backfill = self.start_backfill().await;
            let (tickets, jobs) = futures::join!(
                due_tickets::visit_due_tickets(&self.worker, deadline),
                jobs::run_due_jobs(&self.worker, deadline)
            );
            backfill.and(tickets).and(jobs)
        })
    }

    /// Creates the backfill job, if this version has not run before. If that fails, the next call tries again.
    pub fn start_backfill(&self) -> BoxFuture<'_, Result<()>> {
        Box::pin(async move {
            self.backfill_started.get_or_try_init(|| jobs::start_backfill(&self.worker)).await.copied()
        })
    }
}
