//! The dashboard's counters, and the record of what has been counted for a ticket.
//!
//! Each ticket has a [`TicketCounters`] item, which lists the counters that include it. One transaction
//! updates that item and the counters to match the ticket's current state. So replayed or reordered events
//! never count a ticket twice. The item also has the ticket's facts for the reports, and the same transaction writes
//! their pending rows. Several tickets can share the transaction, and then also its counter updates and rows.

use std::collections::{BTreeMap, BTreeSet};

use aws_sdk_dynamodb::types::{TransactWriteItem, Update};
use deskless_auth::policy::{Grant, SystemAccess};
use deskless_domain::SourceItem;
use deskless_domain::id::{CompanyId, TicketId};
use deskless_domain::reports::{Counter, TicketFacts};
use deskless_domain::tickets::Ticket;
use deskless_domain::time::Time;
use deskless_domain::time_zone::TimeZoneName;
use futures::future::try_join_all;
use serde::{Deserialize, Serialize};

use super::ticket::partition_of;
use super::{company_of, tenant};
use crate::condition::Condition;
use crate::encoding::{encode, integer, number, string, text};
use crate::item::{Item, PrimaryKey};
use crate::{FORMAT, Key, Record, ReportGeneration, Result, Table, packed};

/// Counters are sharded, because two concurrent updates to one shard conflict.
const SHARDS: u64 = 16;

/// The counters that currently include one ticket.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct TicketCounters {
    ticket: TicketId,
    version: u64,
    #[serde(skip)]
    source: SourceItem,
    /// A rebuild starts a new generation of counters, in which nothing has been counted yet.
    generation: u32,
    /// The version of the ticket that was counted, or `None` once the ticket is deleted.
    ticket_version: Option<u64>,
    counts: BTreeSet<Counter>,
    /// The time zone of the facts' days. Missing in format 1, which has no facts.
    #[serde(default)]
    time_zone: Option<TimeZoneName>,
    #[serde(default, with = "packed")]
    facts: Option<TicketFacts>,
}

/// A ticket as it is to be counted.
pub struct CountedTicket<'a> {
    pub id: TicketId,
    /// `None` if it was deleted.
    pub ticket: Option<&'a Ticket>,
    pub generation: u32,
    pub time_zone: &'a TimeZoneName,
}

impl TicketCounters {
    /// Whether this state of the ticket, or a later one, has been counted. Deletion is a ticket's last state.
    pub fn is_up_to_date(&self, counted: &CountedTicket) -> bool {
        let is_of_time_zone = self.time_zone.as_ref() == Some(counted.time_zone);
        let has_state = match (self.ticket_version, counted.ticket.map(Ticket::revision)) {
            (None, _) => true,
            (Some(_), None) => false,
            (Some(stored), Some(version)) => stored > version || (stored == version && is_of_time_zone),
        };
        self.generation >= counted.generation && has_state
    }
}

pub fn ticket_counters(ticket: TicketId) -> Key<TicketCounters> {
    Key::new(partition_of(ticket), "COUNTED")
}

impl Record for TicketCounters {
    record!("counted", open, version);

    fn key(&self) -> Key<Self> {
        ticket_counters(self.ticket)
    }

    fn tenant(&self) -> Option<CompanyId> {
        None
    }
}

pub(crate) fn partitions(company_number: u64) -> impl Iterator<Item = String> {
    (0..SHARDS).map(move |shard| partition(company_number, shard))
}

fn partition(company_number: u64, shard: u64) -> String {
    format!("{}#TALLY#{shard}", tenant(company_number))
}

/// Daily counters sort first, so one range query reads the recent days and all other counters.
fn sort_key(generation: u32, counter: Counter) -> String {
    match counter {
        Counter::Opened(day) | Counter::Closed(day) => format!("{generation}#DAY#{day}"),
        Counter::Workload(agent) => format!("{generation}#WORKLOAD#{agent}"),
        _ => format!("{generation}#TOTAL"),
    }
}

pub(crate) fn is_older_than(item: &Item, generation: u32) -> bool {
    let own = text(item, "sk").split_once('#').and_then(|(own, _)| own.parse::<u32>().ok());
    own.is_some_and(|own| own < generation)
}

/// The change from what has been counted for a ticket to its present state.
pub struct CounterUpdate {
    stored: Option<TicketCounters>,
    after: TicketCounters,
}

impl CounterUpdate {
    pub fn new(stored: Option<TicketCounters>, counted: &CountedTicket, facts: Option<TicketFacts>) -> Self {
        let after = TicketCounters {
            ticket: counted.id,
            version: stored.as_ref().map_or(0, |stored| stored.version + 1),
            source: stored.as_ref().map(|stored| stored.source.clone()).unwrap_or_default(),
            generation: stored.as_ref().map_or(0, |stored| stored.generation).max(counted.generation),
            ticket_version: counted.ticket.map(Ticket::revision),
            counts: counted.ticket.map(Counter::of).unwrap_or_default(),
            time_zone: Some(counted.time_zone.clone()),
            facts,
        };
        Self { stored, after }
    }

    /// What this generation's counters include for the ticket. An earlier generation's record does not count.
    fn before(&self) -> Option<&TicketCounters> {
        self.stored.as_ref().filter(|stored| stored.generation == self.after.generation)
    }

    fn changes_totals(&self) -> bool {
        self.before()
            .is_none_or(|before| (&before.counts, &before.facts) != (&self.after.counts, &self.after.facts))
    }

    fn condition(&self) -> Condition {
        self.stored.as_ref().map_or(Condition::Absent, Condition::unchanged)
    }
}

/// How much each counter changes in all, grouped by the sort key of the item that stores it.
fn deltas_by_item(generation: u32, updates: &[CounterUpdate]) -> BTreeMap<String, Vec<(Counter, i64)>> {
    let mut sums = BTreeMap::<Counter, i64>::new();
    for update in updates {
        let old = update.before().into_iter().flat_map(|before| &before.counts).map(|counter| (counter, -1));
        for (counter, delta) in old.chain(update.after.counts.iter().map(|counter| (counter, 1))) {
            *sums.entry(*counter).or_default() += delta;
        }
    }
    let mut deltas: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for (counter, delta) in sums.into_iter().filter(|(_, delta)| *delta != 0) {
        deltas.entry(sort_key(generation, counter)).or_default().push((counter, delta));
    }
    deltas
}

impl Table {
    /// Updates the counters and the reports for tickets of one company. Fails with `Error::Stale` if another worker
    /// has counted one of them first. Some of the others may then have been counted.
    pub async fn update_counters(&self, _: SystemAccess, updates: Vec<CounterUpdate>) -> Result<()> {
        let (changing, unchanging): (Vec<_>, Vec<_>) =
            updates.into_iter().partition(CounterUpdate::changes_totals);
        // The record is written even if no total changes, so that a slower worker with an older ticket fails. A put costs
        // half as much as a transaction.
        try_join_all(unchanging.iter().map(|update| self.put(&update.after, update.condition()))).await?;
        let generations: Vec<_> =
            changing.chunk_by(|a, b| a.after.generation == b.after.generation).collect();
        for same_generation in generations {
            self.write_in_groups(same_generation, |group| self.counter_actions(group)).await?;
        }
        Ok(())
    }

    /// The updates must be of one generation. Only the sum of all shards is read, so any shard can take their deltas.
    fn counter_actions(&self, updates: &[CounterUpdate]) -> Result<Vec<TransactWriteItem>> {
        let TicketCounters { ticket: first, generation, .. } = updates[0].after;
        let old_facts: Vec<_> = updates.iter().filter_map(|update| update.before()?.facts.as_ref()).collect();
        let new_facts: Vec<_> = updates.iter().filter_map(|update| update.after.facts.as_ref()).collect();
        let report_items = ReportGeneration { company_number: first.company_number(), generation };
        let mut actions = self.pending_row_actions(report_items, &old_facts, &new_facts)?;

        let pk = partition(first.company_number(), first.number() % SHARDS);
        for (sk, deltas) in deltas_by_item(generation, updates) {
            actions.push(self.add_action(PrimaryKey { pk: pk.clone(), sk }, &deltas)?);
        }
        for update in updates {
            actions.push(self.put_action(encode(&update.after)?, update.condition())?);
        }
        Ok(actions)
    }

    /// Builds the update that adds to the counters in one item. Each counter is an attribute, whose name is
    /// the counter's JSON.
    fn add_action(&self, key: PrimaryKey, deltas: &[(Counter, i64)]) -> Result<TransactWriteItem> {
        let sums: Vec<_> = (0..deltas.len()).map(|n| format!("#c{n} :c{n}")).collect();
        let mut update = (Update::builder().table_name(&self.name).set_key(Some(key.to_item())))
            .update_expression(format!("SET #type = :type, #format = :format ADD {}", sums.join(", ")))
            .expression_attribute_names("#type", "type")
            .expression_attribute_names("#format", "format")
            .expression_attribute_values(":type", string("tally"))
            .expression_attribute_values(":format", number(FORMAT));
        for (n, (counter, delta)) in deltas.iter().enumerate() {
            update =
                update.expression_attribute_names(format!("#c{n}"), serde_json::json!(counter).to_string());
            update = update.expression_attribute_values(format!(":c{n}"), number(delta));
        }
        Ok(TransactWriteItem::builder().update(update.build()?).build())
    }

    /// Reads the counters of the grant's company. Daily counters are included from `since` on.
    pub async fn counters(
        &self,
        grant: Grant,
        generation: u32,
        since: Time,
    ) -> Result<BTreeMap<Counter, i64>> {
        let company = company_of(grant)?;
        let shard = |pk: String| {
            let first = PrimaryKey { pk, sk: sort_key(generation, Counter::Opened(since.date())) };
            self.query_between(first, format!("{generation}#~")).into_paginator().items().send().try_collect()
        };
        let mut sums = BTreeMap::new();
        for item in try_join_all(partitions(company.number()).map(shard)).await?.into_iter().flatten() {
            for (counter, value) in item
                .keys()
                .filter_map(|name| serde_json::from_str(name).ok().zip(integer::<i64>(&item, name)))
            {
                *sums.entry(counter).or_default() += value;
            }
        }
        Ok(sums)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_an_earlier_generation_is_older() {
        let is_older = |sk: &str| is_older_than(&Item::from([("sk".to_owned(), string(sk))]), 9);
        assert_eq!(["8#DAY", "9#DAY", "10#DAY"].map(is_older), [true, false, false]);
    }
}
