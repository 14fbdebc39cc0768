//! Giving a stored ticket the index keys and claims that this version derives from it.

use deskless_auth::policy::SystemAccess;
use deskless_domain::tickets::Ticket;

use crate::encoding::{encode, encode_claim};
use crate::item::Item;
use crate::transaction::Condition;
use crate::{Record, Result, Table};

impl Table {
    /// Writes the index keys and claims of `ticket` that are missing or out of date.
    ///
    /// The ticket's fields and version do not change, and no event is written. Fails with `Error::Stale` if
    /// the ticket has changed since it was read.
    pub async fn backfill_ticket_keys(&self, _: SystemAccess, ticket: &Ticket) -> Result<()> {
        let claims = ticket.claims();
        let claim_keys: Vec<_> = claims.iter().map(|claim| claim.key.clone()).collect();
        let stored_claims = self.fetch(&claim_keys).await?;
        let mut actions = Vec::new();
        for claim in claims.iter().filter(|claim| !stored_claims.contains_key(&claim.key)) {
            actions.push(self.put_action(encode_claim(claim, ticket)?, Condition::Absent)?);
        }

        let item = encode(ticket)?;
        let is_current = ticket.source.get().is_some_and(|stored| differ_only_in_format(stored, &item));
        if is_current && actions.is_empty() {
            return Ok(());
        }
        actions.push(self.put_action(item, Condition::unchanged(ticket))?);
        self.send_transaction(actions).await
    }
}

fn differ_only_in_format(stored: &Item, item: &Item) -> bool {
    stored.len() == item.len()
        && item.iter().all(|(name, value)| name == "format" || stored.get(name) == Some(value))
}
