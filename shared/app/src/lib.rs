//! Use cases. Each one loads, asks the policy, decides by the domain's rules and commits; none knows
//! a wire format, so each holds alike on every surface.

mod alarms;
pub mod api_keys;
pub mod attachments;
mod call;
mod cards;
mod clients;
pub mod collaborators;
pub mod comments;
pub mod companies;
mod contacts;
pub mod courier;
mod credentials;
pub mod deliver;
pub mod directory;
mod effects;
pub mod environment;
mod error;
mod hearer;
pub mod imports;
pub mod inbound;
pub mod insights;
pub mod invitations;
mod jobs;
pub mod logging;
mod lookups;
pub mod mail;
mod mailboxes;
pub mod members;
pub mod notifications;
mod once;
pub mod operator;
mod paging;
pub mod people;
pub mod realtime;
pub mod resolutions;
pub mod screens;
pub mod settings;
pub mod sign_in;
mod sockets;
mod throttle;
pub mod tickets;
pub mod visitors;
pub mod webhooks;
mod worker;

use std::sync::Arc;

pub use call::RequestContext;
pub use cards::PersonSummaries;
use deskless_auth::keyring::Keyring;
use deskless_auth::password::Hasher;
use deskless_domain::time::Clock;
use deskless_store::{Bucket, Table};
pub use error::{Error, Result};
pub use paging::{PageRequest, Paginated};
use settings::Settings;
pub use worker::Worker;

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
