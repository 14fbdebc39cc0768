//! Paging through lists. The cost depends on the size of the page and not on the size of the list.
//!
//! - A [`ListQuery`] describes a list as one or more sorted *partitions*, which are merged.
//! - A *position* is a row's sort key in the list. A page starts after a position, and returns the position
//!   at which the next page starts.
//! - A *candidate* is a row that a partition returned. It may still be dropped by a filter or by the policy.
//!
//! For example, the list of an agent's unfinished tickets merges two index partitions, one for `open` and one
//! for `in_progress`. Its positions are ticket numbers.
//!
//! Indexes contain only keys, so each candidate's item is then read consistently. An index that lags can omit
//! a new row for a moment, but it never causes a stale or forbidden row to be shown.

use std::collections::BTreeMap;
use std::marker::PhantomData;

use aws_sdk_dynamodb::types::AttributeValue;
use futures::{FutureExt, StreamExt, TryStreamExt, future, stream};

use crate::encoding::{decode, decode_fields, string, text};
use crate::item::{IndexPartition, Item, PrimaryKey};
use crate::records::ticket;
use crate::search::{TermFilter, TicketSet};
use crate::table::BATCH_READ;
use crate::{Record, Result, Table};

/// A filtered page stops after examining this many times its size (or a full batch, if that is larger). It
/// then returns the position at which to continue.
const MAX_EXAMINED_FACTOR: usize = 10;
/// The maximum size of a page, which keeps it under Lambda's 6 MB response limit.
const MAX_PAGE_BYTES: usize = 5_000_000;
/// How many batches are read concurrently. This bounds the memory that a page of large items uses.
const CONCURRENT_BATCHES: usize = 3;

/// A list of `T`: one or more sorted partitions that are read as one.
pub struct ListQuery<T> {
    partitions: Vec<Partition>,
    descending: bool,
    is_read_only: bool,
    /// The lowest and highest position to read, both inclusive.
    pub(crate) range: (String, String),
    pub(crate) term_filter: Option<TermFilter>,
    pub(crate) among: Option<TicketSet>,
    /// The first candidates, if [`Table::prefetch_if_short`] has already read them. They are valid only for the
    /// pagination that it was given.
    prefetched: Option<Candidates>,
    record: PhantomData<fn() -> T>,
}

pub(crate) enum Partition {
    Index(IndexPartition),
    /// The items of a table partition whose sort key is `prefix` followed by their position.
    Table {
        pk: String,
        prefix: String,
    },
    /// A table partition that points to one company's tickets. Each sort key is a ticket's position.
    Pointers {
        pk: String,
        company_number: u64,
    },
    /// Keys that are already in memory, by position. They are read in ascending order.
    Keys(BTreeMap<String, PrimaryKey>),
    /// Tickets that the search index has found. They are read highest number first.
    Tickets(TicketSet),
}

/// Which page to read.
#[derive(Debug, Clone)]
pub struct Pagination {
    pub after: Option<String>,
    pub limit: usize,
    pub max_bytes: usize,
    /// If set, this many rows are examined in one pass, and the page ends even if it is not full.
    pub(crate) single_pass_rows: Option<usize>,
}

#[derive(Debug)]
pub struct Page<U> {
    /// Each row with its position.
    pub rows: Vec<(String, U)>,
    /// Where the next page starts, if there may be one.
    pub next: Option<String>,
}

/// Rows in list order, and the position to continue from if there may be more.
pub(crate) type Candidates = (Vec<Row>, Option<String>);

#[derive(Clone)]
pub(crate) struct Row {
    pub position: String,
    /// The item to load. `None` if the row is filtered out, or if the query already returned its item.
    pub key: Option<PrimaryKey>,
    /// The item, once it is loaded. The query of a [`Partition::Table`] returns it directly.
    item: Option<Item>,
}

impl Row {
    pub fn at(key: Option<PrimaryKey>, position: String) -> Self {
        Self { position, key, item: None }
    }
}

impl Partition {
    /// Turns an item that a query of this partition returned into a candidate row.
    fn row(&self, position: String, item: Item) -> Row {
        match self {
            Self::Index(_) | Self::Keys(_) | Self::Tickets(_) => {
                Row::at(Some(PrimaryKey::of(&item)), position)
            }
            Self::Table { .. } => Row { position, key: None, item: Some(item) },
            Self::Pointers { company_number, .. } => {
                Row::at(ticket::at_position(*company_number, &position), position)
            }
        }
    }
}

impl Pagination {
    pub fn new(after: Option<String>, limit: usize) -> Self {
        Self { after, limit, max_bytes: MAX_PAGE_BYTES, single_pass_rows: None }
    }

    /// Limits the page to two round trips. Pass `exact` if every row of the partitions is wanted. Otherwise
    /// the page examines as many rows as can be read at once.
    pub fn single_pass(&self, exact: bool) -> Self {
        Self {
            single_pass_rows: Some(if exact { self.limit } else { BATCH_READ * CONCURRENT_BATCHES }),
            ..self.clone()
        }
    }

    /// The same limits, starting after another position.
    pub fn starting_after(self, after: Option<String>) -> Self {
        Self { after, ..self }
    }

    pub fn with_max_bytes(self, max_bytes: usize) -> Self {
        Self { max_bytes, ..self }
    }

    /// Halves the size limit, for one of two pages that share a response.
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
        // Positions are printable ASCII, so this range includes all of them.
        let range = (" ".to_owned(), "~".to_owned());
        Self {
            partitions: sources.into_iter().collect(),
            descending: false,
            is_read_only: false,
            range,
            term_filter: None,
            among: None,
            prefetched: None,
            record: PhantomData,
        }
    }

    pub fn newest_first(self) -> Self {
        Self { descending: true, ..self }
    }

    /// Drops each record's source item, which takes several times the memory of the record. Writing such a record
    /// back would erase the attributes that this version does not know.
    pub fn read_only(self) -> Self {
        Self { is_read_only: true, ..self }
    }

    pub(crate) fn up_to(mut self, last: String) -> Self {
        self.range.1 = last;
        self
    }

    /// If so, nearly all of its candidates pass the term filter.
    fn is_from_search_index(&self) -> bool {
        self.among.is_some() || matches!(self.partitions[..], [Partition::Tickets(_)])
    }

    fn order(&self, a: &str, b: &str) -> std::cmp::Ordering {
        if self.descending { b.cmp(a) } else { a.cmp(b) }
    }

    /// The lowest and highest position that are left to read, including `after` itself.
    fn range_from<'a>(&'a self, after: Option<&'a str>) -> (&'a str, &'a str) {
        let (low, high) = &self.range;
        match after {
            Some(after) if self.descending => (low, after.min(high.as_str())),
            Some(after) => (after.max(low.as_str()), high),
            None => (low, high),
        }
    }

    /// Whether `item` still belongs in this list. An index that lags can return an item that has moved.
    fn contains(&self, item: &Item) -> bool {
        self.partitions.iter().any(|source| match source {
            Partition::Index(list) => text(item, &list.index.pk()) == list.pk,
            Partition::Table { .. }
            | Partition::Pointers { .. }
            | Partition::Keys(_)
            | Partition::Tickets(_) => true,
        })
    }
}

impl<T: Record> ListQuery<T> {
    fn decode(&self, item: Item) -> Result<Option<T>> {
        if self.is_read_only { decode_fields(T::TYPE, item) } else { decode(item) }
    }
}

impl Table {
    /// Reads the next page of `list`. `keep` converts each record, or drops it by returning `None`.
    pub async fn page<T: Record, U>(
        &self,
        list: &ListQuery<T>,
        pagination: Pagination,
        mut keep: impl FnMut(T::Read) -> Option<U>,
    ) -> Result<Page<U>> {
        let Pagination { after: mut last_position, limit, max_bytes, single_pass_rows } = pagination;
        let mut rows = Vec::new();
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
                    let new_bytes = bytes + item.as_ref().map_or(0, item_size);
                    // The first row is returned whatever its size, so that paging always advances.
                    let is_too_large = new_bytes > max_bytes && !rows.is_empty();
                    if rows.len() == limit || is_too_large {
                        return Ok(Page { rows, next: last_position });
                    }
                    let record = item.map(|item| list.decode(item)).transpose()?.flatten();
                    if let Some(kept) = record.map(T::into_read).and_then(&mut keep) {
                        bytes = new_bytes;
                        rows.push((position.clone(), kept));
                    }
                    last_position = Some(position);
                }
            }
            last_position = resume;
            examined += fetch_count;
            // If another pass is needed, rows are being dropped, so it reads at least a full batch.
            fetch_count = limit.max(BATCH_READ);
            let is_complete = last_position.is_none() || rows.len() == limit;
            let must_stop = single_pass_rows.is_some() || examined >= fetch_count * MAX_EXAMINED_FACTOR;
            if is_complete || must_stop {
                return Ok(Page { rows, next: last_position });
            }
        }
    }

    /// Reads the first keys of `list`, and returns whether they are all that it has left. If so, the next
    /// [`Table::page`] with the same `pagination` uses them.
    pub async fn prefetch_if_short<T>(
        &self,
        list: &mut ListQuery<T>,
        pagination: &Pagination,
    ) -> Result<bool> {
        let count = pagination.single_pass_rows.unwrap_or(BATCH_READ);
        let candidates = self.candidates(list, pagination.after.as_deref(), count).await?;
        list.prefetched = Some(candidates).filter(|(_, resume)| resume.is_none());
        Ok(list.prefetched.is_some())
    }

    /// Reads every record of a list. Use this only for lists that are known to be short.
    pub async fn all<T: Record>(&self, list: &ListQuery<T>) -> Result<Vec<T::Read>> {
        self.all_mapped(list, Some).await
    }

    /// Reads every record of a list, and keeps only what `keep` makes of each.
    pub async fn all_mapped<T: Record, U>(
        &self,
        list: &ListQuery<T>,
        keep: impl Fn(T::Read) -> Option<U>,
    ) -> Result<Vec<U>> {
        let mut records = Vec::new();
        let mut after = None;
        loop {
            let page = self.page(list, Pagination::new(after, 1000), &keep).await?;
            after = page.next.clone();
            records.extend(page.into_items());
            if after.is_none() {
                return Ok(records);
            }
        }
    }

    /// Reads up to `limit` records of a list of table partitions, in exactly one round trip.
    pub(crate) async fn one_query<T: Record>(
        &self,
        list: &ListQuery<T>,
        after: Option<&str>,
        limit: usize,
    ) -> Result<Page<T::Read>> {
        let (candidates, next) = self.candidates(list, after, limit).await?;
        let mut rows = Vec::with_capacity(candidates.len());
        for Row { position, item, .. } in candidates {
            let record = item.map(|item| decode_fields::<T>(T::TYPE, item)).transpose()?.flatten();
            rows.extend(record.map(|record| (position, record.into_read())));
        }
        Ok(Page { rows, next })
    }

    /// Queries all partitions and merges their rows. Returns at most `count` rows.
    pub(crate) async fn candidates<T>(
        &self,
        list: &ListQuery<T>,
        after: Option<&str>,
        count: usize,
    ) -> Result<Candidates> {
        // Ask for two extra rows: one may be `after` itself, and one shows whether there is a next page.
        let sources = list.partitions.iter().map(|source| self.query(list, source, after, count + 2));
        let (sources, stops): (Vec<_>, Vec<_>) = future::try_join_all(sources).await?.into_iter().unzip();
        // The merged order is known only up to the first position at which a partition has unread rows.
        let merged_until = stops.into_iter().flatten().min_by(|a, b| list.order(a, b));
        let is_merged = |row: &Row| {
            merged_until.as_ref().is_none_or(|merged_until| list.order(&row.position, merged_until).is_le())
        };
        let mut rows: Vec<Row> = sources
            .into_iter()
            .flatten()
            .filter(|row| is_merged(row) && Some(row.position.as_str()) != after)
            .collect();
        rows.sort_by(|a, b| list.order(&a.position, &b.position));
        rows.dedup_by(|a, b| a.position == b.position);
        Ok(take_first((rows, merged_until), count))
    }

    /// Reads up to `limit` rows of one partition, starting at `after` itself.
    async fn query<T>(
        &self,
        list: &ListQuery<T>,
        source: &Partition,
        after: Option<&str>,
        limit: usize,
    ) -> Result<Candidates> {
        let (index, partition, prefix) = match source {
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
            .expression_attribute_values(":pk", string(partition))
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
            let rows = response.items.into_iter().flatten().map(|item| source.row(position(&item), item));
            return Ok((rows.collect(), stopped_at));
        }
    }

    /// Loads the items of the candidate rows, and applies the term filter. With `in_parallel`, both happen at
    /// once. That saves a round trip, but also reads the items that the filter drops.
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
