//! Runs mail, webhook and domain jobs. They wait on outside servers, so they have a Lambda function of their own
//! and cannot delay the stream.

use deskless_domain::jobs::{JobId, Task};
use deskless_store::keys;
use futures::future::BoxFuture;
use uuid::Uuid;

use crate::Result;
use crate::integrations::webhooks::{WebhookClient, call_webhook};
use crate::mail::outbound::Mailer;
use crate::runtime::job_queue;
use crate::runtime::job_queue::LEASE;

/// The state of the `deliver` function.
pub struct Deliverer {
    pub mailer: Mailer,
    pub webhook_client: Box<dyn WebhookClient>,
}

impl Deliverer {
    /// Makes one attempt at a job, if it is due and no other worker has leased it.
    pub fn deliver(&self, id: JobId) -> BoxFuture<'_, Result<()>> {
        Box::pin(async move {
            let worker = &self.mailer.worker;
            let now = worker.clock.now();
            let job = worker.table.loader().get(keys::job(id)).await?;
            let Some(mut job) = job.filter(|job| job.is_due(now)) else { return Ok(()) };
            if matches!(job.task, Task::Maintenance(_) | Task::Import { .. }) {
                return Ok(());
            }
            // The position serves as an email's `Message-ID`, which must stay the same across attempts.
            job.progress.position.get_or_insert_with(|| Uuid::new_v4().to_string());
            // An attempt that crashed, or could not store its result, has left its lease behind. If this one does too,
            // the lease is its backoff.
            job.failures += u32::from(job.leased_until.is_some());
            job.leased_until = Some(now + LEASE.max(job.retry_delay()));
            let is_leased = job_queue::save(worker, &mut job).await?;
            if !is_leased {
                return Ok(());
            }
            job.due_at = match job.task {
                Task::Mail(email_job) => self.mailer.try_sending(&mut job, email_job).await?,
                Task::Webhook(delivery) => {
                    call_webhook(worker, &*self.webhook_client, &mut job, delivery).await?
                }
                Task::Domain(domain_job) => self.mailer.domains.run(worker, &mut job, domain_job).await?,
                Task::Maintenance(_) | Task::Import { .. } => job.due_at,
            };
            job.leased_until = None;
            job_queue::save(worker, &mut job).await.map(drop)
        })
    }
}
