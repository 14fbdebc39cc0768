//! Running jobs.
//!
//! A *maintenance job* works on the table, in *steps* of about a hundred records. Its progress is saved after
//! each step, so any worker can go on from there. Most run a second *pass* five minutes after the first, for
//! writes that were in flight and rows that an index did not show yet. Mail, webhook and domain jobs are run by
//! `background::deliver`, and imports by the `import` function.

mod automation;
mod backfill;
mod copy_split_files;
mod delete_department;
mod edit_ticket;
mod erase_company;
mod erase_person;
mod files;
mod organization_members;
mod purge_ticket;
mod recount;
mod redact_log;
mod remove_sla_timers;
mod resume_delayed_emails;
mod search_index;
mod step;
mod summarize_quarantine;
mod unassign_agent;
mod withdraw_invitations;

use std::time::{Duration, Instant};

use deskless_domain::jobs::{Job, MaintenanceJob, Progress, Task};
use deskless_store::{Pagination, lists};
use futures::{StreamExt, stream};

use crate::runtime::job_queue;
use crate::runtime::job_queue::{DUE_AT_ONCE, LEASE};
use crate::{Result, Worker};
use automation::{assign_tickets, schedule_tickets};
use copy_split_files::copy_split_files;
use delete_department::delete_department;
use erase_company::erase_company;
use erase_person::erase_person;
use files::{clean_up_article_file, delete_file, delete_quarantined_mail, expire_upload, purge_import};
use organization_members::{delete_organization, join_organization};
use purge_ticket::purge_ticket;
use recount::recount_tickets;
use redact_log::redact_log;
use remove_sla_timers::remove_sla_timers;
use resume_delayed_emails::resume_delayed_emails;
use search_index::{index_company, index_requested_tickets, maintain_search_index};
use step::{STEP_SIZE, Step};
use summarize_quarantine::summarize_quarantine;
use unassign_agent::unassign_agent;
use withdraw_invitations::withdraw_invitations;

pub use backfill::start_backfill;

/// By this time every request that was in flight during the first pass has ended, and the indexes have caught
/// up.
const SECOND_PASS_AFTER: Duration = Duration::from_mins(5);

/// Runs the jobs that are due, starting no new one after `deadline`.
pub async fn run_due_jobs(worker: &Worker, deadline: Instant) -> Result<()> {
    let now = worker.clock.now();
    let list = lists::jobs_due(now);
    let still_due = |job: Job| job.is_due(now).then_some(job);
    let mut pages = worker.table.paginate(&list, Pagination::new(None, STEP_SIZE));
    while let Some(jobs) = pages.next_page(still_due).await? {
        let run = |job| async move {
            match deadline.checked_duration_since(Instant::now()) {
                Some(left) => run_job(worker, job, left).await,
                None => Ok(()),
            }
        };
        let runs: Vec<_> = jobs.into_iter().map(run).collect();
        // Each job runs to its end, even if another one fails.
        let outcomes: Vec<_> = stream::iter(runs).buffer_unordered(DUE_AT_ONCE).collect().await;
        outcomes.into_iter().collect::<Result<()>>()?;
        if Instant::now() >= deadline {
            break;
        }
    }
    Ok(())
}

/// Stores a job that is not due yet. Otherwise runs it here for about `run_time`, or hands it to its function.
pub(crate) async fn run_job(worker: &Worker, mut job: Job, run_time: Duration) -> Result<()> {
    if !job.is_due(worker.clock.now()) {
        return job_queue::save(worker, &mut job).await.map(drop);
    }
    match job.task {
        Task::Maintenance(kind) => run_maintenance(worker, job, kind, run_time).await,
        Task::Mail(_) | Task::Webhook(_) | Task::Domain(_) | Task::Import { .. } => {
            job_queue::dispatch(worker, job).await
        }
    }
}

/// Leases `job` and works on it for at most about `run_time`. A failed step is recorded on the job, which is
/// retried later. This function returns an error only if the job cannot be saved.
async fn run_maintenance(
    worker: &Worker,
    mut job: Job,
    job_kind: MaintenanceJob,
    run_time: Duration,
) -> Result<()> {
    let deadline = Instant::now() + run_time.min(worker.max_run_time);
    let mut keep_running = true;
    job.due_at = Some(worker.clock.now() + LEASE);
    while job_queue::save(worker, &mut job).await? && keep_running {
        let step = run_step(worker, job_kind, &mut job.progress).await;
        let now = worker.clock.now();
        keep_running = matches!(step, Ok(Step::More)) && Instant::now() < deadline;
        job.failures = if step.is_ok() { 0 } else { job.failures + 1 };
        job.due_at = match step {
            Ok(Step::More) => Some(if keep_running { now + LEASE } else { now }),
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

async fn run_step(worker: &Worker, job_kind: MaintenanceJob, progress: &mut Progress) -> Result<Step> {
    match job_kind {
        MaintenanceJob::Backfill { .. } => backfill::run_step(worker, progress).await,
        MaintenanceJob::EraseCompany { company } => erase_company(worker, company, progress).await,
        MaintenanceJob::UnassignAgent { company, person } => {
            unassign_agent(worker, company, person, progress).await
        }
        MaintenanceJob::DeleteDepartment { company, department } => {
            delete_department(worker, company, department, progress).await
        }
        MaintenanceJob::JoinOrganization { company, organization } => {
            join_organization(worker, company, organization, progress).await
        }
        MaintenanceJob::DeleteOrganization { company, organization } => {
            delete_organization(worker, company, organization, progress).await
        }
        MaintenanceJob::RemoveSlaTimers { company } => remove_sla_timers(worker, company, progress).await,
        MaintenanceJob::IndexRequestedTickets { person } => {
            index_requested_tickets(worker, person, progress).await
        }
        MaintenanceJob::ScheduleTickets { company } => schedule_tickets(worker, company, progress).await,
        MaintenanceJob::AssignTickets { company } => assign_tickets(worker, company).await,
        MaintenanceJob::CopySplitFiles { from, comment, to } => {
            copy_split_files(worker, from, comment, to).await
        }
        MaintenanceJob::IndexCompany { company } => index_company(worker, company, progress).await,
        MaintenanceJob::RecountTickets { company } => recount_tickets(worker, company, progress).await,
        MaintenanceJob::MaintainSearchIndex { company, .. } => maintain_search_index(worker, company).await,
        MaintenanceJob::ResumeDelayedEmails { company } => {
            resume_delayed_emails(worker, company, progress).await
        }
        MaintenanceJob::SummarizeQuarantine { company, until } => {
            summarize_quarantine(worker, company, until).await
        }
        MaintenanceJob::DeleteFile { ticket, attachment } => delete_file(worker, ticket, attachment).await,
        MaintenanceJob::DeleteQuarantinedMail { company, mail } => {
            delete_quarantined_mail(worker, company, mail).await
        }
        MaintenanceJob::PurgeImport { company, import } => purge_import(worker, company, import).await,
        MaintenanceJob::ExpireUpload { ticket, attachment } => {
            expire_upload(worker, ticket, attachment).await
        }
        MaintenanceJob::CleanUpArticleFile { company, article, file } => {
            clean_up_article_file(worker, company, article, file).await
        }
        MaintenanceJob::RedactComment { ticket, comment } => {
            redact_log(worker, ticket, Some(comment)).await.map(|()| Step::Done)
        }
        MaintenanceJob::PurgeTicket { ticket } => purge_ticket(worker, ticket).await,
        MaintenanceJob::WithdrawInvitations { company, person, until } => {
            withdraw_invitations(worker, company, person, until).await.map(|()| Step::Done)
        }
        MaintenanceJob::ErasePerson { person, by_admin } => {
            erase_person(worker, person, by_admin, progress).await
        }
        MaintenanceJob::PurgePersonHistory { person } => {
            Ok(worker.table.purge_history(worker.system, person).await.map(|()| Step::PassFinished)?)
        }
    }
}
