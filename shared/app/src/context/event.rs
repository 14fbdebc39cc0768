//! What the side effects of one ticket event share.

use deskless_domain::events::{Event, Subject};
use deskless_domain::id::{CompanyId, TicketId};
use deskless_store::{BatchLoader, keys};

use crate::Worker;

/// How many times a side effect is retried after a conflict with another worker.
pub(crate) const MAX_EFFECT_RETRIES: u32 = 8;

/// One event on a ticket, as the stream delivers it. Each side effect gets a clone.
#[derive(Clone)]
pub(crate) struct EventContext<'a> {
    pub worker: &'a Worker,
    pub event: &'a Event,
    pub company: CompanyId,
    pub ticket: TicketId,
    /// Has already read the ticket, the company, and whatever the side effects prefetched.
    pub loader: BatchLoader<'a>,
}

impl<'a> EventContext<'a> {
    /// Returns `None` for an event that is not about a ticket.
    pub fn new(worker: &'a Worker, event: &'a Event) -> Option<Self> {
        let Subject::Ticket(ticket) = event.details.subject else { return None };
        let company = event.details.company?;
        let mut loader = worker.table.loader();
        loader.prefetch(keys::ticket(ticket));
        loader.prefetch(keys::company(company));
        Some(Self { worker, event, company, ticket, loader })
    }
}
