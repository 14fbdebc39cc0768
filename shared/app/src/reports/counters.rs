//! Keeping the dashboard's counters.

use deskless_domain::events::{EventKind, NewEvent};
use deskless_domain::id::{CompanyId, TicketId};
use deskless_store::{Backoff, BatchLoader, keys};

use crate::background::stream::RETRIES;
use crate::{Result, Worker};

pub(crate) fn changes_counters(details: &NewEvent) -> bool {
    let by_kind = matches!(
        details.kind,
        EventKind::TicketCreated
            | EventKind::TicketImported
            | EventKind::TicketDeleted
            | EventKind::SlaBreached
    );
    by_kind
        || ["status", "priority", "assignee", "department", "first_response_at"]
            .iter()
            .any(|field| details.change(field).is_some())
}

impl Worker {
    /// Counts a ticket as it is now, whatever the event said.
    pub(crate) async fn update_counters(
        &self,
        mut loader: BatchLoader<'_>,
        company: CompanyId,
        id: TicketId,
    ) -> Result<()> {
        let mut backoff = Backoff::new(RETRIES);
        loop {
            loader.prefetch(keys::ticket(id));
            loader.prefetch(keys::ticket_counters(id));
            let Some(company) = loader.get(keys::company(company)).await? else { return Ok(()) };
            let generation = self.system.open(company).counter_generation;
            let ticket = loader.get(keys::ticket(id)).await?.map(|ticket| self.system.open(ticket));
            let stored = loader.get(keys::ticket_counters(id)).await?;
            match self.table.update_counters(self.system, id, stored, ticket.as_ref(), generation).await {
                Err(deskless_store::Error::Stale) if backoff.wait().await => loader = self.table.loader(),
                outcome => return Ok(outcome?),
            }
        }
    }
}
