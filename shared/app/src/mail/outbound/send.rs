//! Running an email job: drafting, rate limiting, sending and handling a failure.

use std::time::Duration;

use deskless_domain::events::EventKind;
use deskless_domain::handle::Handle;
use deskless_domain::id::PersonId;
use deskless_domain::input::Input;
use deskless_domain::jobs::Job;
use deskless_domain::mail::{EmailJob, MessageKey, MessageRef, TicketEmail, Trigger};
use deskless_domain::text::{one_line, shorten};
use deskless_domain::tickets::conversation::{Comment, CommentBody, Visibility};
use deskless_domain::time::Time;
use deskless_store::{Transaction, keys};

use super::draft::{Draft, Drafted, MailRateLimit};
use super::mailer::Mailer;
use super::transport::{MailTransport, OutgoingMail, SendError};
use crate::context::{rate_limits, retry_on_conflict};
use crate::tickets::write;
use crate::tickets::write::TicketChange;
use crate::{Error, Result};

/// With the job's backoff, this many attempts span about a day.
const MAX_ATTEMPTS: u32 = 28;

/// How long a reply's email waits before it checks again whether its files are uploaded.
const FILE_POLL: Duration = Duration::from_secs(3);

impl Mailer {
    /// Makes one attempt to send the email. Returns the time of the next attempt, if there will be one.
    pub(crate) async fn try_sending(&self, job: &mut Job, email_job: EmailJob) -> Result<Option<Time>> {
        let message_id = job.progress.position.as_deref().unwrap_or_default();
        let failure = match self.send(job, email_job, message_id).await {
            Ok(wait) => return Ok(wait.map(|wait| self.worker.clock.now() + wait)),
            Err(failure) => failure,
        };
        job.failures += 1;
        let giving_up = failure.is_permanent || job.failures >= MAX_ATTEMPTS;
        tracing::error!(?email_job, %failure, giving_up, "a mail was not sent");
        if giving_up && let EmailJob::Ticket(email_job) = email_job {
            self.add_failure_note(email_job, &failure).await?;
        }
        Ok((!giving_up).then(|| self.worker.clock.now() + job.retry_delay()))
    }

    /// Drafts the email and sends it. If it is not ready yet, returns how long to wait.
    async fn send(
        &self,
        job: &Job,
        email_job: EmailJob,
        message_id: &str,
    ) -> Result<Option<Duration>, SendError> {
        let Some(transport) = &self.transport else {
            tracing::warn!(?email_job, "a mail was dropped, since DESKLESS_MAIL_FROM is not set");
            return Ok(None);
        };
        let draft = match self.draft(email_job, message_id).await? {
            Drafted::Ready(draft) => *draft,
            Drafted::NotYet => return Ok(Some(FILE_POLL)),
            Drafted::Never => return Ok(None),
        };
        let is_first_attempt = job.failures == 0;
        if is_first_attempt && self.is_rate_limited(&draft).await? {
            drop_rate_limited(email_job)?;
            return Ok(None);
        }
        if let Some(link) = &draft.link {
            self.worker.table.save_link(self.worker.system, link).await.map_err(Error::from)?;
        }
        let sent_id = send_with_fallback(&**transport, draft.mail).await?;
        if let Some(message_ref) = draft.message_ref {
            self.save_message_ref(email_job, message_ref, sent_id).await;
        }
        Ok(None)
    }

    /// Only logs a failure. The email has been sent, and an error would send it again.
    async fn save_message_ref(&self, email_job: EmailJob, mut message_ref: MessageRef, sent_id: String) {
        message_ref.key_digest = keys::message_key_digest(MessageKey::Sent(&sent_id));
        message_ref.message_id = Some(sent_id);
        if let Err(error) = self.worker.table.save_message_ref(self.worker.system, &message_ref).await {
            tracing::error!(?email_job, %error, "a sent mail's id was not stored, so only its reply address leads to its ticket");
        }
    }

    /// The limit exists because anyone can cause an email to any address, and because two programs can answer
    /// each other for ever.
    async fn is_rate_limited(&self, draft: &Draft) -> Result<bool> {
        let Some((limit, topic)) = &draft.rate_limit else { return Ok(false) };
        let subject = format!("{topic}{}", draft.mail.to.normalized());
        let rates = &self.settings.rates;
        let allowed = match limit {
            MailRateLimit::Links => rates.link_mails,
            MailRateLimit::Customer => rates.customer_mails,
            MailRateLimit::Staff => rates.staff_mails,
        };
        let Some(rate) = rate_limits::rate_limit("mail", &subject, allowed, Duration::from_hours(1)) else {
            return Ok(false);
        };
        Ok(self.worker.table.record_hit(&rate, self.worker.clock.now()).await?.is_some())
    }

    /// Adds an internal note to the ticket, saying that the email could not be sent.
    async fn add_failure_note(&self, email_job: TicketEmail, failure: &SendError) -> Result<()> {
        let worker = &self.worker;
        let now = self.worker.clock.now();
        retry_on_conflict(|| async {
            let Some(ticket) = worker.read(keys::ticket(email_job.ticket)).await? else { return Ok(()) };
            let to = match worker.read_people([email_job.to]).await?.pop() {
                Some(person) => match &person.email {
                    Some(email) if person.company == Some(ticket.company) => email.to_string(),
                    _ => person.display_name(),
                },
                None => String::new(),
            };
            let text = format!(
                "The {} could not be mailed to {to}: {}",
                email_job.trigger.name(),
                one_line(&shorten(&failure.reason, 1000))
            );
            let body = CommentBody::parse(&text).map_err(|error| Error::Internal(error.to_string()))?;
            let note = Comment::new(&ticket, PersonId::SYSTEM, body, Visibility::Internal, now);
            let transaction = Transaction::new(worker.system.grant(Some(ticket.company)), now);
            let change =
                TicketChange::edit(&ticket, ticket.clone()).with_comment_as(EventKind::MailFailed, note);
            write::commit(&mut worker.table.loader(), transaction, change).await.map(drop)
        })
        .await
    }
}

/// Gives up on a rate-limited email. For a reply or a resolution that is an error, so that staff learn of
/// text that the customer did not get.
fn drop_rate_limited(email_job: EmailJob) -> Result<(), SendError> {
    let reason = "its recipient has had too many automatic mails this hour".to_owned();
    if let EmailJob::Ticket(TicketEmail { trigger: Trigger::Reply(_) | Trigger::Resolution, .. }) = email_job
    {
        return Err(SendError { reason, is_permanent: true });
    }
    tracing::warn!(?email_job, reason, "a mail was dropped");
    Ok(())
}

/// Sends `mail`, and sends it again without its files if it is refused. Providers refuse some kinds of file,
/// and the customer must still get the text.
async fn send_with_fallback(transport: &dyn MailTransport, mail: OutgoingMail) -> Result<String, SendError> {
    match transport.send(mail.clone()).await {
        Err(SendError { is_permanent: true, .. }) if !mail.files.is_empty() => {
            let footer = format!("The files could not be mailed, and are behind the link.\n{}", mail.footer);
            transport.send(OutgoingMail { files: Vec::new(), footer, ..mail }).await
        }
        sent => sent,
    }
}
