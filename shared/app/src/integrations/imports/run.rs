//! One run of an import job, as far as it concerns the table and the bucket. The `import` function reads the files.
//!
//! A run has the rights of the person who started it, which are read again for each batch.

use std::io::Write;
use std::time::Instant;

use deskless_auth::policy::Action;
use deskless_domain::companies::config::custom_field::FieldDefinition;
use deskless_domain::events::{EventKind, NewEvent};
use deskless_domain::integrations::import::ImportedTickets;
use deskless_domain::integrations::import::job::ImportJob;
use deskless_domain::integrations::import::preview::ImportError;
use deskless_domain::integrations::import::report::Problem;
use deskless_domain::jobs::{Job, JobId, Task};
use deskless_domain::tickets::conversation::Attachment;
use deskless_store::{ObjectKey, keys};

use super::batch::{Importer, Mode, TicketResult};
use crate::runtime::job_queue::{self, LEASE};
use crate::{Error, Result, Worker};

/// A run fails for good after this many attempts in a row that got no further.
const MAX_ATTEMPTS: u32 = 6;

/// Why an attempt at a run ends before the last row.
pub enum Interruption {
    /// The function's time is up. The schedule hands the job over again.
    OutOfTime,
    /// The run was stopped, replaced or deleted, or another worker has taken it.
    Superseded,
    /// Trying again would not help.
    Failed(ImportError),
    Transient(Error),
}

impl From<Error> for Interruption {
    fn from(error: Error) -> Self {
        Self::Transient(error)
    }
}

impl From<ImportError> for Interruption {
    fn from(error: ImportError) -> Self {
        Self::Failed(error)
    }
}

pub struct ImportRun<'w> {
    worker: &'w Worker,
    job: Job,
    /// Changes to this are stored by [`ImportRun::save_progress`].
    pub import: ImportJob,
    deadline: Instant,
}

impl<'w> ImportRun<'w> {
    /// Leases the job. `None` if there is nothing to do.
    pub async fn take(worker: &'w Worker, id: JobId) -> Result<Option<Self>> {
        let now = worker.clock.now();
        let job = worker.table.loader().get(keys::job(id)).await?;
        let Some(mut job) = job.filter(|job| job.is_due(now)) else { return Ok(None) };
        let Task::Import { company, import, run } = job.task else { return Ok(None) };
        let import = worker.read(keys::import(company, import)).await?;
        let import = import.filter(|import| import.run == run && import.state.is_running());
        job.due_at = import.as_ref().map(|_| now + LEASE);
        // The attempt is counted first, because it may end in a crash.
        job.failures += 1;
        let is_leased = job_queue::save(worker, &mut job).await?;
        let Some(import) = import.filter(|_| is_leased) else { return Ok(None) };
        let run = Self { worker, job, import, deadline: Instant::now() + worker.max_run_time };
        if run.job.failures > MAX_ATTEMPTS {
            run.end(Err(
                ImportError::new("it failed several times on the server, whose log has the cause").into()
            ))
            .await?;
            return Ok(None);
        }
        Ok(Some(run))
    }

    pub fn is_out_of_time(&self) -> bool {
        Instant::now() >= self.deadline
    }

    pub async fn download(&self, index: usize, out: &mut (dyn Write + Send)) -> Result<(), Interruption> {
        let object = ObjectKey::import_file(self.import.company, self.import.id, index);
        let exists =
            self.worker.bucket()?.copy_to(self.worker.system, &object, out).await.map_err(Error::from)?;
        let missing = || ImportError::new(format!("{} was not uploaded", self.import.files[index].filename));
        if exists { Ok(()) } else { Err(missing().into()) }
    }

    pub async fn custom_fields(&self) -> Result<Vec<FieldDefinition>> {
        Ok(self.worker.company_config(self.import.company).await?.fields)
    }

    pub async fn import_batch(&self, tickets: &ImportedTickets) -> Result<Vec<TicketResult>, Interruption> {
        Ok(self.importer().await?.import(tickets).await?)
    }

    /// Uploads one of a result's missing files, and marks it as complete.
    pub async fn store_file(&self, file: &Attachment, bytes: Vec<u8>) -> Result<(), Interruption> {
        let importer = self.importer().await?;
        let object = ObjectKey::file(file.ticket, file.id);
        let stored = async {
            self.worker.bucket()?.put(self.worker.system, &object, &file.mime_type, bytes.into()).await?;
            let ticket = importer.ticket(file.ticket).await?;
            let mut complete = Attachment { complete: true, ..file.clone() };
            let mut transaction = importer.transaction()?;
            transaction.update(file, &mut complete)?;
            let event = NewEvent::for_attachment(EventKind::AttachmentAdded, &ticket, &complete);
            Ok::<_, Error>(importer.table.commit(transaction, [event]).await?)
        };
        Ok(stored.await?)
    }

    async fn importer(&self) -> Result<Importer<'w>, Interruption> {
        let Worker { table, clock, system, .. } = self.worker;
        let ImportJob { company, started_by, is_check, update, .. } = self.import;
        let mut loader = table.loader();
        loader.prefetch(keys::company(company));
        let person = loader.get(keys::person(started_by)).await.map_err(Error::from)?;
        let access = system.access_of(person, loader.get(keys::company(company)).await.map_err(Error::from)?);
        let access = access.filter(|access| access.may(Action::ManageIntegrations));
        let access = access
            .ok_or_else(|| ImportError::new("the person who started it may no longer import tickets"))?;
        let mode = Mode { is_dry_run: is_check, updates: update, skips_invalid_values: true };
        Ok(Importer { table, clock, access, person: started_by, mode })
    }

    /// Stores the import with the `problems` that were found since it was last stored.
    pub async fn save_progress(&mut self, problems: &[Problem]) -> Result<(), Interruption> {
        let lines = self.import.list_problems(problems);
        self.import.updated_at = self.worker.clock.now();
        match self.worker.table.save_import_progress(self.worker.system, &mut self.import, &lines).await {
            Err(deskless_store::Error::Stale) => Err(Interruption::Superseded),
            saved => Ok(saved.map_err(Error::from)?),
        }
    }

    /// Extends the lease. `has_advanced` says whether rows were completed since the last time.
    pub async fn renew_lease(&mut self, has_advanced: bool) -> Result<(), Interruption> {
        self.job.due_at = Some(self.worker.clock.now() + LEASE);
        if has_advanced {
            self.job.failures = 0;
        }
        if job_queue::save(self.worker, &mut self.job).await? {
            Ok(())
        } else {
            Err(Interruption::Superseded)
        }
    }

    /// Ends this attempt, and decides whether another follows.
    pub async fn end(mut self, outcome: Result<(), Interruption>) -> Result<()> {
        let outcome = match outcome {
            Ok(()) => self.end_run(None).await,
            Err(Interruption::Failed(error)) => self.end_run(Some(error)).await,
            Err(interruption) => Err(interruption),
        };
        let now = self.worker.clock.now();
        self.job.due_at = match outcome {
            Ok(()) | Err(Interruption::Failed(_)) => None,
            // The next attempt finds out whether the run is still wanted.
            Err(Interruption::OutOfTime | Interruption::Superseded) => Some(now),
            Err(Interruption::Transient(error)) => {
                tracing::error!(task = ?self.job.task, %error, "an import failed and will be tried again");
                Some(now + self.job.retry_delay())
            }
        };
        job_queue::save(self.worker, &mut self.job).await.map(drop)
    }

    async fn end_run(&mut self, error: Option<ImportError>) -> Result<(), Interruption> {
        self.import.end_run(error);
        self.save_progress(&[]).await
    }
}
