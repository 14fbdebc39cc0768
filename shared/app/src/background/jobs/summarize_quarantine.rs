//! The job that starts the daily email about a company's quarantine.

use deskless_domain::id::CompanyId;
use deskless_domain::identity::person::{Person, Role};
use deskless_domain::jobs::{Job, Task};
use deskless_domain::mail::EmailJob;
use deskless_domain::time::Time;
use deskless_store::lists;

use super::step::Step;
use crate::runtime::job_queue;
use crate::{Result, Worker};

pub(super) async fn summarize_quarantine(worker: &Worker, company: CompanyId, until: Time) -> Result<Step> {
    let staff = worker.table.all(&lists::staff(company)).await?;
    let staff = staff.into_iter().map(|person| worker.system.open::<Person>(person));
    for admin in staff.filter(|person| person.role >= Role::Admin) {
        let email = Task::Mail(EmailJob::QuarantineSummary { company, person: admin.id, until });
        job_queue::dispatch(worker, Job::new(company.uuid().into(), email, worker.clock.now())).await?;
    }
    Ok(Step::Done)
}
