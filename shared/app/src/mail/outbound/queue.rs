//! Queueing an email about a ticket.

use deskless_domain::jobs::{Job, Task};
use deskless_domain::mail::{EmailJob, TicketEmail};
use deskless_store::keys;

use super::limits::{OVER_HOURLY_LIMIT, hourly_limit_key, ticket_email_topic};
use crate::Result;
use crate::context::EventContext;
use crate::runtime::job_queue;

/// Stores the email's job, unless `deliver` would only drop it. A flood of tickets then causes no flood of jobs.
pub(crate) async fn queue_ticket_email(context: &mut EventContext<'_>, email: TicketEmail) -> Result<()> {
    let EventContext { worker, event, .. } = *context;
    let email_job = EmailJob::Ticket(email);
    // Staff get a note when an email with a message is withheld, and that takes the job.
    if !email.trigger.carries_a_message() && is_at_hourly_limit(context, email).await? {
        tracing::warn!(?email_job, reason = OVER_HOURLY_LIMIT, "a mail was withheld");
        return Ok(());
    }
    job_queue::dispatch(worker, Job::new(event.id, Task::Mail(email_job), worker.clock.now())).await
}

async fn is_at_hourly_limit(context: &mut EventContext<'_>, email: TicketEmail) -> Result<bool> {
    let EventContext { worker, company, cache, ref mut loader, .. } = *context;
    let read = async {
        let recipient = loader.get(keys::person(email.to)).await?;
        let Some(address) = recipient.and_then(|person| worker.system.open(person).email) else {
            return Ok(false);
        };
        let key = hourly_limit_key(&ticket_email_topic(company, email.trigger), &address);
        Ok(worker.table.is_at_limit(&key, worker.clock.now()).await?)
    };
    cache.is_at_mail_limit.get_or_read((company, email.to, email.trigger.name()), read).await
}
