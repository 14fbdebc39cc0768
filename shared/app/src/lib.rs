//! Use cases. Each one loads, asks the policy, decides by the domain's rules and commits; none knows
//! a wire format, so each holds alike on every surface.

pub mod background;
pub mod companies;
pub mod context;
mod error;
pub mod identity;
pub mod integrations;
pub mod mail;
pub mod notifications;
pub mod pages;
pub mod reports;
pub mod runtime;
pub mod search;
pub mod tickets;

use std::sync::Arc;

pub use context::pagination::{PageRequest, Paginated};
pub use context::request::RequestContext;
use deskless_auth::keyring::Keyring;
use deskless_auth::password::Hasher;
use deskless_domain::time::Clock;
use deskless_store::{Bucket, Table};
pub use error::{Error, Result};
pub use identity::summaries::PersonSummaries;
use runtime::settings::Settings;
pub use runtime::worker::Worker;

/// What requests are served with. It is built once for each process, and cheap to clone.
#[derive(Clone)]
pub struct App(Arc<AppState>);

pub struct AppState {
    table: Table,
    bucket: Option<Bucket>,
    keys: Keyring,
    hasher: Hasher,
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
        Self(Arc::new(AppState { table, bucket, keys, hasher: Hasher::default(), clock, settings }))
    }

    fn bucket(&self) -> Result<&Bucket> {
        configured(self.bucket.as_ref())
    }

    /// The other hosts that a page calls: for files, and for its socket.
    pub fn origins(&self) -> impl Iterator<Item = String> {
        let origin = |url: &String| url.split('/').take(3).collect::<Vec<_>>().join("/");
        self.bucket.iter().map(Bucket::origin).chain(self.settings.socket_url.iter().map(origin))
    }

    /// Succeeds if the store answers.
    pub async fn check_health(&self) -> Result<()> {
        Ok(self.table.ping().await?)
    }
}

/// Only the functions that handle files are given the bucket.
fn configured(bucket: Option<&Bucket>) -> Result<&Bucket> {
    bucket.ok_or_else(|| Error::Internal("DESKLESS_BUCKET is not set".to_owned()))
}

impl std::ops::Deref for App {
    type Target = AppState;

    fn deref(&self) -> &AppState {
        &self.0
    }
}
