//! Following a merged ticket to its survivors, for background work.

use deskless_domain::events::{EventKind, FieldChange, FieldName};
use deskless_domain::id::TicketId;
use deskless_domain::tickets::Ticket;
use deskless_store::{keys, lists};

use crate::{Result, Worker};

impl Worker {
    /// The ticket `first`, the one that it was merged into, and so on, without those that have been deleted. The
    /// chain ends, because a closed ticket takes no merge.
    pub(crate) async fn merge_chain(&self, first: Option<TicketId>) -> Result<Vec<Ticket>> {
        let mut chain = Vec::new();
        let mut next = first;
        while let Some(id) = next {
            let ticket = self.read(keys::ticket(id)).await?;
            next = match &ticket {
                Some(ticket) => ticket.merged_into,
                None => self.survivor_of_deleted(id).await?,
            };
            chain.extend(ticket);
        }
        Ok(chain)
    }

    /// The event of a merged ticket's deletion names its survivor.
    async fn survivor_of_deleted(&self, id: TicketId) -> Result<Option<TicketId>> {
        let events = self.table.all(&lists::timeline(id, true)).await?;
        let mut details = events.into_iter().map(|event| self.system.open(event).details);
        let deletion = details.find(|details| details.kind == EventKind::TicketDeleted);
        Ok(deletion
            .and_then(|details| details.change(FieldName::MergedInto).and_then(FieldChange::old_value)))
    }
}
