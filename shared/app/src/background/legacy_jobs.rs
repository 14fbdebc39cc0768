//! Keeping an event of version 0.1 from causing its jobs twice.
//!
//! That version gave jobs other ids. If one of its events is delivered again after the upgrade, its jobs would
//! look new, and their emails would be sent again. The local stream does repeat its last event on every start.

use deskless_domain::events::Event;
use deskless_domain::jobs::{Job, JobId};
use deskless_store::lists;

use crate::runtime::job_queue;
use crate::{Result, Worker};

/// For each job that `event` has under an old id, stores a finished job under today's id. The old job still runs
/// if it is due.
pub(super) async fn reserve_ids(worker: &Worker, event: &Event) -> Result<()> {
    if deskless_store::stored_format(event) != Some(1) {
        return Ok(());
    }
    for old in worker.table.all(&lists::jobs_of(event.id)).await? {
        if old.id != JobId::new(event.id, old.task) {
            let mut placeholder = Job::new(event.id, old.task, worker.clock.now());
            placeholder.due_at = None;
            job_queue::save(worker, &mut placeholder).await?;
        }
    }
    Ok(())
}
