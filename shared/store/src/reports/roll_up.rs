//! Adding pending rows to the aggregates.

use std::collections::BTreeSet;

use deskless_auth::policy::SystemAccess;
use deskless_domain::reports::{Aggregate, AggregateKey, Aggregates};

use super::{AGGREGATE_TYPE, AggregateItem, PendingRow, ReportGeneration, RollUpRecord, decode_aggregate};
use crate::condition::Condition;
use crate::encoding::{base_item, encode};
use crate::{Result, Table};

/// A roll-up stops before the row that would make it change more aggregates than this. The reason is that a
/// transaction has at most 100 items and 4 MB.
const MAX_AGGREGATES: usize = 60;
const MAX_ROWS: usize = 500;

impl Table {
    /// Rolls up as many pending rows as fit in one transaction, if there are at least `min_rows`. Returns how many are
    /// left. Fails with `Error::Stale` if another roll-up came first.
    pub async fn roll_up_reports(
        &self,
        _: SystemAccess,
        items: ReportGeneration,
        min_rows: usize,
    ) -> Result<usize> {
        // The record is read first. If it is unchanged at the commit, so is all that was read after it.
        let record = self.roll_up_record(items).await?;
        let (left_over, mut rows): (Vec<_>, Vec<_>) =
            self.pending_rows(items).await?.into_iter().partition(|row| record.added.contains(&row.id));
        if rows.len() < min_rows {
            return Ok(rows.len());
        }
        // The new record no longer lists these, so they must be gone before it is written.
        self.delete_pending_rows(items, &left_over).await?;

        let (count, keys) = rows_that_fit(&rows);
        let remaining = rows.split_off(count);
        let mut aggregates = self.load_aggregates(items, keys).await?;
        rows.iter().for_each(|row| aggregates.add(&row.difference));
        self.commit_roll_up(record, aggregates, &rows).await?;
        self.delete_pending_rows(items, &rows).await?;
        Ok(remaining.len())
    }

    async fn load_aggregates(
        &self,
        items: ReportGeneration,
        keys: BTreeSet<AggregateKey>,
    ) -> Result<Aggregates> {
        let mut stored =
            self.fetch(&keys.iter().map(|key| items.aggregate(*key)).collect::<Vec<_>>()).await?;
        let mut aggregates = Aggregates::default();
        for key in keys {
            if let Some(item) = stored.remove(&items.aggregate(key)) {
                aggregates.0.insert(key, decode_aggregate(item)?);
            }
        }
        Ok(aggregates)
    }

    async fn commit_roll_up(
        &self,
        before: RollUpRecord,
        aggregates: Aggregates,
        rows: &[PendingRow],
    ) -> Result<()> {
        let unchanged = if before.version == 0 { Condition::Absent } else { Condition::unchanged(&before) };
        let added = rows.iter().map(|row| row.id).collect();
        let after = RollUpRecord { version: before.version + 1, added, ..before };
        let mut actions = vec![self.put_action(encode(&after)?, unchanged)?];
        for (key, aggregate) in aggregates.0 {
            let key = after.items.aggregate(key);
            actions.push(match aggregate == Aggregate::default() {
                true => self.delete_action(key, Condition::Any)?,
                false => self.put_action(
                    base_item(&key, AGGREGATE_TYPE, AggregateItem { aggregate })?,
                    Condition::Any,
                )?,
            });
        }
        self.send_transaction(actions).await
    }

    async fn delete_pending_rows(&self, items: ReportGeneration, rows: &[PendingRow]) -> Result<()> {
        self.remove(&rows.iter().map(|row| items.pending(row.id)).collect::<Vec<_>>()).await
    }
}

/// How many of the first rows one roll-up takes, and the aggregates that they change. It always takes one.
fn rows_that_fit(rows: &[PendingRow]) -> (usize, BTreeSet<AggregateKey>) {
    let mut keys = BTreeSet::new();
    for (index, row) in rows.iter().enumerate() {
        let new_keys: BTreeSet<_> =
            row.difference.aggregate_keys().filter(|key| !keys.contains(key)).collect();
        if index == MAX_ROWS || (index > 0 && keys.len() + new_keys.len() > MAX_AGGREGATES) {
            return (index, keys);
        }
        keys.extend(new_keys);
    }
    (rows.len(), keys)
}
