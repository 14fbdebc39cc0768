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

mod pages;
mod read;

use std::collections::BTreeMap;
use std::marker::PhantomData;

use crate::encoding::{decode, decode_read_only, text};
use crate::item::{IndexPartition, Item, PrimaryKey};
use crate::records::ticket;
use crate::search::{TermFilter, TicketSet};
use crate::table::BATCH_READ;
use crate::{Record, Result};
pub use pages::Paginator;
pub(crate) use read::{size_in_response, take_first};

/// The maximum size of a page, which keeps it under Lambda's 6 MB response limit.
const MAX_PAGE_BYTES: usize = 5_000_000;
/// How many batches are read concurrently. This bounds the memory that a page of large items uses.
const CONCURRENT_BATCHES: usize = 3;

/// A list of `T`: one or more sorted partitions that are read as one.
pub struct ListQuery<T> {
    pub(crate) plan: ListPlan,
    is_read_only: bool,
    record: PhantomData<fn() -> T>,
}

/// The part of a [`ListQuery`] that does not depend on the record's type.
pub(crate) struct ListPlan {
    partitions: Vec<Partition>,
    descending: bool,
    /// The lowest and highest position to read, both inclusive.
    pub(crate) range: (String, String),
    pub(crate) term_filter: Option<TermFilter>,
    /// Limits the list to the tickets that the search index has found. See [`ListQuery::among`].
    pub(crate) among: Option<TicketSet>,
    /// The first candidates, if [`Table::prefetch_if_short`] has already read them. They are valid only for the
    /// pagination that it was given.
    prefetched: Option<Candidates>,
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

    pub(crate) fn new(partitions: impl IntoIterator<Item = Partition>) -> Self {
        // Positions are printable ASCII, so this range includes all of them.
        let range = (" ".to_owned(), "~".to_owned());
        let plan = ListPlan {
            partitions: partitions.into_iter().collect(),
            descending: false,
            range,
            term_filter: None,
            among: None,
            prefetched: None,
        };
        Self { plan, is_read_only: false, record: PhantomData }
    }

    pub fn newest_first(mut self) -> Self {
        self.plan.descending = true;
        self
    }

    /// Drops each record's source item, which takes several times the memory of the record. Writing such a record
    /// back would erase the attributes that this version does not know.
    pub fn read_only(self) -> Self {
        Self { is_read_only: true, ..self }
    }

    pub(crate) fn up_to(mut self, last: String) -> Self {
        self.plan.range.1 = last;
        self
    }
}

impl ListPlan {
    /// Whether the search index supplies the candidates. Nearly all of those pass the term filter.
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
        self.partitions.iter().any(|partition| match partition {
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
        if self.is_read_only { decode_read_only(item) } else { decode(item) }
    }
}
