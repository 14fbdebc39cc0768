//! Finding the tickets that an earlier import created.

use deskless_domain::id::TicketId;
use deskless_domain::integrations::import::ImportedTicket;
use deskless_domain::tickets::{Channel, Ticket};
use deskless_store::{ClaimOwner, Key, keys};

use super::batch::Importer;
use crate::Result;

/// A claim that may lead to the ticket.
struct Lookup {
    key: Key<ClaimOwner<TicketId>>,
    is_former_id: bool,
}

impl Importer<'_> {
    /// The stored ticket for each of `tickets`. Takes at most two round trips.
    pub(super) async fn find_existing(&self, tickets: &[&ImportedTicket]) -> Result<Vec<Option<Ticket>>> {
        let mut loader = self.table.loader();
        let lookups: Vec<_> = tickets.iter().map(|imported| self.lookups(imported)).collect();
        lookups.iter().flatten().for_each(|lookup| loader.prefetch(lookup.key.clone()));
        for lookup in lookups.iter().flatten() {
            if let Some(id) = loader.claim_owner(lookup.key.clone()).await? {
                loader.prefetch(keys::ticket(id));
            }
        }
        let mut existing = Vec::new();
        for ticket_lookups in lookups {
            let mut found = None;
            for Lookup { key, is_former_id } in ticket_lookups {
                let Some(id) = loader.claim_owner(key).await? else { continue };
                let Ok(ticket) = self.access.ticket(loader.get(keys::ticket(id)).await?) else { continue };
                if !is_former_id || may_have_former_id(ticket.stored()) {
                    found = Some(ticket.stored().clone());
                    break;
                }
            }
            existing.push(found);
        }
        Ok(existing)
    }

    /// The most reliable comes first.
    fn lookups(&self, imported: &ImportedTicket) -> Vec<Lookup> {
        let company = self.access.company_id();
        let by_row = imported.row_id.iter().map(|row| keys::ticket_by_import_row(company, row));
        let by_id = keys::ticket_by_external_id(company, &imported.external_id);
        let current = by_row.chain([by_id]).map(|key| Lookup { key, is_former_id: false });
        let former = imported.former_ids.iter().map(|id| keys::ticket_by_external_id(company, id));
        current.chain(former.map(|key| Lookup { key, is_former_id: true })).collect()
    }
}

/// One row's former id can be another row's id. So it counts only for a ticket that was imported without a row id.
fn may_have_former_id(ticket: &Ticket) -> bool {
    ticket.channel == Channel::Import && ticket.import_row.is_none()
}
