//! The dashboard's counters, and the record of what has been counted for a ticket.
//!
//! Each ticket has a [`TicketCounters`] item, which lists the counters that include it. One transaction
//! updates that item and the counters to match the ticket's current state. So replayed or reordered events
//! never count a ticket twice. The item also has the ticket's facts for the reports, and the same transaction writes
//! their pending rows.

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

use super::tenant;
use super::ticket::partition_of;
use crate::encoding::{encode, integer, number, string, text};
use crate::item::{Item, PrimaryKey};
use crate::transaction::Condition;
use crate::{Error, FORMAT, Key, Record, ReportItems, Result, Table, packed};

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
    /// Whether this state of the ticket, or a later one, has been counted. Being deleted is its last state.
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

pub(crate) fn is_of_generation(item: &Item, generation: u32) -> bool {
    text(item, "sk").starts_with(&format!("{generation}#"))
}

/// The counters that go up or down by one, grouped by the sort key of the item that stores them.
fn deltas_by_item(
    generation: u32,
    old: &BTreeSet<Counter>,
    new: &BTreeSet<Counter>,
) -> BTreeMap<String, Vec<(Counter, i8)>> {
    let mut deltas: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for counter in old.symmetric_difference(new) {
        let delta = if new.contains(counter) { 1 } else { -1 };
        deltas.entry(sort_key(generation, *counter)).or_default().push((*counter, delta));
    }
    deltas
}

impl Table {
    /// Updates the counters from `stored` to match the ticket, and the reports to match its `facts`. Fails with
    /// [`Error::Stale`] if another worker updated them first.
    pub async fn update_counters(
        &self,
        _: SystemAccess,
        stored: Option<TicketCounters>,
        counted: &CountedTicket<'_>,
        facts: Option<TicketFacts>,
    ) -> Result<()> {
        let CountedTicket { id, ticket, generation, time_zone } = *counted;
        let current = stored.as_ref().filter(|stored| stored.generation >= generation);
        let generation = current.map_or(generation, |stored| stored.generation);
        let old_counters = current.map(|stored| stored.counts.clone()).unwrap_or_default();
        let counts = ticket.map(Counter::of).unwrap_or_default();
        let deltas = deltas_by_item(generation, &old_counters, &counts);
        let report_items = ReportItems { company_number: id.company_number(), generation };
        let old_facts = current.and_then(|stored| stored.facts.as_ref());
        let mut actions = self.pending_row_actions(report_items, old_facts, facts.as_ref())?;

        // The record is written even if no counter changes, so that a slower worker with an older ticket
        // fails.
        let condition = stored.as_ref().map_or(Condition::Absent, Condition::unchanged);
        let record = TicketCounters {
            ticket: id,
            version: stored.as_ref().map_or(0, |stored| stored.version + 1),
            source: stored.map(|stored| stored.source).unwrap_or_default(),
            generation,
            ticket_version: ticket.map(Ticket::revision),
            counts,
            time_zone: Some(time_zone.clone()),
            facts,
        };
        if deltas.is_empty() && actions.is_empty() {
            return self.put(&record, condition).await;
        }
        let pk = partition(id.company_number(), id.number() % SHARDS);
        for (sk, deltas) in deltas {
            actions.push(self.add_action(PrimaryKey { pk: pk.clone(), sk }, &deltas)?);
        }
        actions.push(self.put_action(encode(&record)?, condition)?);
        self.send_transaction(actions).await
    }

    /// Builds the update that adds to the counters in one item. Each counter is an attribute, whose name is
    /// the counter's JSON.
    fn add_action(&self, key: PrimaryKey, deltas: &[(Counter, i8)]) -> Result<TransactWriteItem> {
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
        let company =
            grant.company().ok_or_else(|| Error::Failed("the grant names no company".to_owned()))?;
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
