//! What background work is done with.

use std::sync::Arc;
use std::time::Duration;

use deskless_auth::policy::{Protected, SystemAccess};
use deskless_domain::events::Event;
use deskless_domain::jobs::Job;
use deskless_domain::time::Clock;
use deskless_store::{Bucket, Key, Record, Table};

use super::dispatcher::JobDispatcher;
use crate::Result;
use crate::notifications::realtime::Sockets;

/// The stream gives a job a moment and leaves the rest to the schedule, so that one large job does
/// not hold up the events behind it.
const STREAM_RUN_TIME: Duration = Duration::from_secs(2);

/// The counterpart of [`crate::App`] for work that has no caller. It holds no signing key.
#[derive(Clone)]
pub struct Worker {
    pub(crate) table: Table,
    bucket: Option<Bucket>,
    pub(crate) clock: Clock,
    pub(crate) system: SystemAccess,
    /// The longest that one job runs before it saves its place and yields.
    pub(crate) max_run_time: Duration,
    pub(crate) sockets: Option<Arc<dyn Sockets>>,
    pub(crate) dispatcher: Option<Arc<dyn JobDispatcher>>,
}

impl Worker {
    #[expect(clippy::disallowed_methods, reason = "this is background work")]
    pub fn new(table: Table, clock: Clock) -> Self {
        Self {
            table,
            bucket: None,
            clock,
            system: SystemAccess::new(),
            max_run_time: Duration::from_secs(20),
            sockets: None,
            dispatcher: None,
        }
    }

    pub fn with_bucket(self, bucket: Option<Bucket>) -> Self {
        Self { bucket, ..self }
    }

    pub(crate) fn bucket(&self) -> Result<&Bucket> {
        super::app::configured(self.bucket.as_ref())
    }

    pub fn with_sockets(self, sockets: Arc<dyn Sockets>) -> Self {
        Self { sockets: Some(sockets), ..self }
    }

    /// Without a courier, jobs for `deliver` stay due.
    pub fn with_dispatcher(self, dispatcher: Arc<dyn JobDispatcher>) -> Self {
        Self { dispatcher: Some(dispatcher), ..self }
    }

    pub fn with_max_run_time(self, longest_slice: Duration) -> Self {
        Self { max_run_time: longest_slice, ..self }
    }

    /// Carries out what follows from `event`. It is safe to call twice, and in any order.
    pub async fn handle_event(&self, event: &Event) -> Result<()> {
        for job in Job::for_event(event, self.clock.now()) {
            self.run_job(job, STREAM_RUN_TIME).await?;
        }
        self.run_side_effects(event).await
    }

    /// Those that exist, in order and in one round trip.
    pub(crate) async fn read_all<T: Record<Read = Protected<T>>>(&self, keys: Vec<Key<T>>) -> Result<Vec<T>> {
        let records = self.table.loader().get_all(keys).await?;
        Ok(records.into_iter().map(|record| self.system.open(record)).collect())
    }

    pub(crate) async fn read<T: Record<Read = Protected<T>>>(&self, key: Key<T>) -> Result<Option<T>> {
        Ok(self.table.loader().get(key).await?.map(|record| self.system.open(record)))
    }
}
