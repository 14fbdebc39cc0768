//! What can keep a drafted email from being sent.

use std::time::Duration;

use deskless_domain::companies::Company;
use deskless_domain::handle::{Email, Handle};
use deskless_domain::id::CompanyId;
use deskless_domain::jobs::{Job, JobId, Progress, Task};
use deskless_domain::mail::{EmailJob, TicketEmail, Trigger};
use deskless_domain::time::Time;
use deskless_store::{RateLimitKey, keys};

use super::draft::{Draft, MailRateLimit};
use super::mailer::Mailer;
use super::transport::SenderKind;
use crate::Result;
use crate::context::rate_limits::rate_limit;

// A job's phase says which limits have counted its email, so that a retry is not counted again.
const UNCOUNTED: u8 = 0;
const WITHIN_HOURLY_LIMIT: u8 = 1;
const WITHIN_DAILY_LIMIT: u8 = 2;
/// Within the hourly limit, and waiting for a day with room.
const DELAYED: u8 = 3;

const EARLIER_EMAIL_POLL: Duration = Duration::from_secs(1);

pub(super) const OVER_HOURLY_LIMIT: &str = "its recipient has had too many automatic mails this hour";

pub(super) enum LimitDecision {
    Send,
    /// The company's daily limit is reached, and the email waits for the next day.
    Delay,
    /// The email is not sent, for this reason.
    Withhold(String),
}

/// Whether an earlier attempt passed the hourly limit, and was stopped by the daily limit.
pub(super) fn was_delayed(progress: &Progress) -> bool {
    progress.phase == DELAYED
}

/// Automatic emails to one address are counted for each company and kind.
pub(super) fn ticket_email_topic(company: CompanyId, trigger: Trigger) -> String {
    format!("{company} {}", trigger.name())
}

pub(super) fn hourly_limit_key(topic: &str, recipient: &Email) -> RateLimitKey {
    RateLimitKey::new("mail", &format!("{topic}{}", recipient.normalized()), Duration::from_hours(1))
}

impl Mailer {
    pub(super) async fn check_limits(
        &self,
        draft: &Draft,
        email_job: EmailJob,
        progress: &mut Progress,
    ) -> Result<LimitDecision> {
        if let Some(reason) = self.suppression(draft, email_job).await? {
            return Ok(LimitDecision::Withhold(reason));
        }
        if progress.phase == UNCOUNTED {
            if self.is_rate_limited(draft).await? {
                return Ok(LimitDecision::Withhold(OVER_HOURLY_LIMIT.to_owned()));
            }
            progress.phase = WITHIN_HOURLY_LIMIT;
        }
        if progress.phase != WITHIN_DAILY_LIMIT {
            match self.count_for_daily_limit(draft, email_job).await? {
                true => progress.phase = WITHIN_DAILY_LIMIT,
                false if email_job.is_worth_sending_late() => {
                    progress.phase = DELAYED;
                    return Ok(LimitDecision::Delay);
                }
                false => return Ok(LimitDecision::Withhold("the daily mail limit is reached".to_owned())),
            }
        }
        Ok(LimitDecision::Send)
    }

    /// Keeps a ticket's delayed emails to one recipient in their order. Returns when the job `id` should look
    /// again, if an earlier one has not been sent yet.
    pub(super) async fn retry_time_if_earlier_email_waits(
        &self,
        email: TicketEmail,
        id: JobId,
    ) -> Result<Option<Time>> {
        let worker = &self.worker;
        let Some(ticket) = worker.read(keys::ticket(email.ticket)).await? else { return Ok(None) };
        let earlier = ticket.delayed_emails.into_iter().filter(|other| other.event < id.event);
        let earlier = worker.table.loader().get_all(earlier.map(keys::job).collect()).await?;
        let has_same_recipient =
            |job: &&Job| matches!(job.task, Task::Mail(EmailJob::Ticket(other)) if other.to == email.to);
        let last_due = earlier.iter().filter(has_same_recipient).filter_map(|job| job.due_at).max();
        let now = worker.clock.now();
        Ok(last_due.map(|due_at| due_at.max(now + EARLIER_EMAIL_POLL)))
    }

    /// Returns false if there is no room for the email today.
    async fn count_for_daily_limit(&self, draft: &Draft, email_job: EmailJob) -> Result<bool> {
        let Some(quota) = draft.company.as_ref().and_then(Company::mail_quota) else { return Ok(true) };
        let is_invitation = matches!(email_job, EmailJob::Invitation { .. });
        let is_automatic = draft.mail.sender_kind != SenderKind::Personal && !is_invitation;
        Ok(self.worker.table.count_mail(quota, is_automatic, self.worker.clock.now()).await?)
    }

    /// Why the company no longer writes to the recipient, if it does not.
    async fn suppression(&self, draft: &Draft, email_job: EmailJob) -> Result<Option<String>> {
        let Some(company) = draft.company.as_ref().filter(|_| !email_job.is_sign_in_link()) else {
            return Ok(None);
        };
        let suppression = self.worker.read(keys::suppression_by_address(company.id, &draft.mail.to)).await?;
        Ok(suppression.map(|found| format!("the address is suppressed. {}.", found.reason.description())))
    }

    /// The limit exists because anyone can cause an email to any address, and because two programs can answer
    /// each other for ever.
    async fn is_rate_limited(&self, draft: &Draft) -> Result<bool> {
        let Some((limit, topic)) = &draft.rate_limit else { return Ok(false) };
        let rates = &self.settings.rates;
        let allowed = match limit {
            MailRateLimit::Links => rates.link_mails,
            MailRateLimit::Customer => rates.customer_mails,
            MailRateLimit::Staff => rates.staff_mails,
        };
        let Some(rate) = rate_limit(hourly_limit_key(topic, &draft.mail.to), allowed) else {
            return Ok(false);
        };
        Ok(self.worker.table.record_hit(&rate, self.worker.clock.now()).await?.is_some())
    }
}
