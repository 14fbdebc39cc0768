//! Drafting the notice that the way of signing in to an account has changed.

use deskless_domain::id::PersonId;
use deskless_domain::mail::SecurityChange;
use deskless_store::keys;

use super::draft::{Draft, Drafted, MailRateLimit};
use super::{Mailer, OutgoingMail};
use crate::Result;

const FOOTER: &str = "If you did not ask for this, reset your password and tell your help desk's admin.";

impl Mailer {
    pub(super) async fn draft_security_notice(
        &self,
        person: PersonId,
        change: SecurityChange,
        message_id: &str,
    ) -> Result<Drafted> {
        let person = self.worker.read(keys::person(person)).await?;
        let Some(to) = person.and_then(|person| person.email) else { return Ok(Drafted::Never) };
        let (subject, lead) = subject_and_lead(change);
        let mail = OutgoingMail {
            lead: lead.to_owned(),
            link: Some(("Your profile".to_owned(), format!("{}/app/profile", self.public_url))),
            footer: FOOTER.to_owned(),
            ..OutgoingMail::new(to, subject.to_owned(), message_id)
        };
        // The notice is counted apart from links. Otherwise anyone could block it by asking for password resets.
        let rate_limit = Some((MailRateLimit::Links, format!("{subject} ")));
        Ok(Drafted::Ready(Box::new(Draft { mail, company: None, link: None, message_ref: None, rate_limit })))
    }
}

fn subject_and_lead(change: SecurityChange) -> (&'static str, &'static str) {
    match change {
        SecurityChange::TwoFactorEnabled => (
            "Two-factor sign-in was set up",
            "An authenticator app was set up for your help desk account. Signing in now needs a code from it. \
             Your other sessions have ended.",
        ),
        SecurityChange::TwoFactorRemoved => (
            "Two-factor sign-in was removed",
            "Two-factor sign-in was removed from your help desk account, by you or by an administrator. \
             Signing in no longer needs a code. Your other sessions have ended.",
        ),
        SecurityChange::SsoLinked => (
            "Single sign-on was linked",
            "Your help desk account can now be signed in to through your company's identity provider. \
             You can undo that in your profile.",
        ),
        SecurityChange::RecoveryCodesRenewed => (
            "Your recovery codes were renewed",
            "Your help desk account has new recovery codes. The former ones no longer work.",
        ),
    }
}
