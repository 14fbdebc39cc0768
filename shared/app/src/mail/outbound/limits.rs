//! What can keep a drafted email from being sent.

use std::time::Duration;

use deskless_domain::handle::Handle;
use deskless_domain::jobs::Progress;
use deskless_domain::mail::EmailJob;
use deskless_store::keys;

use super::draft::{Draft, MailRateLimit};
use super::mailer::Mailer;
use crate::Result;
use crate::context::rate_limits;

// A job's phase says which limits have counted its email, so that a retry is not counted again.
const UNCOUNTED: u8 = 0;
const COUNTED: u8 = 2;

pub(super) enum Clearance {
    Send,
    /// The email is not sent, for this reason.
    Withhold(String),
}

impl Mailer {
    pub(super) async fn check_limits(
        &self,
        draft: &Draft,
        email_job: EmailJob,
        progress: &mut Progress,
    ) -> Result<Clearance> {
        if let Some(reason) = self.suppression(draft, email_job).await? {
            return Ok(Clearance::Withhold(reason));
        }
        if progress.phase == UNCOUNTED {
            if self.is_rate_limited(draft).await? {
                return Ok(Clearance::Withhold(
                    "its recipient has had too many automatic mails this hour".to_owned(),
                ));
            }
            progress.phase = COUNTED;
        }
        Ok(Clearance::Send)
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
}
