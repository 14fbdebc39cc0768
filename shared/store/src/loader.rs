//! Consistent reads by key, batched into as few round trips as possible.
//!
//! To *prefetch* a key is to queue it without reading it. The next read that is not cached *flushes* the
//! queue, which fetches all its keys together. This takes one round trip:
//!
//! ```text
//! loader.prefetch(keys::company(company_id));
//! let ticket = loader.get(keys::ticket(ticket_id)).await?;    // fetches both
//! let company = loader.get(keys::company(company_id)).await?; // comes from the cache
//! ```

use std::collections::HashMap;
use std::sync::Arc;

use deskless_auth::policy::Protected;
use deskless_domain::companies::Company;
use deskless_domain::handle::Slug;
use futures::future::BoxFuture;
use serde::de::DeserializeOwned;

use crate::encoding::{CLAIM_TYPE, decode, decode_fields};
use crate::item::{ClaimOwner, Item, PrimaryKey};
use crate::{Key, Record, Result, Table, keys};

/// Batches and caches the reads of one attempt at a request. No key is read twice, so a retry needs a new
/// loader to see new data.
#[derive(Clone)]
pub struct BatchLoader<'t> {
    table: &'t Table,
    queue: Vec<PrimaryKey>,
    /// Clones of the loader share this until one of them reads more.
    cache: Arc<HashMap<PrimaryKey, Option<Arc<Item>>>>,
}

impl<'t> BatchLoader<'t> {
    pub(crate) fn new(table: &'t Table) -> Self {
        Self { table, queue: Vec::new(), cache: Arc::default() }
    }

    pub fn table(&self) -> &'t Table {
        self.table
    }

    pub fn prefetch<T>(&mut self, key: Key<T>) {
        self.enqueue(key.0);
    }

    /// Whether any prefetched key has not been read yet.
    pub fn has_pending(&self) -> bool {
        !self.queue.is_empty()
    }

    /// Reads all queued keys.
    pub fn flush(&mut self) -> BoxFuture<'_, Result<()>> {
        Box::pin(async {
            if self.queue.is_empty() {
                return Ok(());
            }
            let mut found = self.table.fetch(&self.queue).await?;
            let cache = Arc::make_mut(&mut self.cache);
            for primary_key in self.queue.drain(..) {
                let item = found.remove(&primary_key);
                cache.insert(primary_key, item.map(Arc::new));
            }
            Ok(())
        })
    }

    pub async fn get<T: Record>(&mut self, key: Key<T>) -> Result<Option<T::Read>> {
        let item = self.item(key.0).await?;
        Ok(item.map(|item| decode::<T>(item)).transpose()?.flatten().map(T::into_read))
    }

    /// Reads several records in one round trip. Returns those that exist, in the order of `keys`.
    pub async fn get_all<T: Record>(&mut self, keys: Vec<Key<T>>) -> Result<Vec<T::Read>> {
        for key in &keys {
            self.prefetch(key.clone());
        }
        let mut records = Vec::new();
        for key in keys {
            records.extend(self.get(key).await?);
        }
        Ok(records)
    }

    /// Returns the id of the record that owns a claim.
    pub async fn claim_owner<I: DeserializeOwned>(&mut self, key: Key<ClaimOwner<I>>) -> Result<Option<I>> {
        let item = self.item(key.0).await?;
        let Some(item) = item else { return Ok(None) };
        let claim = decode_fields::<ClaimOwner<I>>(CLAIM_TYPE, &item)?;
        Ok(claim.map(|claim| claim.owner))
    }

    pub async fn exists<T>(&mut self, key: Key<T>) -> Result<bool> {
        Ok(self.item(key.0).await?.is_some())
    }

    /// Reads a company by slug. The slug's claim is a copy of the company, so it is also cached for a later
    /// read by id.
    pub async fn company_by_slug(&mut self, slug: &Slug) -> Result<Option<Protected<Company>>> {
        let company = self.get(keys::company_by_slug(slug)).await?;
        if let Some(company) = &company {
            let copy = self.item(keys::company_by_slug(slug).0).await?;
            Arc::make_mut(&mut self.cache).entry(keys::company(company.id()).0).or_insert(copy);
        }
        Ok(company)
    }

    /// Makes the next read of `key` go to the table.
    pub fn evict<T>(&mut self, key: Key<T>) {
        Arc::make_mut(&mut self.cache).remove(&key.0);
    }

    fn enqueue(&mut self, primary_key: PrimaryKey) {
        if !self.cache.contains_key(&primary_key) && !self.queue.contains(&primary_key) {
            self.queue.push(primary_key);
        }
    }

    async fn item(&mut self, primary_key: PrimaryKey) -> Result<Option<Arc<Item>>> {
        if !self.cache.contains_key(&primary_key) {
            self.enqueue(primary_key.clone());
            self.flush().await?;
        }
        Ok(self.cache.get(&primary_key).cloned().flatten())
    }
}
