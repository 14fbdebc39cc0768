//! The entry point of the `stream` function, which handles each event on the table's stream.
//!
//! An event can cause *jobs*, which are stored and retried, and *side effects*, which run at once. The stream
//! may deliver an event twice, and the events of different tickets in any order. Both kinds must tolerate
//! that.

use std::time::Duration;

use deskless_domain::events::Event;
use deskless_domain::jobs::Job;

use super::{jobs, legacy_jobs};
use crate::automation::assignment;
use crate::context::EventContext;
use crate::integrations::webhooks;
use crate::notifications::{notify, realtime};
use crate::reports::counters;
use crate::search::indexing;
use crate::{Result, Worker};

/// The stream runs a job this long and leaves the rest to the schedule, so that a large job does not delay
/// the events behind it.
const JOB_RUN_TIME: Duration = Duration::from_secs(2);

pub async fn handle_event(worker: &Worker, event: &Event) -> Result<()> {
    legacy_jobs::reserve_ids(worker, event).await?;
    for job in Job::for_event(event, worker.clock.now()) {
        jobs::run_job(worker, job, JOB_RUN_TIME).await?;
    }
    match EventContext::new(worker, event) {
        Some(context) => run_side_effects(context).await,
        None => Ok(()),
    }
}

/// Auto-assignment comes first, so that only the ticket's new assignee is notified. The other side effects run
/// concurrently and each to its end, so a slow or failing one does not stop the others.
async fn run_side_effects(mut context: EventContext<'_>) -> Result<()> {
    assignment::prefetch(&mut context);
    counters::prefetch(&mut context);
    indexing::prefetch(&mut context);
    webhooks::prefetch(&mut context);
    context.loader.flush().await?;

    let assigned = assignment::on_event(&mut context).await;
    let (broadcast, notified, counted, indexed, queued) = futures::join!(
        realtime::on_event(context.clone()),
        notify::on_event(context.clone()),
        counters::on_event(context.clone()),
        indexing::on_event(context.clone()),
        webhooks::on_event(context.clone()),
    );
    assigned.and(broadcast).and(notified).and(counted).and(indexed).and(queued)
}
