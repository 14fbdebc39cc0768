//! Drafting an email of any kind, and the result of that.

use deskless_domain::companies::Company;
use deskless_domain::identity::email_link::EmailLink;
use deskless_domain::mail::{EmailJob, MessageRef};

use super::account_emails::ContactLink;
use super::mailer::Mailer;
use super::transport::OutgoingMail;
use crate::Result;

pub(super) enum Drafted {
    Ready(Box<Draft>),
    /// The email's files are still being uploaded.
    NotYet,
    /// There is no longer a reason to send the email.
    Never,
}

/// An email, with the records to store when it is sent.
pub(super) struct Draft {
    pub(super) mail: OutgoingMail,
    /// Who sends it. `None` for a password reset, which is the installation's own.
    pub(super) company: Option<Company>,
    pub(super) link: Option<EmailLink>,
    pub(super) message_ref: Option<MessageRef>,
    /// The limit that applies, and a topic. Emails are counted separately for each topic and recipient.
    pub(super) rate_limit: Option<(MailRateLimit, String)>,
}

/// A limit on automatic emails to one address.
#[derive(Clone, Copy)]
pub(super) enum MailRateLimit {
    Links,
    Customer,
    Staff,
}

impl Mailer {
    pub(super) async fn draft(&self, email_job: EmailJob, message_id: &str) -> Result<Drafted> {
        let email = match email_job {
            EmailJob::Ticket(email_job) => return self.draft_for_ticket(email_job, message_id).await,
            EmailJob::QuarantineSummary { company, person, until } => {
                return self.draft_quarantine_summary(company, person, until, message_id).await;
            }
            EmailJob::SecurityNotice { person, change } => {
                return self.draft_security_notice(person, change, message_id).await;
            }
            EmailJob::AddedToCompany { company, person } => self.added_to_company(company, person).await?,
            EmailJob::PasswordReset { person } => self.password_reset(person).await?,
            EmailJob::EmailVerification { person } => self.email_verification(person).await?,
            EmailJob::SignInLink { person } => self.contact_link(person, ContactLink::SignIn).await?,
            EmailJob::AddressChange { person } => {
                self.contact_link(person, ContactLink::AddressChange).await?
            }
            EmailJob::Invitation { company, invitation } => self.invitation(company, invitation).await?,
        };
        let Some(email) = email else { return Ok(Drafted::Never) };
        Ok(Drafted::Ready(Box::new(self.draft_link_email(email, message_id))))
    }
}
