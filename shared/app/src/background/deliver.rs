//! The jobs that wait on strangers: mail and webhooks.

use deskless_domain::jobs::{JobId, Task};
use deskless_store::keys;
use uuid::Uuid;

use crate::Result;
use crate::integrations::webhooks::{WebhookClient, call_webhook};
use crate::mail::outbound::Mailer;
use crate::runtime::job_queue;
use crate::runtime::job_queue::LEASE;

/// What the `deliver` function works with.
pub struct Deliverer {
    pub mailer: Mailer,
    pub webhook_client: Box<dyn WebhookClient>,
}

impl Deliverer {
    /// Makes one try at a job, if it is due and nobody else has it.
    pub async fn deliver(&self, id: JobId) -> Result<()> {
        let (worker, now) = (&self.mailer.worker, self.mailer.worker.clock.now());
        let Some(mut job) = worker.table.loader().get(keys::job(id)).await?.filter(|job| job.is_due(now))
        else {
            return Ok(());
        };
        job.progress.position.get_or_insert_with(|| Uuid::new_v4().to_string());
        job.due_at = Some(now + LEASE);
        if matches!(job.task, Task::Maintenance(_)) || !job_queue::save(worker, &mut job).await? {
            return Ok(());
        }
        job.due_at = match job.task {
            Task::Mail(email_job) => self.mailer.try_sending(&mut job, email_job).await?,
            Task::Webhook(delivery) => {
                call_webhook(worker, &*self.webhook_client, &mut job, delivery).await?
            }
            Task::Maintenance(_) => job.due_at,
        };
        job_queue::save(worker, &mut job).await.map(drop)
    }
}
