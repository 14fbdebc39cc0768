//! Getting in by a mailed link: an account's password reset and a contact's sign-in.
//!
//! Asking answers alike whether or not the address is known. The link itself is made by `deliver`.

use deskless_auth::AuthenticatedPerson;
use deskless_auth::policy::{CredentialState, Grant};
use deskless_auth::token::LinkToken;
use deskless_domain::event::{EventKind, NewEvent};
use deskless_domain::handle::{Email, Slug};
use deskless_domain::id::{IdRef, PersonId};
use deskless_domain::input::{Field, FieldError, ValidationErrors};
use deskless_domain::link::{EmailLink, LinkPurpose};
use deskless_domain::profile::Password;
use deskless_domain::sign_in::AuthChannel;
use deskless_store::keys;

use super::Session;
use crate::call::{Attempt, retrying};
use crate::people::HashOnce;
use crate::throttle::Limit;
use crate::{Call, Result, credentials};

pub async fn ask_for_reset(call: &Call, email: &Field<Email>) -> Result<()> {
    call.throttle(Limit::AnonymousWrite).await?;
    let mut attempt = call.attempt();
    let account = attempt.reads.claim_owner(keys::account_by_email(&ValidationErrors::only(email)?)).await?;
    attempt.ask_for_mail(EventKind::PasswordResetRequested, account).await
}

pub async fn ask_for_link(call: &Call, company: &Field<Slug>, email: &Field<Email>) -> Result<()> {
    call.throttle(Limit::AnonymousWrite).await?;
    let mut errors = ValidationErrors::default();
    let given = errors.required(company).zip(errors.required(email));
    let (slug, email) = errors.finish_with(given)?;
    let mut attempt = call.attempt();
    let (_, access) = attempt.enter(&slug).await?;
    let contact = attempt.reads.claim_owner(keys::contact_by_email(access.company_id(), &email)).await?;
    attempt.ask_for_mail(EventKind::SignInLinkRequested, contact).await
}

/// Sets the password and ends all of the account's sign-ins. A refused password leaves the link good.
pub async fn reset_password(call: &Call, token: &Field<String>, password: &Field<Password>) -> Result<()> {
    call.throttle(Limit::AnonymousWrite).await?;
    let hash = HashOnce::default();
    retrying(|| async {
        let (mut attempt, mut errors) = (call.attempt(), ValidationErrors::default());
        let resets = |purpose| matches!(purpose, LinkPurpose::PasswordReset { .. });
        let opened = attempt.open_link(token, resets, &mut errors).await?.zip(errors.required(password));
        let ((link, authenticated), password) = errors.finish_with(opened)?;

        let mut after = authenticated.person().clone();
        after.set_password(hash.of(&call.app.hasher, &password).await?);
        let mut transaction = attempt.change(authenticated.allow_own_records());
        transaction.delete(&link)?;
        attempt.remember_client(&mut transaction, &after)?;
        attempt.save_person(transaction, authenticated.person(), after).await.map(drop)
    })
    .await
}

/// Signs a contact in, and first moves them to their new address if that is what the link was for.
pub async fn follow_link(call: &Call, token: &Field<String>, channel: AuthChannel) -> Result<Session> {
    call.throttle(Limit::AnonymousWrite).await?;
    retrying(|| async {
        let (mut attempt, mut errors) = (call.attempt(), ValidationErrors::default());
        let signs_in =
            |purpose| matches!(purpose, LinkPurpose::SignIn { .. } | LinkPurpose::AddressChange { .. });
        let opened = attempt.open_link(token, signs_in, &mut errors).await?;
        let (link, authenticated) = errors.finish_with(opened)?;
        let before = authenticated.person();
        let company = before.company.ok_or_else(|| ValidationErrors::one(token.name(), dead_link()))?;
        authenticated.company_access(attempt.reads.get(keys::company(company)).await?)?;

        let mut after = before.clone();
        if let LinkPurpose::AddressChange { .. } = link.purpose {
            if !attempt.is_address_change_backed(&authenticated).await? {
                return Err(ValidationErrors::one(token.name(), dead_link()).into());
            }
            let holder = attempt.reads.claim_owner(keys::contact_by_email(company, &link.sent_to)).await?;
            if holder.is_some_and(|holder| holder != before.id) {
                return Err(ValidationErrors::one("email", FieldError::Taken).into());
            }
            after.set_email(link.sent_to.clone());
            // Whoever held the old address has no claim on what comes to the new one.
            after.revoke_sessions();
        }
        after.revoke_unverified_sessions();
        let mut transaction = attempt.change(authenticated.allow_own_records());
        transaction.delete(&link)?;
        let events = attempt.stage_person(&mut transaction, before, &mut after)?;
        attempt.commit_signing_in(transaction, events, after, channel).await
    })
    .await
}

pub(crate) fn dead_link() -> FieldError {
    FieldError::other("This link is not valid, has run out or was already used.")
}

impl Attempt<'_> {
    async fn ask_for_mail(&self, kind: EventKind, person: Option<PersonId>) -> Result<()> {
        match person {
            Some(person) => {
                self.commit(self.change(Grant::anonymous()), [NewEvent::for_own_history(kind, person)]).await
            }
            None => Ok(()),
        }
    }

    /// Whether whoever asked for the contact's new address is still signed in, and could still ask.
    async fn is_address_change_backed(&mut self, contact: &AuthenticatedPerson) -> Result<bool> {
        let Some(credential) = contact.person().pending_email_by else {
            // Version 0.1 did not note who asked. Such a change holds if no sign-in was ever ended.
            return Ok(contact.person().session_epoch == 0);
        };
        let state = credentials::state(&mut self.reads, credential).await?;
        let requester = self.person(credential.person().into()).await?;
        Ok(state == CredentialState::Valid && contact.may_change_email(requester))
    }

    async fn open_link(
        &mut self,
        field: &Field<String>,
        fits: impl Fn(LinkPurpose) -> bool,
        errors: &mut ValidationErrors,
    ) -> Result<Option<(EmailLink, AuthenticatedPerson)>> {
        let Some(token) = errors.required(field).map(|text| LinkToken::parse(&text)) else {
            return Ok(None);
        };
        self.reads.prefetch(keys::personal_link(&token));
        let person = self.person(IdRef::Number(token.owner_number())).await?;
        let link = self.reads.get(keys::personal_link(&token)).await?.filter(|link| fits(link.purpose));
        let opened = link.and_then(|link| {
            AuthenticatedPerson::from_link(&link, person, self.now).map(|authenticated| (link, authenticated))
        });
        if opened.is_none() {
            errors.add(field.name(), dead_link());
        }
        Ok(opened)
    }
}
