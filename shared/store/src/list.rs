//! Paging through lists, at a cost that depends on the page and not on the list.
//!
//! Indexes hold keys only. They propose rows; the items are then read consistently, so a lagging
//! index can leave a new row out for a moment but never shows a stale or forbidden one.

use std::marker::PhantomData;

use aws_sdk_dynamodb::types::AttributeValue;
use futures::{FutureExt, StreamExt, TryStreamExt, future, stream};

use crate::item::{IndexPartition, Item, PrimaryKey, decode, string, text};
use crate::records::ticket;
use crate::search::TermFilter;
use crate::table::BATCH_READ;
use crate::{Record, Result, Table};

/// A filtered page stops looking after this many times its size, and points on from there.
const SEARCH_FACTOR: usize = 10;
/// What a page may weigh, to stay under Lambda's 6 MB response.
const MAX_PAGE_BYTES: usize = 5_000_000;
/// Batches read at once, which bounds the memory that a page of large items takes.
const BATCHES_AT_ONCE: usize = 3;

/// One or more sorted lanes of `T`, read as one.
pub struct ListQuery<T> {
    partitions: Vec<Partition>,
    descending: bool,
    /// The positions covered, both inclusive.
    pub(crate) range: (String, String),
    pub(crate) term_filter: Option<TermFilter>,
    /// What the lanes have already proposed for the window that this feed was chosen for.
    pub(crate) prefetched: Option<Candidates>,
    record: PhantomData<fn() -> T>,
}

pub(crate) enum Partition {
    Index(IndexPartition),
    /// The items of a partition whose sort key is `prefix` and then their position.
    Table {
        pk: String,
        prefix: String,
    },
    /// A partition whose sort keys are the positions of one company's tickets.
    Pointers {
        pk: String,
        company_number: u64,
    },
}

/// Which page to read.
#[derive(Debug, Clone)]
pub struct Pagination {
    pub after: Option<String>,
    pub limit: usize,
    pub max_bytes: usize,
    /// Looks at this many rows, all at once, and then stops whatever it has found.
    pub(crate) single_pass_rows: Option<usize>,
}

#[derive(Debug)]
pub struct Page<U> {
    /// Each row with its position.
    pub rows: Vec<(String, U)>,
    /// Where the next page starts, if there may be one.
    pub next: Option<String>,
}

/// Rows in order, and where to go on if there may be more.
pub(crate) type Candidates = (Vec<Row>, Option<String>);

#[derive(Clone)]
pub(crate) struct Row {
    pub position: String,
    /// `None` for a row that is already known to be unwanted.
    pub key: Option<PrimaryKey>,
    /// Present when the lane is a partition, whose query returns whole items.
    item: Option<Item>,
}

impl Pagination {
    pub fn new(after: Option<String>, limit: usize) -> Self {
        Self { after, limit, max_bytes: MAX_PAGE_BYTES, single_pass_rows: None }
    }

    /// For a page that may take two round trips and no more. Unless the lanes are `exact`, it looks at as many rows as can be read at once.
    pub fn single_pass(&self, exact: bool) -> Self {
        Self {
            single_pass_rows: Some(if exact { self.limit } else { BATCH_READ * BATCHES_AT_ONCE }),
            ..self.clone()
        }
    }

    /// The same kind of page from another position.
    pub fn starting_after(self, after: Option<String>) -> Self {
        Self { after, ..self }
    }

    pub fn with_max_bytes(self, max_bytes: usize) -> Self {
        Self { max_bytes, ..self }
    }

    /// For one of two pages that share a response.
    pub fn halved(&self) -> Self {
        Self { max_bytes: self.max_bytes / 2, ..self.clone() }
    }
}

impl<U> Default for Page<U> {
    fn default() -> Self {
        Self { rows: Vec::new(), next: None }
    }
}

impl<U> Page<U> {
    pub fn filter_map<V>(self, mut convert: impl FnMut(U) -> Option<V>) -> Page<V> {
        let rows = self.rows.into_iter().filter_map(|(position, row)| Some((position, convert(row)?)));
        Page { rows: rows.collect(), next: self.next }
    }

    pub fn into_items(self) -> impl Iterator<Item = U> {
        self.rows.into_iter().map(|(_, item)| item)
    }
}

impl<T> ListQuery<T> {
    pub(crate) fn over_indexes(lists: impl IntoIterator<Item = IndexPartition>) -> Self {
        Self::new(lists.into_iter().map(Partition::Index))
    }

    /// The items of partition `pk` whose sort key starts with `prefix`.
    pub(crate) fn with_prefix(pk: String, prefix: &str) -> Self {
        Self::with_prefixes(&pk, [prefix.to_owned()])
    }

    pub(crate) fn with_prefixes(pk: &str, prefixes: impl IntoIterator<Item = String>) -> Self {
        Self::new(prefixes.into_iter().map(|prefix| Partition::Table { pk: pk.to_owned(), prefix }))
    }

    pub(crate) fn new(sources: impl IntoIterator<Item = Partition>) -> Self {
        // Positions are printable ASCII, so these two enclose them all.
        let range = (" ".to_owned(), "~".to_owned());
        Self {
            partitions: sources.into_iter().collect(),
            descending: false,
            range,
            term_filter: None,
            prefetched: None,
            record: PhantomData,
        }
    }

    pub fn newest_first(self) -> Self {
        Self { descending: true, ..self }
    }

    pub(crate) fn up_to(mut self, last: String) -> Self {
        self.range.1 = last;
        self
    }

    fn order(&self, a: &str, b: &str) -> std::cmp::Ordering {
        if self.descending { b.cmp(a) } else { a.cmp(b) }
    }

    /// Whether `item`, as it is now, belongs here.
    fn contains(&self, item: &Item) -> bool {
        self.partitions.iter().any(|source| match source {
            Partition::Index(list) => text(item, &list.index.pk()) == list.pk,
            Partition::Table { .. } | Partition::Pointers { .. } => true,
        })
    }
}

impl Table {
    /// The next records of `feed` that `keep` lets through.
    pub async fn page<T: Record, U>(
        &self,
        list: &ListQuery<T>,
        pagination: Pagination,
        mut keep: impl FnMut(T::Read) -> Option<U>,
    ) -> Result<Page<U>> {
        let Pagination { after: mut at, limit, max_bytes, single_pass_rows } = pagination;
        let (mut rows, mut bytes, mut looked_at) = (Vec::new(), 0, 0);
        let (mut stride, mut head) = (single_pass_rows.unwrap_or(limit), list.prefetched.clone());
        loop {
            let (candidates, resume) = match head.take() {
                Some(head) => first(head, stride),
                None => self.candidates(list, at.as_deref(), stride).await?,
            };
            let mut batches = stream::iter(candidates)
                .chunks(BATCH_READ)
                .map(|batch| self.load_rows(list, batch, single_pass_rows.is_some()))
                .buffered(BATCHES_AT_ONCE);
            while let Some(batch) = batches.try_next().await? {
                for Row { position, item, .. } in batch {
                    let item = item.filter(|item| list.contains(item));
                    let new_bytes = bytes + item.as_ref().map_or(0, item_size);
                    if rows.len() == limit || (new_bytes > max_bytes && !rows.is_empty()) {
                        return Ok(Page { rows, next: at });
                    }
                    let record = item.map(|item| decode::<T>(item)).transpose()?.flatten();
                    if let Some(kept) = record.map(T::into_read).and_then(&mut keep) {
                        bytes = new_bytes;
                        rows.push((position.clone(), kept));
                    }
                    at = Some(position);
                }
            }
            at = resume;
            looked_at += stride;
            stride = limit.max(BATCH_READ);
            if at.is_none()
                || rows.len() == limit
                || single_pass_rows.is_some()
                || looked_at >= stride * SEARCH_FACTOR
            {
                return Ok(Page { rows, next: at });
            }
        }
    }

    /// Every record of a feed that is known to be short.
    pub async fn all<T: Record>(&self, list: &ListQuery<T>) -> Result<Vec<T::Read>> {
        let (mut records, mut after) = (Vec::new(), None);
        loop {
            let page = self.page(list, Pagination::new(after, 1000), Some).await?;
            after = page.next.clone();
            records.extend(page.into_items());
            if after.is_none() {
                return Ok(records);
            }
        }
    }

    /// Up to `count` rows of all lanes.
    pub(crate) async fn candidates<T>(
        &self,
        list: &ListQuery<T>,
        after: Option<&str>,
        count: usize,
    ) -> Result<Candidates> {
        // One more than asked shows whether there is a next page, and one is `after` itself.
        let sources = list.partitions.iter().map(|source| self.query(list, source, after, count + 2));
        let (sources, stops): (Vec<_>, Vec<_>) = future::try_join_all(sources).await?.into_iter().unzip();
        // Past the point where a lane stopped short, the merged order is not known.
        let horizon = stops.into_iter().flatten().min_by(|a, b| list.order(a, b));
        let known =
            |row: &Row| horizon.as_ref().is_none_or(|horizon| list.order(&row.position, horizon).is_le());
        let mut rows: Vec<Row> = sources
            .into_iter()
            .flatten()
            .filter(|row| known(row) && Some(row.position.as_str()) != after)
            .collect();
        rows.sort_by(|a, b| list.order(&a.position, &b.position));
        rows.dedup_by(|a, b| a.position == b.position);
        Ok(first((rows, horizon), count))
    }

    async fn query<T>(
        &self,
        feed: &ListQuery<T>,
        source: &Partition,
        after: Option<&str>,
        limit: usize,
    ) -> Result<Candidates> {
        let (index, partition, prefix) = match source {
            Partition::Index(list) => (Some(list.index), &list.pk, ""),
            Partition::Table { pk, prefix } => (None, pk, prefix.as_str()),
            Partition::Pointers { pk, .. } => (None, pk, ""),
        };
        let (pk, sk) =
            index.map_or_else(|| ("pk".to_owned(), "sk".to_owned()), |index| (index.pk(), index.sk()));
        let (low, high) = match (after, feed.descending) {
            (Some(after), true) => (feed.range.0.as_str(), after.min(&feed.range.1)),
            (Some(after), false) => (after.max(&feed.range.0), feed.range.1.as_str()),
            (None, _) => (feed.range.0.as_str(), feed.range.1.as_str()),
        };
        if low > high {
            return Ok((Vec::new(), None));
        }
        let mut query = (self.client.query().table_name(&self.name))
            .set_index_name(index.map(|index| index.name()))
            .consistent_read(index.is_none())
            .key_condition_expression(format!("{pk} = :pk AND {sk} BETWEEN :low AND :high"))
            .expression_attribute_values(":pk", string(partition))
            .expression_attribute_values(":low", string(format!("{prefix}{low}")))
            .expression_attribute_values(":high", string(format!("{prefix}{high}")))
            .scan_index_forward(!feed.descending)
            .limit(limit.try_into().unwrap_or(i32::MAX));
        let position = |item: &Item| text(item, &sk).strip_prefix(prefix).unwrap_or_default().to_owned();
        loop {
            let answer = query.clone().send().boxed().await?;
            let stop = answer.last_evaluated_key.as_ref().map(position);
            if stop.is_some() && stop.as_deref() == after {
                // The page held nothing new, and starting from `after` again would not either.
                query = query.set_exclusive_start_key(answer.last_evaluated_key);
                continue;
            }
            let row = |item: Item| match source {
                Partition::Index(_) => {
                    Row { position: position(&item), key: Some(PrimaryKey::of(&item)), item: None }
                }
                Partition::Table { .. } => Row { position: position(&item), key: None, item: Some(item) },
                Partition::Pointers { company_number, .. } => Row {
                    key: ticket::at_position(*company_number, &position(&item)),
                    position: position(&item),
                    item: None,
                },
            };
            return Ok((answer.items.into_iter().flatten().map(row).collect(), stop));
        }
    }

    /// Reads the items that the lanes proposed. In a `hurry` it does not wait to learn which of them the sieve lets through.
    async fn load_rows<T>(
        &self,
        list: &ListQuery<T>,
        mut rows: Vec<Row>,
        in_parallel: bool,
    ) -> Result<Vec<Row>> {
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

fn first((mut rows, resume): Candidates, count: usize) -> Candidates {
    if rows.len() <= count {
        return (rows, resume);
    }
    rows.truncate(count);
    let last = rows.last().map(|row| row.position.clone());
    (rows, last)
}

/// An upper bound on an item's share of a Lambda response, where it is JSON inside a JSON string.
fn item_size(item: &Item) -> usize {
    item.iter().map(|(name, value)| name.len() + 16 + value_size(value)).sum()
}

fn value_size(value: &AttributeValue) -> usize {
    let escaped = |byte: u8| match byte {
        b'"' | b'\\' | b'\n' | b'\r' | b'\t' => 4,
        ..b' ' => 7,
        _ => 1,
    };
    match value {
        AttributeValue::S(text) => text.bytes().map(escaped).sum(),
        AttributeValue::L(values) => values.iter().map(|value| 8 + value_size(value)).sum(),
        AttributeValue::M(item) => item_size(item),
        _ => 40,
    }
}
