//! Reading a page of a list.

use std::collections::BTreeMap;

use aws_sdk_dynamodb::types::AttributeValue;
use futures::future::BoxFuture;
use futures::{FutureExt, StreamExt, TryStreamExt, future, stream};

use super::{CONCURRENT_BATCHES, Candidates, ListPlan, ListQuery, Page, Pagination, Partition, Row};
use crate::encoding::{decode_read_only, is_index_key, string, text};
use crate::item::{Item, PrimaryKey};
use crate::table::BATCH_READ;
use crate::{Record, Result, Table};

/// A filtered page stops after examining this many times its size (or a full batch, if that is larger). It
/// then returns the position at which to continue.
const MAX_EXAMINED_FACTOR: usize = 10;

/// Takes a row's position and item. Returns whether it has added the row to the page.
type AddRow<'a> = dyn FnMut(&str, Item) -> Result<bool> + Send + 'a;

impl Table {
    /// Reads the next page of `list`. `keep` converts each record, or drops it by returning `None`.
    pub async fn page<T: Record, U: Send>(
        &self,
        list: &ListQuery<T>,
        pagination: Pagination,
        mut keep: impl FnMut(T::Read) -> Option<U> + Send,
    ) -> Result<Page<U>> {
        let mut rows = Vec::new();
        let mut add_row = |position: &str, item| {
            let kept = list.decode(item)?.map(T::into_read).and_then(&mut keep);
            Ok(kept.map(|kept| rows.push((position.to_owned(), kept))).is_some())
        };
        let next = self.read_page(&list.plan, pagination, &mut add_row).await?;
        Ok(Page { rows, next })
    }

    /// Passes each item of the next page to `add_row`. Returns where the page after it starts.
    fn read_page<'a>(
        &'a self,
        list: &'a ListPlan,
        pagination: Pagination,
        add_row: &'a mut AddRow<'a>,
    ) -> BoxFuture<'a, Result<Option<String>>> {
        self.read_in_passes(list, pagination, add_row).boxed()
    }

    async fn read_in_passes(
        &self,
        list: &ListPlan,
        pagination: Pagination,
        add_row: &mut AddRow<'_>,
    ) -> Result<Option<String>> {
        let Pagination { after: mut last_position, limit, max_bytes, single_pass_rows } = pagination;
        let mut rows = 0;
        let mut bytes = 0;
        let mut examined = 0;
        let mut fetch_count = single_pass_rows.unwrap_or(limit);
        let mut prefetched = list.prefetched.clone();
        loop {
            let after = last_position.as_deref();
            let (candidates, resume) = match (prefetched.take(), &list.among) {
                (Some(prefetched), _) => take_first(prefetched, fetch_count),
                (None, Some(tickets)) => self.candidates_among(list, tickets, after, fetch_count).await?,
                (None, None) => self.candidates(list, after, fetch_count).await?,
            };
            let in_parallel = single_pass_rows.is_some() || list.is_from_search_index();
            let mut batches = stream::iter(candidates)
                .chunks(BATCH_READ)
                .map(|batch| self.load_rows(list, batch, in_parallel))
                .buffered(CONCURRENT_BATCHES);
            while let Some(batch) = batches.try_next().await? {
                for Row { position, item, .. } in batch {
                    let item = item.filter(|item| list.contains(item));
                    let new_bytes = bytes + item.as_ref().map_or(0, size_in_response);
                    // The first row is returned whatever its size, so that paging always advances.
                    let is_too_large = new_bytes > max_bytes && rows > 0;
                    if rows == limit || is_too_large {
                        return Ok(last_position);
                    }
                    if let Some(item) = item
                        && add_row(&position, item)?
                    {
                        bytes = new_bytes;
                        rows += 1;
                    }
                    last_position = Some(position);
                }
            }
            last_position = resume;
            examined += fetch_count;
            // If another pass is needed, rows are being dropped, so it reads at least a full batch.
            fetch_count = limit.max(BATCH_READ);
            let is_complete = last_position.is_none() || rows == limit;
            let must_stop = single_pass_rows.is_some() || examined >= fetch_count * MAX_EXAMINED_FACTOR;
            if is_complete || must_stop {
                return Ok(last_position);
            }
        }
    }

    /// Reads the next keys of `list`, and returns whether they reach its end. If they do, the next [`Table::page`]
    /// with the same `pagination` uses them.
    pub async fn prefetch_if_short<T>(
        &self,
        list: &mut ListQuery<T>,
        pagination: &Pagination,
    ) -> Result<bool> {
        let count = pagination.single_pass_rows.unwrap_or(BATCH_READ);
        let candidates = self.candidates(&list.plan, pagination.after.as_deref(), count).await?;
        list.plan.prefetched = Some(candidates).filter(|(_, resume)| resume.is_none());
        Ok(list.plan.prefetched.is_some())
    }

    /// Reads up to `limit` records of a list of table partitions, in exactly one round trip.
    pub(crate) async fn one_query<T: Record>(
        &self,
        list: &ListQuery<T>,
        after: Option<&str>,
        limit: usize,
    ) -> Result<Page<T::Read>> {
        let (candidates, next) = self.candidates(&list.plan, after, limit).await?;
        let mut rows = Vec::with_capacity(candidates.len());
        for Row { position, item, .. } in candidates {
            let record = item.map(|item| decode_read_only::<T>(item)).transpose()?.flatten();
            rows.extend(record.map(|record| (position, record.into_read())));
        }
        Ok(Page { rows, next })
    }

    /// Queries all partitions and merges their rows. Returns at most `count` rows.
    pub(crate) fn candidates<'a>(
        &'a self,
        list: &'a ListPlan,
        after: Option<&'a str>,
        count: usize,
    ) -> BoxFuture<'a, Result<Candidates>> {
        self.merge_partitions(list, after, count).boxed()
    }

    async fn merge_partitions(
        &self,
        list: &ListPlan,
        after: Option<&str>,
        count: usize,
    ) -> Result<Candidates> {
        // Ask for two extra rows: one may be `after` itself, and one shows whether there is a next page.
        let queries = list.partitions.iter().map(|partition| self.query(list, partition, after, count + 2));
        let (partition_rows, stops): (Vec<_>, Vec<_>) =
            future::try_join_all(queries).await?.into_iter().unzip();
        // The merged order is known only up to the first position at which a partition has unread rows.
        let merged_until = stops.into_iter().flatten().min_by(|a, b| list.order(a, b));
        let is_merged = |row: &Row| {
            merged_until.as_ref().is_none_or(|merged_until| list.order(&row.position, merged_until).is_le())
        };
        let mut rows: Vec<Row> = partition_rows
            .into_iter()
            .flatten()
            .filter(|row| is_merged(row) && Some(row.position.as_str()) != after)
            .collect();
        rows.sort_by(|a, b| list.order(&a.position, &b.position));
        rows.dedup_by(|a, b| a.position == b.position);
        Ok(take_first((rows, merged_until), count))
    }

    /// Reads up to `limit` rows of one partition, starting at `after` itself.
    async fn query(
        &self,
        list: &ListPlan,
        partition: &Partition,
        after: Option<&str>,
        limit: usize,
    ) -> Result<Candidates> {
        let (index, partition_key, prefix) = match partition {
            Partition::Index(list) => (Some(list.index), &list.pk, ""),
            Partition::Table { pk, prefix } => (None, pk, prefix.as_str()),
            Partition::Pointers { pk, .. } => (None, pk, ""),
            Partition::Keys(keys) => return Ok(keys_from(keys, after, limit)),
            Partition::Tickets(tickets) => return Ok(tickets.rows(after, limit)),
        };
        let (pk, sk) =
            index.map_or_else(|| ("pk".to_owned(), "sk".to_owned()), |index| (index.pk(), index.sk()));
        let (low, high) = list.range_from(after);
        if low > high {
            return Ok((Vec::new(), None));
        }
        let mut query = (self.client.query().table_name(&self.name))
            .set_index_name(index.map(|index| index.name()))
            .consistent_read(index.is_none())
            .key_condition_expression(format!("{pk} = :pk AND {sk} BETWEEN :low AND :high"))
            .expression_attribute_values(":pk", string(partition_key))
            .expression_attribute_values(":low", string(format!("{prefix}{low}")))
            .expression_attribute_values(":high", string(format!("{prefix}{high}")))
            .scan_index_forward(!list.descending)
            .limit(limit.try_into().unwrap_or(i32::MAX));
        let position = |item: &Item| text(item, &sk).strip_prefix(prefix).unwrap_or_default().to_owned();
        loop {
            let response = query.clone().send().boxed().await?;
            let stopped_at = response.last_evaluated_key.as_ref().map(position);
            if stopped_at.is_some() && stopped_at.as_deref() == after {
                // The response had nothing past `after`, and the same query would return the same again.
                query = query.set_exclusive_start_key(response.last_evaluated_key);
                continue;
            }
            let rows = response.items.into_iter().flatten().map(|item| partition.row(position(&item), item));
            return Ok((rows.collect(), stopped_at));
        }
    }

    /// Loads the items of the candidate rows, and applies the term filter. With `in_parallel`, both happen at
    /// once. That saves a round trip, but also reads the items that the filter drops.
    async fn load_rows(&self, list: &ListPlan, mut rows: Vec<Row>, in_parallel: bool) -> Result<Vec<Row>> {
        let keys = |rows: &[Row]| rows.iter().filter_map(|row| row.key.clone()).collect::<Vec<_>>();
        let mut items = match &list.term_filter {
            Some(term_filter) if in_parallel => {
                let all = keys(&rows);
                future::try_join(self.fetch(&all), self.filter_by_terms(term_filter, &mut rows)).await?.0
            }
            Some(term_filter) => {
                self.filter_by_terms(term_filter, &mut rows).await?;
                self.fetch(&keys(&rows)).await?
            }
            None => self.fetch(&keys(&rows)).await?,
        };
        for row in &mut rows {
            row.item = row.item.take().or_else(|| items.remove(row.key.as_ref()?));
        }
        Ok(rows)
    }
}

/// Up to `limit` rows of a [`Partition::Keys`], starting at `after` itself.
fn keys_from(keys: &BTreeMap<String, PrimaryKey>, after: Option<&str>, limit: usize) -> Candidates {
    let rows = keys.range(after.unwrap_or_default().to_owned()..).take(limit + 1);
    let rows = rows.map(|(position, key)| Row::at(Some(key.clone()), position.clone()));
    take_first((rows.collect(), None), limit)
}

/// Keeps the first `count` rows. If that drops any, the list continues after the last one kept.
pub(crate) fn take_first((mut rows, resume): Candidates, count: usize) -> Candidates {
    if rows.len() <= count {
        return (rows, resume);
    }
    rows.truncate(count);
    let last = rows.last().map(|row| row.position.clone());
    (rows, last)
}

/// An upper bound on an item's size in a Lambda response, where it is JSON inside a JSON string.
pub(crate) fn size_in_response(item: &Item) -> usize {
    let shown = item.iter().filter(|(name, _)| !is_index_key(name));
    shown.map(|(name, value)| name.len() + 16 + value_size(value)).sum()
}

fn value_size(value: &AttributeValue) -> usize {
    let is_escaped = |byte: &u8| matches!(byte, b'"' | b'\\' | ..b' ');
    let added_by_escaping = |byte| if b"\"\\\n\r\t".contains(&byte) { 3 } else { 6 };
    match value {
        AttributeValue::S(text) => {
            text.len() + text.bytes().filter(is_escaped).map(added_by_escaping).sum::<usize>()
        }
        AttributeValue::L(values) => values.iter().map(|value| 8 + value_size(value)).sum(),
        AttributeValue::M(item) => size_in_response(item),
        _ => 40,
    }
}
