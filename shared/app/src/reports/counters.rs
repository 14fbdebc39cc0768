//! The side effect that keeps the dashboard's counters up to date.

use deskless_domain::events::{EventKind, FieldName, NewEvent};
use deskless_domain::id::{CompanyId, TicketId};
use deskless_store::{Backoff, BatchLoader, keys};

use crate::context::{EventContext, MAX_EFFECT_RETRIES};
use crate::{Result, Worker};

pub(crate) fn prefetch(context: &mut EventContext) {
    if changes_counters(&context.event.details) {
        context.loader.prefetch(keys::ticket_counters(context.ticket));
    }
}

pub(crate) async fn on_event(context: EventContext<'_>) -> Result<()> {
    if !changes_counters(&context.event.details) {
        return Ok(());
    }
    count_ticket(context.worker, context.loader, context.company, context.ticket).await
}

fn changes_counters(event: &NewEvent) -> bool {
    let by_kind = matches!(
        event.kind,
        EventKind::TicketCreated
            | EventKind::TicketImported
            | EventKind::TicketDeleted
            | EventKind::TicketMarkedSpam
            | EventKind::TicketUnmarkedSpam
            | EventKind::SlaBreached
    );
    let counted_fields = [
        FieldName::Status,
        FieldName::Priority,
        FieldName::Assignee,
        FieldName::Department,
        FieldName::FirstResponseAt,
    ];
    by_kind || counted_fields.into_iter().any(|field| event.change(field).is_some())
}

/// Updates the counters from the ticket's current state. So a repeated or late event does no harm.
pub(crate) async fn count_ticket<'a>(
    worker: &'a Worker,
    mut loader: BatchLoader<'a>,
    company: CompanyId,
    id: TicketId,
) -> Result<()> {
    let mut backoff = Backoff::new(MAX_EFFECT_RETRIES);
    loop {
        loader.prefetch(keys::ticket(id));
        loader.prefetch(keys::ticket_counters(id));
        let Some(company) = loader.get(keys::company(company)).await? else { return Ok(()) };
        let generation = worker.system.open(company).counter_generation;
        let ticket = loader.get(keys::ticket(id)).await?.map(|ticket| worker.system.open(ticket));
        let stored = loader.get(keys::ticket_counters(id)).await?;
        match worker.table.update_counters(worker.system, id, stored, ticket.as_ref(), generation).await {
            Err(deskless_store::Error::Stale) if backoff.wait().await => loader = worker.table.loader(),
            outcome => return Ok(outcome?),
        }
    }
}
