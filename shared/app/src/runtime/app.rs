//! [`App`], the state of a Lambda function that serves requests.

use std::sync::Arc;

use deskless_auth::keyring::Keyring;
use deskless_auth::password::Hasher;
use deskless_auth::token::Claims;
use deskless_domain::articles::ArticleIndex;
use deskless_domain::id::CompanyId;
use deskless_domain::search::Language;
use deskless_domain::time::Clock;
use deskless_store::{Bucket, Table};

use super::last_value_cache::LastValueCache;
use super::settings::Settings;
use crate::{Error, Result};

/// The clients, keys and settings that requests need. It is built once for each process, and is cheap to
/// clone.
#[derive(Clone)]
pub struct App(Arc<AppState>);

pub struct AppState {
    pub(crate) table: Table,
    pub(crate) bucket: Option<Bucket>,
    pub(crate) keys: Keyring,
    pub(crate) hasher: Hasher,
    /// The help centre's search index, keyed by company, the version of its article catalog, and search language.
    pub(crate) article_index: LastValueCache<(CompanyId, u64, Language), ArticleIndex>,
    pub clock: Clock,
    pub settings: Settings,
}

impl App {
    pub fn new(
        table: Table,
        bucket: Option<Bucket>,
        keys: Keyring,
        clock: Clock,
        settings: Settings,
    ) -> Self {
        let (hasher, article_index) = Default::default();
        Self(Arc::new(AppState { table, bucket, keys, hasher, article_index, clock, settings }))
    }

    pub(crate) fn bucket(&self) -> Result<&Bucket> {
        require_bucket(self.bucket.as_ref())
    }

    /// The other origins that a page connects to: the bucket for files, and the WebSocket API.
    pub fn origins(&self) -> impl Iterator<Item = String> {
        let origin = |url: &String| url.split('/').take(3).collect::<Vec<_>>().join("/");
        self.bucket.iter().map(Bucket::origin).chain(self.settings.socket_url.iter().map(origin))
    }

    pub(crate) fn sign(&self, claims: &Claims) -> Result<String> {
        claims.sign(&self.keys).map_err(|error| Error::Internal(format!("signing a token failed: {error}")))
    }

    /// Succeeds if the store answers.
    pub async fn check_health(&self) -> Result<()> {
        Ok(self.table.ping().await?)
    }
}

/// Only the functions that handle files are given the bucket.
pub(super) fn require_bucket(bucket: Option<&Bucket>) -> Result<&Bucket> {
    bucket.ok_or_else(|| Error::Internal("DESKLESS_BUCKET is not set".to_owned()))
}

impl std::ops::Deref for App {
    type Target = AppState;

    fn deref(&self) -> &AppState {
        &self.0
    }
}
