//! Giving a stored ticket the index keys, claims and queue row that this version derives from it.

use deskless_auth::policy::SystemAccess;
use deskless_domain::companies::Company;
use deskless_domain::tickets::Ticket;
use deskless_domain::tickets::queue::QueueRow;
use deskless_domain::time::Time;

use crate::encoding::{encode, encode_claim};
use crate::item::Item;
use crate::records::queue;
use crate::transaction::Condition;
use crate::{Record, Result, Table, Transaction};

impl Table {
    /// Writes the index keys, claims and queue row of `ticket` that are missing or out of date.
    ///
    /// The ticket's fields and version do not change, and no event is written. Fails with `Error::Stale` if
    /// the ticket has changed since it was read.
    pub async fn backfill_ticket_keys(&self, _: SystemAccess, ticket: &Ticket) -> Result<()> {
        let claims = ticket.claims();
        let row_key = queue::row(ticket.company, ticket.number()).0;
        let keys: Vec<_> = claims.iter().map(|claim| claim.key.clone()).chain([row_key.clone()]).collect();
        let stored = self.fetch(&keys).await?;
        let mut actions = Vec::new();
        for claim in claims.iter().filter(|claim| !stored.contains_key(&claim.key)) {
            actions.push(self.put_action(encode_claim(claim, ticket)?, Condition::Absent)?);
        }
        match QueueRow::to_store(ticket).as_ref().map(encode).transpose()? {
            row if row.as_ref() == stored.get(&row_key) => {}
            Some(row) => actions.push(self.put_action(row, Condition::Any)?),
            None => actions.push(self.delete_action(row_key)?),
        }

        let item = encode(ticket)?;
        let is_current = ticket.source.get().is_some_and(|stored| differ_only_in_format(stored, &item));
        if is_current && actions.is_empty() {
            return Ok(());
        }
        actions.push(self.put_action(item, Condition::unchanged(ticket))?);
        self.send_transaction(actions).await
    }

    /// Records that all of the company's tickets have their queue rows. No event is written.
    pub async fn finish_queue_backfill(
        &self,
        system: SystemAccess,
        company: &Company,
        now: Time,
    ) -> Result<()> {
        let mut transaction = Transaction::new(system.grant(Some(company.id)), now);
        transaction.update(company, &mut Company { has_queue_rows: true, ..company.clone() })?;
        self.transact(transaction).await
    }
}

fn differ_only_in_format(stored: &Item, item: &Item) -> bool {
    stored.len() == item.len()
        && item.iter().all(|(name, value)| name == "format" || stored.get(name) == Some(value))
}
