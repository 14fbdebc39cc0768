//! Giving a stored record the index keys, claims and queue row that this version derives from it.

use std::collections::HashMap;

use aws_sdk_dynamodb::types::TransactWriteItem;
use deskless_auth::policy::SystemAccess;
use deskless_domain::SourceItem;
use deskless_domain::companies::Company;
use deskless_domain::identity::person::Person;
use deskless_domain::tickets::Ticket;
use deskless_domain::tickets::queue::QueueRow;
use deskless_domain::time::Time;

use crate::condition::Condition;
use crate::encoding::{encode, encode_claim};
use crate::item::{Item, PrimaryKey};
use crate::records::queue;
use crate::{Record, Result, Table, Transaction};

impl Table {
    /// Writes the index keys, claims and queue row of `ticket` that are missing or out of date.
    ///
    /// The ticket's fields and version do not change, and no event is written. Fails with `Error::Stale` if
    /// the ticket has changed since it was read.
    pub async fn backfill_ticket_keys(&self, _: SystemAccess, ticket: &Ticket) -> Result<()> {
        let row_key = queue::row(ticket.company, ticket.number()).0;
        let stored = self.fetch(&[claim_keys(ticket), vec![row_key.clone()]].concat()).await?;
        let row_action = match QueueRow::to_store(ticket).as_ref().map(encode).transpose()? {
            row if row.as_ref() == stored.get(&row_key) => None,
            Some(row) => Some(self.put_action(row, Condition::Any)?),
            None => Some(self.delete_action(row_key, Condition::Any)?),
        };
        self.backfill_keys(ticket, &stored, row_action.into_iter().collect()).await
    }

    /// The same for a person's index keys, claims and search rows.
    pub async fn backfill_person_keys(&self, _: SystemAccess, person: &Person) -> Result<()> {
        let stored = self.fetch(&claim_keys(person)).await?;
        self.backfill_keys(person, &stored, Vec::new()).await
    }

    /// Commits `actions` with the record's index keys and the claims that are not `stored`, unless nothing is
    /// left to do.
    async fn backfill_keys(
        &self,
        record: &impl Record,
        stored: &HashMap<PrimaryKey, Item>,
        mut actions: Vec<TransactWriteItem>,
    ) -> Result<()> {
        for claim in record.claims().iter().filter(|claim| !stored.contains_key(&claim.key)) {
            actions.push(self.put_action(encode_claim(claim, record)?, Condition::Absent)?);
        }
        let item = encode(record)?;
        let source = record.source().and_then(SourceItem::get::<Item>);
        if actions.is_empty() && source.is_some_and(|source| differ_only_in_format(source, &item)) {
            return Ok(());
        }
        actions.push(self.put_action(item, Condition::unchanged(record))?);
        self.send_transaction(actions).await
    }

    /// Records on the company that a job has processed all of its tickets. No event is written.
    pub async fn save_company_progress(
        &self,
        system: SystemAccess,
        before: &Company,
        mut after: Company,
        now: Time,
    ) -> Result<()> {
        let mut transaction = Transaction::new(system.grant(Some(before.id)), now);
        transaction.update(before, &mut after)?;
        self.transact(transaction).await
    }
}

fn claim_keys(record: &impl Record) -> Vec<PrimaryKey> {
    record.claims().into_iter().map(|claim| claim.key).collect()
}

fn differ_only_in_format(stored: &Item, item: &Item) -> bool {
    stored.len() == item.len()
        && item.iter().all(|(name, value)| name == "format" || stored.get(name) == Some(value))
}
