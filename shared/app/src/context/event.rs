//! What the side effects of ticket events share.

use deskless_domain::events::{Event, Subject};
use deskless_domain::id::{CompanyId, PersonId, TicketId};
use deskless_domain::identity::person::Person;
use deskless_domain::notifications::realtime::{Channel, Subscription};
use deskless_store::{BatchLoader, keys};

use super::read_cache::ReadCache;
use crate::Worker;

/// How many times a side effect is retried after a conflict with another worker.
pub(crate) const MAX_EFFECT_RETRIES: u32 = 8;
/// How many tickets are worked on concurrently. This bounds the memory that their conversations take.
pub(crate) const TICKETS_AT_ONCE: usize = 8;

/// One event on a ticket, as the stream delivers it. Each side effect gets a clone.
#[derive(Clone)]
pub(crate) struct EventContext<'a> {
    pub worker: &'a Worker,
    pub event: &'a Event,
    pub company: CompanyId,
    pub ticket: TicketId,
    /// Has already read the ticket, the company, and whatever the side effects prefetched.
    pub loader: BatchLoader<'a>,
    pub cache: &'a BatchCache,
}

/// Events on tickets of one company. It is for the side effects that depend only on a ticket's current state, and so
/// run once for many events.
#[derive(Clone)]
pub(crate) struct CompanyEvents<'a> {
    pub worker: &'a Worker,
    pub company: CompanyId,
    pub events: Vec<(TicketId, &'a Event)>,
    pub loader: BatchLoader<'a>,
}

/// Reads that many events of one batch of the stream share. Each is made after all of those events have happened,
/// so it is recent enough for any of them.
#[derive(Default)]
pub(crate) struct BatchCache {
    pub active_staff: ReadCache<CompanyId, Vec<Person>>,
    pub subscriptions: ReadCache<Channel, Vec<Subscription>>,
    /// Whether a recipient has had all the automatic emails of one kind that they may get this hour.
    pub is_at_mail_limit: ReadCache<(CompanyId, PersonId, &'static str), bool>,
}

impl<'a> EventContext<'a> {
    /// Returns `None` for an event that is not about a ticket.
    pub fn new(
        worker: &'a Worker,
        event: &'a Event,
        mut loader: BatchLoader<'a>,
        cache: &'a BatchCache,
    ) -> Option<Self> {
        let (company, ticket) = ticket_of(event)?;
        loader.prefetch(keys::ticket(ticket));
        loader.prefetch(keys::company(company));
        Some(Self { worker, event, company, ticket, loader, cache })
    }
}

pub(crate) fn ticket_of(event: &Event) -> Option<(CompanyId, TicketId)> {
    let Subject::Ticket(ticket) = event.details.subject else { return None };
    Some((event.details.company?, ticket))
}
