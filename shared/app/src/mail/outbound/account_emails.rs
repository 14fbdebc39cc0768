//! Drafting account emails: password resets, sign-in and verification links, invitations, and the notice of joining
//! a company.
//!
//! A link's token is generated here, just before the email is sent. Only its digest is stored.

use std::time::Duration;

use deskless_auth::token::LinkToken;
use deskless_domain::SourceItem;
use deskless_domain::companies::Company;
use deskless_domain::handle::Email;
use deskless_domain::id::{CompanyId, InvitationId, PersonId};
use deskless_domain::identity::email_link::{EmailLink, LinkPurpose};
use deskless_domain::identity::person::Person;
use deskless_domain::locale::Locale;
use deskless_i18n::Translator;
use deskless_store::keys;

use super::draft::{Draft, MailRateLimit};
use super::{Mailer, OutgoingMail};
use crate::Result;

/// An email whose purpose is to deliver a link.
pub(super) struct LinkEmail {
    to: Email,
    company: Option<Company>,
    /// The recipient's language, if they are the company's customer. The email then has the company's name. Its
    /// address stays the installation's, so that a bounce does not bring the link to the company's staff.
    customer_language: Option<Locale>,
    subject: String,
    lead: String,
    path: String,
    /// The purpose and lifetime of the link's token, if it has one.
    token: Option<(LinkPurpose, Duration)>,
    /// The `mail_epoch` of the person whom the token signs in.
    mail_epoch: u32,
}

/// What a contact's link does.
#[derive(Clone, Copy)]
pub(super) enum ContactLink {
    SignIn,
    AddressChange,
}

impl Mailer {
    pub(super) async fn password_reset(&self, id: PersonId) -> Result<Option<LinkEmail>> {
        let Some(person) = self.active_person(id).await? else { return Ok(None) };
        let Some(to) = person.email else { return Ok(None) };
        Ok(Some(LinkEmail {
            to,
            company: None,
            customer_language: None,
            subject: "Reset your password".to_owned(),
            lead: "To choose a new password for your help desk account, follow this link:".to_owned(),
            path: "/app/reset-password".to_owned(),
            token: Some((
                LinkPurpose::PasswordReset { person: person.id, epoch: person.session_epoch },
                self.settings.lifetimes.reset_link,
            )),
            mail_epoch: person.mail_epoch,
        }))
    }

    pub(super) async fn email_verification(&self, id: PersonId) -> Result<Option<LinkEmail>> {
        let Some(person) = self.active_person(id).await? else { return Ok(None) };
        let Some(to) = person.email else { return Ok(None) };
        Ok(Some(LinkEmail {
            to,
            company: None,
            customer_language: None,
            subject: "Verify your address".to_owned(),
            lead: "To verify the address of your help desk account, follow this link and sign in:".to_owned(),
            path: "/app/verify-email".to_owned(),
            token: Some((
                LinkPurpose::EmailVerification { person: person.id },
                self.settings.lifetimes.reset_link,
            )),
            mail_epoch: person.mail_epoch,
        }))
    }

    pub(super) async fn contact_link(&self, id: PersonId, kind: ContactLink) -> Result<Option<LinkEmail>> {
        let Some(person) = self.active_person(id).await? else { return Ok(None) };
        let Some(company) = self.company(person.company).await? else { return Ok(None) };
        let language = company.language_for(&person);
        let text = || Translator::new(language).arg("company", &company.name);
        let (to, purpose, subject, lead) = match kind {
            ContactLink::AddressChange => (
                person.pending_email,
                LinkPurpose::AddressChange { person: id },
                text().message("mail-new-address-subject"),
                text().message("mail-new-address"),
            ),
            ContactLink::SignIn => (
                person.email,
                LinkPurpose::SignIn { person: id },
                text().message("mail-sign-in-subject"),
                text().message("mail-sign-in"),
            ),
        };
        Ok(to.map(|to| LinkEmail {
            to,
            customer_language: Some(language),
            subject,
            lead,
            path: format!("/help/{}/link", company.slug),
            token: Some((purpose, self.settings.lifetimes.sign_in_link)),
            mail_epoch: person.mail_epoch,
            company: Some(company),
        }))
    }

    pub(super) async fn invitation(&self, company: CompanyId, id: InvitationId) -> Result<Option<LinkEmail>> {
        let invitation = self.worker.read(keys::invitation(company, id)).await?;
        let Some((invitation, company)) = invitation.zip(self.company(Some(company)).await?) else {
            return Ok(None);
        };
        let lifetime = invitation.expires_at.since(self.worker.clock.now());
        Ok((!lifetime.is_zero()).then(|| LinkEmail {
            to: invitation.email,
            customer_language: None,
            subject: format!("Join {} on Deskless", company.name),
            lead: format!(
                "{} invites you to its help desk, with the role {}. To accept, follow this link:",
                company.name, invitation.role
            ),
            path: "/app/invitation".to_owned(),
            token: Some((LinkPurpose::Invitation { company: company.id, invitation: id }, lifetime)),
            mail_epoch: 0,
            company: Some(company),
        }))
    }

    pub(super) async fn added_to_company(
        &self,
        company: CompanyId,
        person: PersonId,
    ) -> Result<Option<LinkEmail>> {
        let person = self.active_person(person).await?.filter(|person| person.company == Some(company));
        let Some((person, company)) = person.zip(self.company(Some(company)).await?) else { return Ok(None) };
        let lead = format!(
            "{} has added your account to its help desk, with the role {}. If you do not want that, you can leave at any time:",
            company.name, person.role
        );
        let subject = format!("You were added to {}", company.name);
        Ok(person.email.map(|to| LinkEmail {
            to,
            customer_language: None,
            subject,
            lead,
            path: "/app/profile".to_owned(),
            token: None,
            mail_epoch: 0,
            company: Some(company),
        }))
    }

    pub(super) fn draft_link_email(
        &self,
        LinkEmail { to, company, customer_language, subject, lead, path, token, mail_epoch }: LinkEmail,
        message_id: &str,
    ) -> Draft {
        let mut url = format!("{}{path}", self.public_url);
        let translator = Translator::new(customer_language.unwrap_or_default());
        let mut footer = String::new();
        let link = token.map(|(purpose, lifetime)| {
            let token = LinkToken::generate(purpose.owner_number());
            url += &format!("?token={}", token.expose());
            footer = translator
                .arg("duration", describe_duration(lifetime, translator))
                .message("mail-link-footer");
            EmailLink {
                digest: token.digest(),
                version: 0,
                source: SourceItem::default(),
                purpose,
                sent_to: to.clone(),
                mail_epoch,
                expires_at: self.worker.clock.now() + lifetime,
            }
        });
        let mut mail = OutgoingMail {
            lead,
            link: Some((translator.message("continue"), url)),
            footer,
            translator,
            ..OutgoingMail::new(to, subject, message_id)
        };
        if let Some(company) = customer_language.and(company.as_ref()) {
            mail.sender_name = Some(company.name.to_string());
            mail.set_branding(company, &self.public_url);
        }
        Draft {
            mail,
            company,
            link,
            message_ref: None,
            rate_limit: Some((MailRateLimit::Links, String::new())),
        }
    }

    async fn active_person(&self, id: PersonId) -> Result<Option<Person>> {
        Ok(self.worker.read(keys::person(id)).await?.filter(Person::is_active))
    }

    async fn company(&self, id: Option<CompanyId>) -> Result<Option<Company>> {
        match id {
            Some(id) => self.worker.read(keys::company(id)).await,
            None => Ok(None),
        }
    }
}

fn describe_duration(duration: Duration, translator: Translator) -> String {
    match duration.as_secs().div_ceil(60) {
        minutes @ ..120 => translator.count(minutes).message("mail-minutes"),
        minutes => translator.count(minutes / 60).message("mail-hours"),
    }
}
