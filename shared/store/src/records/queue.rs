//! The queue: one small row for each unfinished ticket, in a few partitions of its company.
//!
//! A row is written in its ticket's own transaction, and read consistently. So the queue never lags.

use deskless_auth::policy::Protected;
use deskless_domain::id::CompanyId;
use deskless_domain::tickets::queue::QueueRow;
use futures::future::try_join_all;

use super::tenant;
use crate::{Key, ListQuery, Record, Result, Table};

/// The queue is read whole if it has no more rows than this.
pub const MAX_QUEUE_ROWS: usize = 10_000;

/// A query returns at most 1 MB. With this many partitions, one query of each reads a full queue.
const SHARDS: u64 = 8;
/// A partition's share of a full queue, and a fifth more for uneven numbers.
const ROWS_PER_QUERY: usize = MAX_QUEUE_ROWS / SHARDS as usize * 6 / 5;

pub(crate) fn row(company: CompanyId, number: u64) -> Key<QueueRow> {
    Key::new(partition(company, number % SHARDS), format!("{number:015}"))
}

pub(super) fn partitions(company: CompanyId) -> impl Iterator<Item = String> {
    (0..SHARDS).map(move |shard| partition(company, shard))
}

fn partition(company: CompanyId, shard: u64) -> String {
    format!("{}#QUEUE#{shard}", tenant(company.number()))
}

impl Record for QueueRow {
    record!("queue_row", protected);

    fn key(&self) -> Key<Self> {
        row(self.company, self.number)
    }

    fn tenant(&self) -> Option<CompanyId> {
        Some(self.company)
    }
}

pub struct QueueRows {
    pub rows: Vec<Protected<QueueRow>>,
    /// False if the newest rows were left out. That happens only if there are more than [`MAX_QUEUE_ROWS`].
    pub is_complete: bool,
}

impl Table {
    /// Takes one round trip, unless the rows are spread unevenly or are unusually large.
    pub async fn queue_rows(&self, company: CompanyId) -> Result<QueueRows> {
        let mut rows = Vec::new();
        let mut unread: Vec<(ListQuery<QueueRow>, Option<String>)> =
            partitions(company).map(|pk| (ListQuery::with_prefix(pk, ""), None)).collect();
        while !unread.is_empty() && rows.len() <= MAX_QUEUE_ROWS {
            let queries =
                unread.iter().map(|(list, after)| self.one_query(list, after.as_deref(), ROWS_PER_QUERY));
            let pages = try_join_all(queries).await?;
            for (page, (list, _)) in pages.into_iter().zip(std::mem::take(&mut unread)) {
                unread.extend(page.next.clone().map(|next| (list, Some(next))));
                rows.extend(page.into_items());
            }
        }
        Ok(QueueRows { rows, is_complete: unread.is_empty() })
    }
}
