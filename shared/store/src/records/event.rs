//! The keys of events, and the lists that make them a timeline and an audit log.

use std::time::Duration;

use deskless_auth::policy::SystemAccess;
use deskless_domain::events::{Event, Subject};
use deskless_domain::id::{CompanyId, IdRef, TicketId};
use deskless_domain::time::Time;

use super::{company, conversation, person, tenant, ticket};
use crate::condition::Condition;
use crate::encoding::decode;
use crate::item::{IndexEntry, IndexPartition, Item};
use crate::{Key, ListQuery, Record, Result, Table};

/// How long a person's own events and sessions are kept. A company's audit log is kept as long as the
/// company.
pub(super) const PERSONAL_HISTORY_TTL: Duration = Duration::from_hours(90 * 24);

/// The audit log lists every change in a company. That is too many writes for one partition, so it is
/// sharded.
const AUDIT_SHARDS: u128 = 4;

/// Decodes the new image of a stream record. Returns `None` if it is not an event.
pub fn event_in(image: serde_dynamo::Item) -> Result<Option<Event>> {
    decode(Item::from(image))
}

/// The stream delivers the events of one partition in order.
pub fn event_partition(event: &Event) -> String {
    event.key().0.pk
}

/// A ticket's events, oldest first.
pub fn timeline(ticket: TicketId, with_internal: bool) -> ListQuery<Event> {
    conversation::ticket_items(ticket, "EVENT", with_internal)
}

/// A company's events, or those of one actor in it, newest first.
pub fn audit(company: CompanyId, actor: Option<IdRef>) -> ListQuery<Event> {
    let shards = || (0..AUDIT_SHARDS).map(|shard| audit_shard(company, shard)).collect();
    ListQuery::over_indexes(actor.map_or_else(shards, |actor| vec![by_actor(company, actor)])).newest_first()
}

impl ListQuery<Event> {
    /// Only the events between two moments, both inclusive.
    pub fn during(mut self, since: Option<Time>, until: Option<Time>) -> Self {
        if let Some(since) = since {
            self.plan.range.0 = since.to_string();
        }
        if let Some(until) = until {
            self.plan.range.1 = format!("{until}~");
        }
        self
    }
}

fn audit_shard(company: CompanyId, shard: u128) -> IndexPartition {
    IndexPartition::new(1, format!("{}#AUDIT#{shard}", tenant(company.number())))
}

fn by_actor(company: CompanyId, actor: IdRef) -> IndexPartition {
    IndexPartition::new(2, format!("{}#ACTOR#{}", tenant(company.number()), actor.number()))
}

fn position(event: &Event) -> String {
    format!("{}#{}", event.at, event.id)
}

impl Record for Event {
    record!("event", protected, source);

    fn key(&self) -> Key<Self> {
        let pk = match (self.details.subject, self.details.company) {
            (Subject::Ticket(id), _) => ticket::partition_of(id),
            (_, Some(id)) => company::log_partition(id),
            (Subject::Person(id), None) => person::partition(id.number()),
            // Unreachable: only an event about a person can have no company.
            (_, None) => "LOG".to_owned(),
        };
        Key::new(pk, conversation::prefix("EVENT", self.details.visibility) + &position(self))
    }

    fn tenant(&self) -> Option<CompanyId> {
        self.details.company
    }

    fn index_entries(&self) -> Vec<IndexEntry> {
        let Some(company) = self.details.company else { return Vec::new() };
        let lists = [
            Some(audit_shard(company, self.id.uuid().as_u128() % AUDIT_SHARDS)),
            self.actor.person().map(|actor| by_actor(company, actor.into())),
        ];
        lists.into_iter().flatten().map(|list| list.at(position(self))).collect()
    }

    fn ttl(&self) -> Option<Time> {
        self.details.company.is_none().then(|| self.at + PERSONAL_HISTORY_TTL)
    }
}

impl Table {
    /// Rewrites an event whose text has been redacted. This causes no side effects, because the stream
    /// handles only new events.
    pub async fn redact_event(&self, _: SystemAccess, mut event: Event) -> Result<()> {
        let condition =
            if event.version == 0 { Condition::Unversioned } else { Condition::Version(event.version) };
        event.version += 1;
        self.put(&event, condition).await
    }
}
