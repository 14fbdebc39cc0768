//! Running jobs: a step at a time, under a lease, saving the place after each.

mod amend;
mod delete_department;
mod erase_company;
mod erase_person;
mod files;
mod redact_log;
mod remove_sla_timers;
mod unassign_agent;
mod withdraw_invitations;

use std::ops::RangeInclusive;
use std::time::{Duration, Instant};

use deskless_domain::id::CompanyId;
use deskless_domain::jobs::{Job, MaintenanceJob, Progress, Task};
use deskless_store::{Pagination, lists};

use futures::{StreamExt, stream};

use crate::{Result, Worker};

/// How long a job is left to the worker that took it. If that one dies, the job is due again.
pub(crate) const LEASE: Duration = Duration::from_mins(2);
/// By this time every request that was in flight during the first sweep has ended, and the indexes
/// have caught up.
const SECOND_PASS_AFTER: Duration = Duration::from_mins(5);
/// Jobs, and apart from them alarms, that the schedule works on side by side.
pub(crate) const DUE_AT_ONCE: usize = 16;
/// Records that one step handles.
const STEP_SIZE: usize = 100;

enum Step {
    /// There is more to do, from the updated progress.
    More,
    /// Through once. A second sweep follows.
    PassFinished,
    Done,
}

impl Worker {
    /// Runs the jobs that are due, starting no new one after `deadline`.
    pub async fn run_due_jobs(&self, deadline: Instant) -> Result<()> {
        let now = self.clock.now();
        let (list, mut after) = (lists::jobs_due(now), None);
        loop {
            let still_due = |job: Job| job.is_due(now).then_some(job);
            let page = self.table.page(&list, Pagination::new(after, STEP_SIZE), still_due).await?;
            after = page.next.clone();
            let run = |job| async move {
                match deadline.checked_duration_since(Instant::now()) {
                    Some(left) => self.run_job(job, left).await,
                    None => Ok(()),
                }
            };
            let runs: Vec<_> = page.into_items().map(run).collect();
            // Each runs to its end, whatever becomes of the others.
            let outcomes: Vec<_> = stream::iter(runs).buffer_unordered(DUE_AT_ONCE).collect().await;
            outcomes.into_iter().collect::<Result<()>>()?;
            if after.is_none() || Instant::now() >= deadline {
                return Ok(());
            }
        }
    }

    pub(crate) async fn run_job(&self, mut job: Job, run_time: Duration) -> Result<()> {
        if !job.is_due(self.clock.now()) {
            return self.save_job(&mut job).await.map(drop);
        }
        if let Task::Maintenance(job_kind) = job.task {
            return self.run_maintenance(job, job_kind, run_time).await;
        }
        // A new job that is already stored comes from a repeated event, and is in hand.
        if (job.is_stored() || self.save_job(&mut job).await?)
            && let Some(dispatcher) = &self.dispatcher
            && let Err(error) = dispatcher.dispatch(job.id).await
        {
            tracing::error!(%error, "a job could not be handed to `deliver`, and stays due");
        }
        Ok(())
    }

    /// Takes `job` and works on it for at most about `slice`. A failure of the work itself is
    /// recorded on the job for a later run; only a failure to record it is an error.
    async fn run_maintenance(
        &self,
        mut job: Job,
        job_kind: MaintenanceJob,
        run_time: Duration,
    ) -> Result<()> {
        let deadline = Instant::now() + run_time.min(self.max_run_time);
        let mut going_on = true;
        job.due_at = Some(self.clock.now() + LEASE);
        while self.save_job(&mut job).await? && going_on {
            let step = self.run_step(job_kind, &mut job.progress).await;
            let now = self.clock.now();
            going_on = matches!(step, Ok(Step::More)) && Instant::now() < deadline;
            job.failures = if step.is_ok() { 0 } else { job.failures + 1 };
            job.due_at = match step {
                Ok(Step::More) => Some(if going_on { now + LEASE } else { now }),
                Ok(Step::Done) => None,
                Ok(Step::PassFinished) if job.progress.second_pass => None,
                Ok(Step::PassFinished) => {
                    job.progress = Progress { second_pass: true, ..Progress::default() };
                    Some(now + SECOND_PASS_AFTER)
                }
                Err(error) => {
                    tracing::error!(task = ?job.task, failures = job.failures, %error, "a job failed and will be tried again");
                    Some(now + job.retry_delay())
                }
            };
        }
        Ok(())
    }

    /// False if another worker has the job, or has had it.
    pub(crate) async fn save_job(&self, job: &mut Job) -> Result<bool> {
        job.updated_at = self.clock.now();
        match self.table.save_job(self.system, job).await {
            Err(deskless_store::Error::Stale) => Ok(false),
            saved => Ok(saved.map(|()| true)?),
        }
    }

    /// The ticket numbers for one step from the position `after`, and the position of the next step.
    async fn next_ticket_numbers(
        &self,
        company: CompanyId,
        after: Option<String>,
    ) -> Result<(RangeInclusive<u64>, Option<String>)> {
        let done: u64 = after.and_then(|number| number.parse().ok()).unwrap_or(0);
        let last = self.table.last_ticket_number(self.system, company).await?;
        let through = last.min(done + STEP_SIZE as u64);
        Ok((done + 1..=through, (through < last).then(|| through.to_string())))
    }

    async fn run_step(&self, job_kind: MaintenanceJob, progress: &mut Progress) -> Result<Step> {
        match job_kind {
            MaintenanceJob::EraseCompany { company } => self.erase_company(company, progress).await,
            MaintenanceJob::UnassignAgent { company, person } => {
                self.unassign_agent(company, person, progress).await
            }
            MaintenanceJob::DeleteDepartment { company, department } => {
                self.delete_department(company, department, progress).await
            }
            MaintenanceJob::RemoveSlaTimers { company } => self.remove_sla_timers(company, progress).await,
            MaintenanceJob::DeleteFile { ticket, attachment } => self.delete_file(ticket, attachment).await,
            MaintenanceJob::DeleteQuarantinedMail { company, mail } => {
                self.delete_quarantined_mail(company, mail).await
            }
            MaintenanceJob::ExpireUpload { ticket, attachment } => {
                self.expire_upload(ticket, attachment).await
            }
            MaintenanceJob::RedactComment { ticket, comment } => {
                self.redact_log(ticket, Some(comment)).await.map(|()| Step::Done)
            }
            MaintenanceJob::PurgeTicket { ticket } => {
                self.redact_log(ticket, None).await?;
                self.table
                    .purge_ticket(
                        self.system,
                        self.bucket()?,
                        ticket.company_number(),
                        ticket.number(),
                        false,
                    )
                    .await?;
                Ok(Step::PassFinished)
            }
            MaintenanceJob::WithdrawInvitations { company, person, until } => {
                self.withdraw_invitations(company, person, until).await.map(|()| Step::Done)
            }
            MaintenanceJob::ErasePerson { person, by_admin } => {
                self.erase_person(person, by_admin, progress).await
            }
            MaintenanceJob::DeleteSessions { person } => {
                Ok(self.table.purge_history(self.system, person).await.map(|()| Step::PassFinished)?)
            }
        }
    }
}
