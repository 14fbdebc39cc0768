//! Reading and writing the pages of a segment.

use std::collections::BTreeMap;

use aws_sdk_dynamodb::operation::query::builders::QueryFluentBuilder;
use aws_sdk_dynamodb::primitives::Blob;
use aws_sdk_dynamodb::types::{AttributeValue, PutRequest, WriteRequest};
use deskless_domain::search::TermLookup;
use futures::{FutureExt, StreamExt, TryStreamExt, stream, try_join};
use serde::{Deserialize, Serialize};

use super::manifest::Segment;
use super::postings::{Removals, SegmentPage};
use super::segment_partition;
use crate::condition::Condition;
use crate::encoding::{base_item, decode_fields, text};
use crate::item::{Item, PrimaryKey};
use crate::{Error, Result, Table};

const TYPE: &str = "search_page";
const DATA: &str = "postings";
const CALLS_AT_ONCE: usize = 8;

/// One segment of one company in the table.
#[derive(Clone, Copy)]
pub(super) struct SegmentStore<'t> {
    table: &'t Table,
    company_number: u64,
    id: u64,
}

/// The attributes of a page's item, apart from its data.
#[derive(Serialize, Deserialize)]
struct PageFields {
    /// Rises when postings are removed. Nothing else changes a page.
    version: u64,
}

struct StoredPage {
    page: SegmentPage,
    version: u64,
}

impl<'t> SegmentStore<'t> {
    pub fn new(table: &'t Table, company_number: u64, id: u64) -> Self {
        Self { table, company_number, id }
    }

    /// The pages that can have the terms which `lookup` finds.
    pub async fn pages_for(self, lookup: &TermLookup) -> Result<Vec<SegmentPage>> {
        let (first, last) = lookup.range().into_inner();
        let later_pages = async {
            match lookup {
                TermLookup::Prefix(_) => self.pages_between(&first, &last).await,
                TermLookup::Exact(_) | TermLookup::Label(_) | TermLookup::Form(_) => Ok(Vec::new()),
            }
        };
        let (first_page, later_pages) = try_join!(self.page_of(&first), later_pages)?;
        Ok(first_page.into_iter().chain(later_pages).map(|stored| stored.page).collect())
    }

    pub async fn read(self) -> Result<Vec<SegmentPage>> {
        Ok(self.all_pages().await?.into_iter().map(|stored| stored.page).collect())
    }

    pub async fn write(self, pages: Vec<SegmentPage>) -> Result<()> {
        let put = |page| {
            let request = PutRequest::builder().set_item(Some(self.item(page, 0)?)).build()?;
            Ok(WriteRequest::builder().put_request(request).build())
        };
        self.table.write_all(pages.into_iter().map(put).collect::<Result<_>>()?).await
    }

    pub async fn delete(self) -> Result<()> {
        let keys: Vec<_> = self.all_pages().await?.iter().map(|stored| self.key(&stored.page.key)).collect();
        self.table.remove(&keys).await
    }

    /// Rewrites the pages that have any of the removed postings. Fails with [`Error::Stale`] if another worker
    /// does the same.
    pub async fn remove_postings(self, segment: &Segment, removals: &Removals) -> Result<()> {
        let may_be_here = removals.iter().filter(|(_, tickets)| tickets.iter().any(|n| segment.may_have(*n)));
        let terms: Vec<_> = may_be_here.map(|(term, _)| term.clone()).collect();
        let pages =
            if terms.len() > segment.pages { self.all_pages().await? } else { self.pages_of(terms).await? };
        let rewrite = |StoredPage { page, version }| async move {
            let Some(page) = page.without(removals)? else { return Ok(()) };
            self.table.put_item(self.item(page, version + 1)?, Condition::Version(version)).await
        };
        stream::iter(pages).map(rewrite).buffer_unordered(CALLS_AT_ONCE).try_collect().await
    }

    async fn pages_of(self, terms: Vec<String>) -> Result<Vec<StoredPage>> {
        let reads = stream::iter(terms).map(|term| async move { self.page_of(&term).await });
        let mut reads = reads.buffer_unordered(CALLS_AT_ONCE);
        let mut pages = BTreeMap::new();
        while let Some(found) = reads.try_next().await? {
            pages.extend(found.map(|stored| (stored.page.key.clone(), stored)));
        }
        Ok(pages.into_values().collect())
    }

    async fn page_of(self, term: &str) -> Result<Option<StoredPage>> {
        let mut items =
            self.query("", term).scan_index_forward(false).limit(1).into_paginator().items().send();
        items.try_next().boxed().await?.map(|item| self.decode(item)).transpose()
    }

    async fn all_pages(self) -> Result<Vec<StoredPage>> {
        self.pages_between("", &char::MAX.to_string()).await
    }

    async fn pages_between(self, first_key: &str, last_key: &str) -> Result<Vec<StoredPage>> {
        let items = self.query(first_key, last_key).into_paginator().items().send().try_collect().boxed();
        items.await?.into_iter().map(|item| self.decode(item)).collect()
    }

    fn query(self, first_key: &str, last_key: &str) -> QueryFluentBuilder {
        self.table.query_between(self.key(first_key), self.key(last_key).sk)
    }

    fn key(self, page_key: &str) -> PrimaryKey {
        PrimaryKey { pk: segment_partition(self.company_number), sk: format!("{}#{page_key}", self.id) }
    }

    fn item(self, page: SegmentPage, version: u64) -> Result<Item> {
        let mut item = base_item(&self.key(&page.key), TYPE, PageFields { version })?;
        item.insert(DATA.to_owned(), AttributeValue::B(Blob::new(page.data)));
        Ok(item)
    }

    fn decode(self, mut item: Item) -> Result<StoredPage> {
        let key = text(&item, "sk").strip_prefix(&self.key("").sk).unwrap_or_default().to_owned();
        match (item.remove(DATA), decode_fields(TYPE, &item)?) {
            (Some(AttributeValue::B(data)), Some(PageFields { version })) => {
                Ok(StoredPage { page: SegmentPage { key, data: data.into_inner() }, version })
            }
            _ => Err(Error::Failed("an item in a segment is not a page".to_owned())),
        }
    }
}
