//! Transactions: a change and its events are committed together or not at all.
//!
//! - A [`Transaction`] collects writes in memory. It checks each record against its [`Grant`].
//! - A *condition* is what must be true of the stored item. A create requires that there is none. An update
//!   or delete requires the version that was read.
//! - [`Table::commit`] adds the events and sends everything. If any condition fails, nothing is written and
//!   the result is [`Error::Stale`]. The caller then reads again and retries.
//!
//! ```text
//! let mut transaction = Transaction::new(grant, now);
//! transaction.update(&before, &mut after)?;
//! table.commit(transaction, NewEvent::person_edit(&before, &after)).await?;
//! ```

use deskless_auth::policy::Grant;
use deskless_domain::SourceItem;
use deskless_domain::companies::Company;
use deskless_domain::events::{Actor, Event, NewEvent};
use deskless_domain::id::EventId;
use deskless_domain::tickets::Ticket;
use deskless_domain::tickets::queue::QueueRow;
use deskless_domain::time::Time;
use futures::future::BoxFuture;
use serde::Serialize;

use crate::condition::Condition;
use crate::encoding::{TOMBSTONE_TYPE, base_item, encode, encode_claim};
use crate::item::PrimaryKey;
use crate::transact_write::ItemOperation;
use crate::{Error, Record, Result, Table};

/// The writes of one transaction. Writing a record also creates and deletes its claims as needed.
pub struct Transaction {
    grant: Grant,
    now: Time,
    writes: Vec<(ItemOperation, Condition)>,
    touches_tenant: bool,
}

fn missing_event() -> Error {
    Error::Failed("refused a change that has no event".to_owned())
}

/// Causes a compile error if a ticket is written with the generic methods and not with `write_ticket`.
fn refuse_tickets<T: Record>() {
    const {
        assert!(
            !matches!(T::TYPE.as_bytes(), b"ticket"),
            "write a ticket through `tickets::write` in deskless-app"
        )
    }
}

impl Transaction {
    pub fn new(grant: Grant, now: Time) -> Self {
        Self { grant, now, writes: Vec::new(), touches_tenant: false }
    }

    pub fn grant(&self) -> Grant {
        self.grant
    }

    pub fn now(&self) -> Time {
        self.now
    }

    pub fn create<T: Record>(&mut self, record: &T) -> Result<()> {
        refuse_tickets::<T>();
        self.push_create(record)
    }

    /// Replaces `before`, which must be the record as it was read, with `after`. Increments the version of
    /// `after`.
    pub fn update<T: Record>(&mut self, before: &T, after: &mut T) -> Result<()> {
        refuse_tickets::<T>();
        self.push_update(before, after)
    }

    /// Like [`Transaction::update`], but creates the record if its version is zero. This is for records that
    /// start as an empty default and are not stored until their first change.
    pub fn upsert<T: Record>(&mut self, before: &T, after: &mut T) -> Result<()> {
        match after.version().filter(|version| **version == 0) {
            Some(version) => {
                *version = 1;
                self.create(after)
            }
            None => self.update(before, after),
        }
    }

    /// Writes a record unconditionally. The record must have no claims.
    pub fn overwrite<T: Record>(&mut self, record: &T) -> Result<()> {
        refuse_tickets::<T>();
        self.check_grant(record)?;
        self.writes.push((ItemOperation::Put(encode(record)?), Condition::Any));
        Ok(())
    }

    pub fn delete<T: Record>(&mut self, record: &T) -> Result<()> {
        refuse_tickets::<T>();
        self.push_delete(record)
    }

    /// Creates, updates or deletes a ticket, and its queue row with it. `clippy.toml` allows this only in the
    /// application's write path.
    pub fn write_ticket(&mut self, before: Option<&Ticket>, after: Option<&mut Ticket>) -> Result<()> {
        self.move_queue_row(before, after.as_deref())?;
        match (before, after) {
            (None, Some(after)) => self.push_create(after),
            (Some(before), Some(after)) => self.push_update(before, after),
            (Some(before), None) => self.push_delete(before),
            (None, None) => Ok(()),
        }
    }

    /// Replaces the company with a tombstone, so that its number is never reused.
    pub fn tombstone(&mut self, company: &Company) -> Result<()> {
        #[derive(Serialize)]
        struct Tombstone {
            deleted_at: Time,
            deleted_by: Actor,
        }
        self.check_grant(company)?;
        let tombstone = Tombstone { deleted_at: self.now, deleted_by: self.grant.actor() };
        let item = base_item(&company.key().0, TOMBSTONE_TYPE, tombstone)?;
        self.writes.push((ItemOperation::Put(item), Condition::unchanged(company)));
        self.move_claims(Some(company), None)
    }

    /// Makes the transaction fail unless `record` is still stored as it was read.
    pub fn require_unchanged<T: Record>(&mut self, record: &T) {
        let key = record.key().0;
        if self.writes.iter().all(|(write, _)| write.key() != key) {
            self.writes.push((ItemOperation::Check(key), Condition::unchanged(record)));
        }
    }

    fn with_events(mut self, events: Vec<NewEvent>) -> Result<Self> {
        let grant = self.grant;
        let at = self.now;
        if events.is_empty() {
            return Err(missing_event());
        }
        for details in events {
            let event = Event {
                id: EventId::generate(),
                version: 0,
                source: SourceItem::default(),
                at,
                actor: if details.is_by_system { Actor::System } else { grant.actor() },
                api_key: grant.api_key().filter(|_| !details.is_by_system),
                details,
            };
            self.writes.push((ItemOperation::Put(encode(&event)?), Condition::Any));
        }
        Ok(self)
    }

    fn push_create<T: Record>(&mut self, record: &T) -> Result<()> {
        self.check_grant(record)?;
        self.push(ItemOperation::Put(encode(record)?), Condition::Absent);
        self.move_claims(None, Some(record))
    }

    fn push_update<T: Record>(&mut self, before: &T, after: &mut T) -> Result<()> {
        self.check_grant(before)?;
        self.check_grant(after)?;
        if let Some(version) = after.version() {
            *version += 1;
        }
        self.push(ItemOperation::Put(encode(after)?), Condition::unchanged(before));
        self.move_claims(Some(before), Some(after))
    }

    fn push_delete<T: Record>(&mut self, record: &T) -> Result<()> {
        self.check_grant(record)?;
        self.push(ItemOperation::Delete(record.key().0), Condition::unchanged(record));
        self.move_claims(Some(record), None)
    }

    /// Adds a write. A transaction may contain each item only once, so the write replaces any check of the
    /// same item. It has the same condition as that check.
    fn push(&mut self, write: ItemOperation, condition: Condition) {
        let key = write.key();
        self.writes.retain(|(other, _)| !matches!(other, ItemOperation::Check(checked) if *checked == key));
        self.writes.push((write, condition));
    }

    /// The row needs no condition of its own, because the ticket's version guards it.
    fn move_queue_row(&mut self, before: Option<&Ticket>, after: Option<&Ticket>) -> Result<()> {
        let stored = before.filter(|ticket| ticket.queue.is_some()).and_then(QueueRow::to_store);
        match (stored, after.and_then(QueueRow::to_store)) {
            (stored, row) if stored == row => Ok(()),
            (_, Some(row)) => self.overwrite(&row),
            (stored, None) => stored.map_or(Ok(()), |stored| self.push_delete(&stored)),
        }
    }

    fn move_claims<T: Record>(&mut self, before: Option<&T>, after: Option<&T>) -> Result<()> {
        let [old_claims, new_claims] =
            [before, after].map(|record| record.map(T::claims).unwrap_or_default());
        for claim in old_claims.iter().filter(|claim| !new_claims.contains(claim)) {
            self.writes.push((ItemOperation::Delete(claim.key.clone()), Condition::Any));
        }
        let Some(after) = after else { return Ok(()) };
        for claim in &new_claims {
            let expected = match (old_claims.contains(claim), claim.owner) {
                (false, _) if self.cancel_release(&claim.key) => Condition::Any,
                (false, _) => Condition::Absent,
                (true, None) => Condition::Any,
                (true, Some(_)) => continue,
            };
            self.writes.push((ItemOperation::Put(encode_claim(claim, after)?), expected));
        }
        Ok(())
    }

    /// Whether this transaction has released the claim at `key`, so that another record may have it. The former
    /// owner's version guards that. The release is dropped, since a transaction may contain each item only once.
    fn cancel_release(&mut self, key: &PrimaryKey) -> bool {
        let count = self.writes.len();
        self.writes.retain(|(write, _)| !matches!(write, ItemOperation::Delete(deleted) if deleted == key));
        self.writes.len() < count
    }

    fn check_grant<T: Record>(&mut self, record: &T) -> Result<()> {
        self.touches_tenant |= record.tenant().is_some();
        if self.grant.covers(record.tenant(), record.owner()) {
            Ok(())
        } else {
            Err(Error::Failed(format!("refused to write a {} that the grant does not cover", T::TYPE)))
        }
    }
}

impl Table {
    /// Commits `transaction` together with the events that describe it. Fails if there are no events.
    pub fn commit(
        &self,
        transaction: Transaction,
        events: impl IntoIterator<Item = NewEvent>,
    ) -> BoxFuture<'_, Result<()>> {
        self.commit_with_events(transaction, events.into_iter().collect())
    }

    fn commit_with_events(
        &self,
        transaction: Transaction,
        events: Vec<NewEvent>,
    ) -> BoxFuture<'_, Result<()>> {
        Box::pin(async move { self.transact(transaction.with_events(events)?).await })
    }

    /// Commits bookkeeping that needs no event, such as a token rotation, a socket, or marking a notification
    /// as read. Fails if the transaction writes any record of a company.
    pub async fn commit_without_event(&self, transaction: Transaction) -> Result<()> {
        if transaction.touches_tenant {
            return Err(missing_event());
        }
        if transaction.writes.is_empty() {
            return Ok(());
        }
        self.transact(transaction).await
    }

    /// Commits a change to only a ticket's queue state or automation state. Such a change has no event. `clippy.toml`
    /// allows this only in the application's write path.
    pub async fn commit_queue_state(&self, transaction: Transaction) -> Result<()> {
        self.transact(transaction).await
    }

    pub(crate) async fn transact(&self, transaction: Transaction) -> Result<()> {
        let actions = transaction.writes.into_iter().map(|(write, expected)| self.action(write, expected));
        self.send_transaction(actions.collect::<Result<_>>()?).await
    }
}

#[cfg(test)]
mod tests {
    use deskless_auth::Caller;
    use deskless_auth::policy::{Action, Protected};
    use deskless_domain::identity::person::{Person, PersonKind, Role};
    use deskless_domain::identity::session::{AuthChannel, Session};
    use deskless_domain::input::Input;
    use uuid::Uuid;

    use super::*;

    fn may_write(grant: Grant, record: &impl Record) -> bool {
        Transaction::new(grant, Time::from_seconds(0)).push_create(record).is_ok()
    }

    #[test]
    fn only_a_check_of_rank_gives_a_grant_that_reaches_past_ones_own_records() {
        let now = Time::from_seconds(0);
        let owner = Person::new(PersonKind::Account, now);
        let name = Input::parse("Acme").unwrap();
        let slug = Input::parse("acme").unwrap();
        let company = Company::new(owner.id, name, slug, Input::parse("help@acme.example").unwrap(), now);
        let admin =
            Person { company: Some(company.id), role: Role::Admin, ..Person::new(PersonKind::Account, now) };
        let session = Session::new(&admin, AuthChannel::V1, [127, 0, 0, 1].into(), now, now);
        let person = Protected::new(admin.clone());
        let own_company = Protected::new(company.clone());
        let caller =
            Caller::from_session(admin.id, Some(person), Some(session.clone()), Some(own_company), now)
                .unwrap();
        let ticket = Ticket::draft(company.id, now);

        for own in [caller.allow_own_records().unwrap(), caller.see_self().allow_edit().unwrap()] {
            assert!(may_write(own, &admin) && may_write(own, &session));
            assert!(!may_write(own, &ticket) && !may_write(own, &company) && !may_write(own, &owner));
        }
        assert!(!may_write(Grant::anonymous(), &admin) && !may_write(Grant::anonymous(), &session));
        assert!(Grant::to_create_company(&admin, &company).is_err());

        let checked = caller.own_company().unwrap().allow(Action::WorkTickets).unwrap();
        assert!(may_write(checked, &ticket));
        assert!(!may_write(checked, &Ticket::draft(Uuid::new_v4().into(), now)));
    }
}
