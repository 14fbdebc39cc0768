//! The aggregates that reports are read from. `deskless_domain::reports` defines the terms.
//!
//! Writing a day's aggregate for every change would cost its whole size each time. So a change is first stored as a small
//! *pending row*, in the transaction that updates the ticket's counters. Now and then a *roll-up* adds many pending rows to
//! the aggregates at once. A report reads the aggregates, and adds the rows that are still pending.
//!
//! Each row counts exactly once. A roll-up's transaction lists the rows that it has added in the *roll-up record*, and
//! they are deleted afterwards. Until then, everyone skips the listed rows.

mod read;
mod roll_up;

use aws_sdk_dynamodb::types::TransactWriteItem;
use deskless_domain::SourceItem;
use deskless_domain::id::CompanyId;
use deskless_domain::reports::{Aggregate, AggregateKey, Period, Scope, TicketFacts};
use futures::FutureExt;
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use crate::condition::Condition;
use crate::encoding::{base_item, decode_fields};
use crate::item::{Item, PrimaryKey};
use crate::records::tenant;
use crate::{Key, Record, Result, Table, packed};

/// A row with this many facts fits in one write unit, and changes at most 80 aggregates.
const FACTS_IN_ROW: usize = 20;
const PENDING_TYPE: &str = "report_pending";
const AGGREGATE_TYPE: &str = "report_aggregate";

/// The items of one generation of a company's reports.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub struct ReportGeneration {
    pub company_number: u64,
    pub generation: u32,
}

#[derive(Serialize, Deserialize)]
struct PendingRow {
    id: Uuid,
    #[serde(with = "packed")]
    difference: TicketFacts,
}

#[derive(Serialize, Deserialize)]
struct AggregateItem {
    #[serde(with = "packed")]
    aggregate: Aggregate,
}

/// Every roll-up raises this record's version. The version guards all aggregates, which have none of their own.
#[derive(Debug, Clone, Serialize, Deserialize)]
struct RollUpRecord {
    items: ReportGeneration,
    version: u64,
    #[serde(skip)]
    source: SourceItem,
    /// The ids of the pending rows that the last roll-up added.
    #[serde(with = "packed")]
    added: Vec<Uuid>,
}

impl Record for RollUpRecord {
    record!("report_roll_up", open, version);

    fn key(&self) -> Key<Self> {
        self.items.roll_up()
    }

    fn tenant(&self) -> Option<CompanyId> {
        None
    }
}

pub(crate) fn partition(company_number: u64) -> String {
    format!("{}#REPORTS", tenant(company_number))
}

impl ReportGeneration {
    fn key(self, rest: &str) -> PrimaryKey {
        PrimaryKey { pk: partition(self.company_number), sk: format!("{}#{rest}", self.generation) }
    }

    fn roll_up(self) -> Key<RollUpRecord> {
        Key::at(self.key("ROLLUP"))
    }

    fn pending(self, id: Uuid) -> PrimaryKey {
        self.key(&format!("PENDING#{id}"))
    }

    fn aggregate(self, (scope, period): AggregateKey) -> PrimaryKey {
        let scope = match scope {
            Scope::Company => "ALL".to_owned(),
            Scope::Department(id) => id.to_string(),
        };
        self.key(&match period {
            Period::Day(day) => format!("{scope}#DAY#{day}"),
            Period::Year(year) => format!("{scope}#YEAR#{year:04}"),
        })
    }
}

impl Table {
    /// The writes of the pending rows that turn tickets' facts from `before` into `after`.
    pub(crate) fn pending_row_actions(
        &self,
        items: ReportGeneration,
        before: &[&TicketFacts],
        after: &[&TicketFacts],
    ) -> Result<Vec<TransactWriteItem>> {
        let put = |difference| {
            let id = Uuid::now_v7();
            self.put_action(
                base_item(&items.pending(id), PENDING_TYPE, PendingRow { id, difference })?,
                Condition::Absent,
            )
        };
        TicketFacts::difference(before, after, FACTS_IN_ROW).into_iter().map(put).collect()
    }

    async fn roll_up_record(&self, items: ReportGeneration) -> Result<RollUpRecord> {
        let first = || RollUpRecord { items, version: 0, source: SourceItem::default(), added: Vec::new() };
        Ok(self.loader().get(items.roll_up()).await?.unwrap_or_else(first))
    }

    /// The pending rows, oldest first. They include those that the last roll-up has added and not deleted yet.
    async fn pending_rows(&self, items: ReportGeneration) -> Result<Vec<PendingRow>> {
        let found = self.items_between(items.pending(Uuid::nil()), items.pending(Uuid::max())).await?;
        found.into_iter().filter_map(|item| decode_fields(PENDING_TYPE, &item).transpose()).collect()
    }

    async fn items_between(&self, first: PrimaryKey, last: PrimaryKey) -> Result<Vec<Item>> {
        let query = self.query_between(first, last.sk);
        Ok(query.into_paginator().items().send().try_collect().boxed().await?)
    }
}

fn decode_aggregate(item: Item) -> Result<Aggregate> {
    Ok(decode_fields::<AggregateItem>(AGGREGATE_TYPE, &item)?.map(|item| item.aggregate).unwrap_or_default())
}

#[cfg(test)]
mod tests;
