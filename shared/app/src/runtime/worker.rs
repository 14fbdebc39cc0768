//! [`Worker`], the state of background work.
//!
//! *Background work* is what runs without a caller: the stream's side effects, jobs, SLA alarms and mail. A
//! worker has *system access*, so it can read any company's records without a permission check. For that
//! reason, code that serves a request must not build one, and a Clippy rule enforces this.
//!
//! A worker's bucket, sockets and dispatchers are optional, since not every Lambda function needs them.

use std::sync::Arc;
use std::time::Duration;

use deskless_auth::policy::{AuthorizedTicket, Protected, SystemAccess};
use deskless_domain::companies::Company;
use deskless_domain::companies::config::{CompanyConfig, ConfigResource};
use deskless_domain::id::{AttachmentId, CompanyId, PersonId, TicketId};
use deskless_domain::identity::person::Person;
use deskless_domain::tickets::Ticket;
use deskless_domain::tickets::conversation::Attachment;
use deskless_domain::time::Clock;
use deskless_store::{Bucket, Key, Record, Table, Transaction, keys, lists};

use super::dispatcher::JobDispatcher;
use super::sockets::Sockets;
use crate::Result;

/// The counterpart of [`crate::App`] for work that has no caller. It has no signing key.
#[derive(Clone)]
pub struct Worker {
    pub(crate) table: Table,
    bucket: Option<Bucket>,
    pub(crate) clock: Clock,
    pub(crate) system: SystemAccess,
    /// The longest that one job runs before it saves its progress and yields.
    pub(crate) max_run_time: Duration,
    /// A company's pending search rows are merged once they are this large. Every search reads them all.
    pub(crate) max_pending_search_bytes: usize,
    /// A company's pending report rows are rolled up once there are this many. Every report reads them all.
    pub(crate) max_pending_report_rows: usize,
    pub(crate) sockets: Option<Arc<dyn Sockets>>,
    pub(crate) dispatcher: Option<Arc<dyn JobDispatcher>>,
    pub(crate) import_dispatcher: Option<Arc<dyn JobDispatcher>>,
}

impl Worker {
    #[expect(clippy::disallowed_methods, reason = "this is background work")]
    pub fn new(table: Table, clock: Clock) -> Self {
        Self {
            table,
            bucket: None,
            clock,
            system: SystemAccess::acquire(),
            max_run_time: Duration::from_secs(20),
            max_pending_search_bytes: 20_000,
            max_pending_report_rows: 128,
            sockets: None,
            dispatcher: None,
            import_dispatcher: None,
        }
    }

    pub fn with_bucket(self, bucket: Option<Bucket>) -> Self {
        Self { bucket, ..self }
    }

    pub(crate) fn bucket(&self) -> Result<&Bucket> {
        super::app::require_bucket(self.bucket.as_ref())
    }

    pub fn with_sockets(self, sockets: Arc<dyn Sockets>) -> Self {
        Self { sockets: Some(sockets), ..self }
    }

    /// Without a dispatcher, jobs for `deliver` stay due.
    pub fn with_dispatcher(self, dispatcher: Arc<dyn JobDispatcher>) -> Self {
        Self { dispatcher: Some(dispatcher), ..self }
    }

    /// Without this dispatcher, jobs for `import` stay due.
    pub fn with_import_dispatcher(self, dispatcher: Arc<dyn JobDispatcher>) -> Self {
        Self { import_dispatcher: Some(dispatcher), ..self }
    }

    pub fn with_max_run_time(self, max_run_time: Duration) -> Self {
        Self { max_run_time, ..self }
    }

    pub fn with_max_pending_search_bytes(self, max_pending_search_bytes: usize) -> Self {
        Self { max_pending_search_bytes, ..self }
    }

    pub fn with_max_pending_report_rows(self, max_pending_report_rows: usize) -> Self {
        Self { max_pending_report_rows, ..self }
    }

    /// Starts a transaction in which Deskless itself acts, at the current time.
    pub(crate) fn transaction(&self, company: Option<CompanyId>) -> Transaction {
        Transaction::new(self.system.grant(company), self.clock.now())
    }

    /// Reads the records that exist, in the order of `keys` and in one round trip.
    pub(crate) async fn read_all<T: Record<Read = Protected<T>>>(&self, keys: Vec<Key<T>>) -> Result<Vec<T>> {
        let records = self.table.loader().get_all(keys).await?;
        Ok(records.into_iter().map(|record| self.system.open(record)).collect())
    }

    pub(crate) async fn read<T: Record<Read = Protected<T>>>(&self, key: Key<T>) -> Result<Option<T>> {
        Ok(self.table.loader().get(key).await?.map(|record| self.system.open(record)))
    }

    pub(crate) async fn company_config(&self, company: CompanyId) -> Result<CompanyConfig> {
        Ok(self.read(keys::company_config(company)).await?.unwrap_or(CompanyConfig::empty(company)))
    }

    /// All of a company's resources of a kind that has items of its own, oldest first.
    pub(crate) async fn config_items<T: ConfigResource>(&self, company: CompanyId) -> Result<Vec<T>> {
        let items = self.table.all(&lists::config_items::<T>(company)).await?;
        Ok(items.into_iter().map(|item| self.system.open(item).resource).collect())
    }

    pub(crate) async fn read_people(&self, ids: impl IntoIterator<Item = PersonId>) -> Result<Vec<Person>> {
        self.read_all(ids.into_iter().map(keys::person).collect()).await
    }

    /// Reads the attachments that still exist, in order.
    pub(crate) async fn read_attachments(
        &self,
        ticket: TicketId,
        ids: &[AttachmentId],
    ) -> Result<Vec<Attachment>> {
        self.read_all(keys::possible_attachments(ticket, ids)).await
    }

    /// The ticket as the policy would show it to `person`. `None` if they may not see it.
    pub(crate) fn ticket_seen_by(
        &self,
        person: &Person,
        company: &Company,
        ticket: &Ticket,
    ) -> Option<AuthorizedTicket> {
        let access = self
            .system
            .access_of(Some(Protected::new(person.clone())), Some(Protected::new(company.clone())))?;
        access.ticket(Some(Protected::new(ticket.clone()))).ok()
    }
}
