//! Running an email job: drafting, checking the limits, sending and handling a failure.

use std::time::Duration;

use deskless_domain::jobs::Job;
use deskless_domain::mail::sent_invitation::SentInvitation;
use deskless_domain::mail::suppression::SuppressionReason;
use deskless_domain::mail::{EmailJob, MessageKey, MessageRef};
use deskless_domain::time::Time;
use deskless_store::keys;

use super::draft::{Draft, Drafted};
use super::limits::{self, LimitDecision};
use super::mailer::Mailer;
use super::transport::{FailureKind, MailTransport, OutgoingMail, SendError};
use crate::mail::suppressions;
use crate::{Error, Result};

/// With the job's backoff, this many attempts span about a day.
const MAX_ATTEMPTS: u32 = 28;

/// How long a reply's email waits before it checks again whether its files are uploaded.
const FILE_POLL: Duration = Duration::from_secs(3);

impl Mailer {
    /// Makes one attempt to send the email. Returns the time of the next attempt, if there will be one.
    pub(crate) async fn try_sending(&self, job: &mut Job, email_job: EmailJob) -> Result<Option<Time>> {
        let was_delayed = limits::was_delayed(&job.progress);
        let next_attempt = match self.attempt(job, email_job).await {
            Ok(next_attempt) => next_attempt,
            Err(failure) => self.handle_failure(job, email_job, failure).await?,
        };
        let is_delayed = limits::was_delayed(&job.progress) && next_attempt.is_some();
        if let EmailJob::Ticket(email) = email_job
            && (is_delayed || was_delayed)
            && let Err(error) = self.record_delay(email.ticket, job.id, is_delayed).await
        {
            // The email may have been sent, and an error would send it again.
            tracing::error!(?email_job, %error, "a ticket does not show whether its mail waits");
        }
        Ok(next_attempt)
    }

    async fn attempt(&self, job: &mut Job, email_job: EmailJob) -> Result<Option<Time>, SendError> {
        if job.failures >= MAX_ATTEMPTS {
            return Err(SendError::permanent(
                "the last attempt did not finish; the server's log has the cause",
            ));
        }
        let Some(transport) = &self.transport else {
            tracing::warn!(?email_job, "a mail was dropped, since DESKLESS_MAIL_FROM is not set");
            return Ok(None);
        };
        if let EmailJob::Ticket(email) = email_job
            && limits::was_delayed(&job.progress)
            && let Some(retry_at) = self.retry_time_if_earlier_email_waits(email, job.id).await?
        {
            return Ok(Some(retry_at));
        }
        let message_id = job.progress.position.as_deref().unwrap_or_default();
        let draft = match self.draft(email_job, message_id).await? {
            Drafted::Ready(draft) => *draft,
            Drafted::NotYet => return Ok(Some(self.worker.clock.now() + FILE_POLL)),
            Drafted::Never => return Ok(None),
        };
        match self.check_limits(&draft, email_job, &mut job.progress).await? {
            LimitDecision::Send => self.send(&**transport, email_job, draft).await?,
            LimitDecision::Delay => return Ok(Some(self.worker.clock.now().next_midnight())),
            LimitDecision::Withhold(reason) => self.withhold(email_job, &reason).await?,
        }
        Ok(None)
    }

    async fn send(
        &self,
        transport: &dyn MailTransport,
        email_job: EmailJob,
        draft: Draft,
    ) -> Result<(), SendError> {
        if let Some(link) = &draft.link {
            self.worker.table.save_link(self.worker.system, link).await.map_err(Error::from)?;
        }
        let recipient = draft.mail.to.clone();
        let sent = send_with_fallback(transport, draft.mail).await;
        let is_hard_bounce =
            sent.as_ref().is_err_and(|failure| failure.kind == FailureKind::UnknownRecipient);
        if let Some(company) = draft.company.filter(|_| is_hard_bounce) {
            suppressions::suppress(&self.worker, company.id, &recipient, SuppressionReason::Bounce).await?;
        }
        // Only logged, because the email has been sent, and an error would send it again.
        if let Err(error) = self.save_sent_id(email_job, draft.message_ref, sent?).await {
            tracing::error!(?email_job, %error, "a sent mail's id was not stored, so answers and bounces cannot refer to it");
        }
        Ok(())
    }

    async fn save_sent_id(
        &self,
        email_job: EmailJob,
        message_ref: Option<MessageRef>,
        sent_id: String,
    ) -> Result<()> {
        let worker = &self.worker;
        let digest = keys::message_key_digest(MessageKey::Sent(&sent_id));
        if let Some(mut message_ref) = message_ref {
            message_ref.key_digest = digest;
            message_ref.message_id = Some(sent_id);
            worker.table.save_message_ref(worker.system, &message_ref).await?;
        } else if let EmailJob::Invitation { company, invitation } = email_job {
            let mut transaction = worker.transaction(None);
            let sent_at = transaction.now();
            transaction.overwrite(&SentInvitation { digest, company, invitation, sent_at })?;
            worker.table.commit_without_event(transaction).await?;
        }
        Ok(())
    }

    /// Staff must learn of a message that its recipient did not get.
    async fn withhold(&self, email_job: EmailJob, reason: &str) -> Result<()> {
        tracing::warn!(?email_job, reason, "a mail was withheld");
        match email_job {
            EmailJob::Ticket(email) if email.trigger.carries_a_message() => {
                self.add_failure_note(email, reason).await
            }
            _ => Ok(()),
        }
    }

    async fn handle_failure(
        &self,
        job: &mut Job,
        email_job: EmailJob,
        failure: SendError,
    ) -> Result<Option<Time>> {
        job.failures += 1;
        let giving_up = failure.kind != FailureKind::Transient || job.failures >= MAX_ATTEMPTS;
        tracing::error!(?email_job, %failure, giving_up, "a mail was not sent");
        if giving_up && let EmailJob::Ticket(email) = email_job {
            self.add_failure_note(email, &failure.reason).await?;
        }
        Ok((!giving_up).then(|| self.worker.clock.now() + job.retry_delay()))
    }
}

/// Sends `mail`. Providers refuse a sender's domain that is no longer verified, and some kinds of file. The recipient
/// must still get the text, so a refused email is sent again without the company's address, and then without files.
async fn send_with_fallback(
    transport: &dyn MailTransport,
    mut mail: OutgoingMail,
) -> Result<String, SendError> {
    let is_refused = |sent: &Result<_, SendError>| {
        sent.as_ref().is_err_and(|failure| failure.kind == FailureKind::Permanent)
    };
    let mut sent = transport.send(mail.clone()).await;
    if is_refused(&sent) && mail.company_address.take().is_some() {
        sent = transport.send(mail.clone()).await;
    }
    if is_refused(&sent) && !mail.files.is_empty() {
        mail.files.clear();
        mail.add_notice_about_files(&mail.translator.message("mail-files-refused"));
        sent = transport.send(mail).await;
    }
    sent
}
