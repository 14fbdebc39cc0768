//! The entry point of the `stream` function, which handles a batch of events from the table's stream.
//!
//! An event can cause *jobs*, which are stored and retried, and *side effects*, which run at once. The stream
//! may deliver an event twice, and the events of different tickets in any order. Both kinds must tolerate
//! that.
//!
//! Most side effects run for each event. Counting and indexing depend only on a ticket's state, so they run once for
//! many events, and share their transactions.

use std::collections::BTreeMap;
use std::time::Duration;

use deskless_domain::events::Event;
use deskless_domain::id::{CompanyId, TicketId};
use deskless_domain::jobs::{Job, Task};
use deskless_domain::mail::EmailJob;
use deskless_store::{BatchLoader, keys};
use futures::future::BoxFuture;
use futures::{StreamExt, join, stream};

use super::{jobs, legacy_jobs};
use crate::automation::assignment;
use crate::context::{BatchCache, CompanyEvents, EventContext, ticket_of};
use crate::integrations::webhooks;
use crate::mail::outbound::should_queue_ticket_email;
use crate::notifications::{notify, realtime};
use crate::reports::counters;
use crate::search::indexing;
use crate::{Error, Result, Worker};

/// The stream runs a job this long and leaves the rest to the schedule, so that a large job does not delay
/// the events behind it.
const JOB_RUN_TIME: Duration = Duration::from_secs(2);
/// Events of different partitions that are handled at once.
const PARTITIONS_AT_ONCE: usize = 16;
/// The counters or documents of this many tickets usually fit in one transaction.
const TICKETS_IN_GROUP: usize = 32;
const GROUPS_AT_ONCE: usize = 4;

/// An event that must be delivered again.
pub struct FailedEvent {
    /// Its index in the batch.
    pub index: usize,
    pub reason: String,
}

/// Events, each with its index in the batch.
type EventsWithIndex<'a> = Vec<(usize, &'a Event)>;

/// Handles every event, also those after one that fails. Returns the failures in the order of the events.
pub fn handle_events<'a>(worker: &'a Worker, events: &'a [Event]) -> BoxFuture<'a, Vec<FailedEvent>> {
    Box::pin(async move {
        let cache = BatchCache::default();
        let loader = read_ahead(worker, events, &cache).await;
        let handler = BatchHandler { worker, loader, cache: &cache };

        let partitions: Vec<_> = by_partition(events).map(|events| handler.handle_in_order(events)).collect();
        let groups: Vec<_> =
            ticket_groups(events).into_iter().map(|group| handler.update_derived_data(group)).collect();
        let (mut failures, more_failures) = join!(
            stream::iter(partitions).buffer_unordered(PARTITIONS_AT_ONCE).concat(),
            stream::iter(groups).buffer_unordered(GROUPS_AT_ONCE).concat(),
        );
        failures.extend(more_failures);
        failures.sort_by_key(|failure| failure.index);
        failures.dedup_by_key(|failure| failure.index);
        failures
    })
}

/// Reads what the side effects of all events start from, in one round trip.
async fn read_ahead<'a>(worker: &'a Worker, events: &'a [Event], cache: &'a BatchCache) -> BatchLoader<'a> {
    let mut loader = worker.table.loader();
    for event in events {
        let Some(mut context) = EventContext::new(worker, event, loader.clone(), cache) else { continue };
        assignment::prefetch(&mut context);
        webhooks::prefetch(&mut context);
        counters::prefetch(&mut context);
        indexing::prefetch(&mut context);
        loader = context.loader;
    }
    // After a failure each side effect reads for itself, and reports its own error.
    if loader.flush().await.is_ok() { loader } else { worker.table.loader() }
}

fn by_partition(events: &[Event]) -> impl Iterator<Item = EventsWithIndex<'_>> {
    let mut partitions = BTreeMap::<_, EventsWithIndex>::new();
    for (index, event) in events.iter().enumerate() {
        partitions.entry(deskless_store::event_partition(event)).or_default().push((index, event));
    }
    partitions.into_values()
}

/// Some tickets of one company, with their events.
#[derive(Clone)]
struct TicketGroup<'a> {
    company: CompanyId,
    tickets: Vec<(TicketId, EventsWithIndex<'a>)>,
}

fn ticket_groups(events: &[Event]) -> Vec<TicketGroup<'_>> {
    let mut companies = BTreeMap::<_, BTreeMap<_, EventsWithIndex>>::new();
    for (index, event) in events.iter().enumerate() {
        if let Some((company, ticket)) = ticket_of(event) {
            companies.entry(company).or_default().entry(ticket).or_default().push((index, event));
        }
    }
    let mut groups = Vec::new();
    for (company, tickets) in companies {
        let tickets = Vec::from_iter(tickets);
        groups.extend(
            tickets
                .chunks(TICKETS_IN_GROUP)
                .map(|tickets| TicketGroup { company, tickets: tickets.to_vec() }),
        );
    }
    groups
}

/// What the events of one batch share while they are handled.
struct BatchHandler<'a> {
    worker: &'a Worker,
    /// Has what [`read_ahead`] has read.
    loader: BatchLoader<'a>,
    cache: &'a BatchCache,
}

impl BatchHandler<'_> {
    /// One ticket's events are handled in order, so that their effects do not race each other. An event that fails is
    /// repeated after the later ones.
    async fn handle_in_order(&self, events: EventsWithIndex<'_>) -> Vec<FailedEvent> {
        let mut failures = Vec::new();
        let mut loader = self.loader.clone();
        for (index, event) in events {
            if let Err(error) = self.handle_event(event, loader).await {
                failures.push(FailedEvent::new(index, &error));
            }
            // The event's effects may have changed the ticket. They do not change the company, its config or its
            // webhooks, and those were read after every event of the batch had happened.
            loader = self.loader.clone();
            if let Some((_, ticket)) = ticket_of(event) {
                loader.evict(keys::ticket(ticket));
            }
        }
        failures
    }

    async fn handle_event(&self, event: &Event, loader: BatchLoader<'_>) -> Result<()> {
        let worker = self.worker;
        let mut context = EventContext::new(worker, event, loader, self.cache);
        legacy_jobs::reserve_ids(worker, event).await?;
        for job in Job::for_event(event, worker.clock.now()) {
            if let Task::Mail(EmailJob::Ticket(email)) = job.task
                && let Some(context) = &mut context
                && !should_queue_ticket_email(context, email).await?
            {
                continue;
            }
            jobs::run_job(worker, job, JOB_RUN_TIME).await?;
        }
        match context {
            Some(context) => run_side_effects(context).await,
            None => Ok(()),
        }
    }

    /// Counts and indexes the tickets together. If that fails, it takes them one by one, so that only the events of
    /// the ticket at fault are repeated.
    async fn update_derived_data(&self, group: TicketGroup<'_>) -> Vec<FailedEvent> {
        let Err(error) = self.count_and_index(&group, self.loader.clone()).await else { return Vec::new() };
        if let [(_, events)] = &group.tickets[..] {
            return FailedEvent::all(events, &error);
        }
        let mut failures = Vec::new();
        for ticket in group.tickets {
            let single = TicketGroup { company: group.company, tickets: vec![ticket] };
            if let Err(error) = self.count_and_index(&single, self.worker.table.loader()).await {
                failures.extend(FailedEvent::all(&single.tickets[0].1, &error));
            }
        }
        failures
    }

    async fn count_and_index(&self, group: &TicketGroup<'_>, loader: BatchLoader<'_>) -> Result<()> {
        let mut batch =
            CompanyEvents { worker: self.worker, company: group.company, events: Vec::new(), loader };
        for (ticket, events) in &group.tickets {
            batch.events.extend(events.iter().map(|(_, event)| (*ticket, *event)));
        }
        let (counted, indexed) = join!(counters::on_events(batch.clone()), indexing::on_events(batch));
        counted.and(indexed)
    }
}

/// Auto-assignment comes first, so that only the ticket's new assignee is notified. The other side effects run
/// concurrently and each to its end, so a slow or failing one does not stop the others.
async fn run_side_effects(mut context: EventContext<'_>) -> Result<()> {
    let assigned = assignment::on_event(&mut context).await;
    context.loader.flush().await?;
    let (broadcast, notified, queued) = join!(
        realtime::on_event(context.clone()),
        notify::on_event(context.clone()),
        webhooks::on_event(context.clone()),
    );
    assigned.and(broadcast).and(notified).and(queued)
}

impl FailedEvent {
    fn new(index: usize, error: &Error) -> Self {
        Self { index, reason: error.to_string() }
    }

    fn all(events: &EventsWithIndex, error: &Error) -> Vec<Self> {
        events.iter().map(|(index, _)| Self::new(*index, error)).collect()
    }
}
