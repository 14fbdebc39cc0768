//! What the stream does at once for a ticket's event. Each effect tolerates replay and reordering.

use deskless_domain::events::{Event, Subject};
use deskless_store::keys;

use crate::reports::counters;
use crate::{Result, Worker};

pub(crate) use crate::search::indexing::IndexTrigger;

/// For an effect that another worker crossed.
pub(crate) const RETRIES: u32 = 8;

impl Worker {
    /// They run side by side and each to its end, so that one which is slow or fails holds up no other.
    pub(crate) async fn run_side_effects(&self, event: &Event) -> Result<()> {
        let (Subject::Ticket(ticket), Some(company)) = (event.details.subject, event.details.company) else {
            return Ok(());
        };
        let (counts, trigger) =
            (counters::changes_counters(&event.details), IndexTrigger::of(&event.details));
        // One read serves them all, which spares the company's partition.
        let mut loader = self.table.loader();
        loader.prefetch(keys::ticket(ticket));
        loader.prefetch(keys::company(company));
        loader.prefetch(keys::webhooks(company));
        counts.then(|| loader.prefetch(keys::ticket_counters(ticket)));
        trigger.inspect(|_| loader.prefetch(keys::ticket_terms(ticket)));
        loader.flush().await?;
        let (broadcast, notified, counted, indexed, queued) = futures::join!(
            self.broadcast(loader.clone(), event, company, ticket),
            self.notify(loader.clone(), event, company, ticket),
            async {
                if counts { self.update_counters(loader.clone(), company, ticket).await } else { Ok(()) }
            },
            async {
                if let Some(trigger) = trigger {
                    self.index_ticket(loader.clone(), ticket, trigger).await
                } else {
                    Ok(())
                }
            },
            self.queue_webhooks(loader.clone(), event, company, ticket),
        );
        broadcast.and(notified).and(counted).and(indexed).and(queued)
    }
}
