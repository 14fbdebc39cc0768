//! Queueing an email about a ticket.

use deskless_domain::jobs::{Job, Task};
use deskless_domain::mail::{EmailJob, TicketEmail};
use deskless_store::keys;

use super::limits::{OVER_HOURLY_LIMIT, hourly_limit_key, ticket_email_topic};
use crate::Result;
use crate::context::EventContext;
use crate::runtime::job_queue;

/// Stores and dispatches a job for the email, if [`should_queue_ticket_email`] allows that.
pub(crate) async fn queue_ticket_email(context: &mut EventContext<'_>, email: TicketEmail) -> Result<()> {
    if !should_queue_ticket_email(context, email).await? {
        return Ok(());
    }
    let EventContext { worker, event, .. } = *context;
    let job = Job::new(event.id, Task::Mail(EmailJob::Ticket(email)), worker.clock.now());
    job_queue::dispatch(worker, job).await
}

/// Logs a warning and returns false if `deliver` would only drop the email. So a flood of tickets causes no
/// flood of jobs.
pub(crate) async fn should_queue_ticket_email(
    context: &mut EventContext<'_>,
    email: TicketEmail,
) -> Result<bool> {
    // An email with a message always gets its job. If it is withheld, the job adds a note for the staff.
    if email.trigger.carries_a_message() || !is_at_hourly_limit(context, email).await? {
        return Ok(true);
    }
    let email_job = EmailJob::Ticket(email);
    tracing::warn!(?email_job, reason = OVER_HOURLY_LIMIT, "a mail was withheld");
    Ok(false)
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
