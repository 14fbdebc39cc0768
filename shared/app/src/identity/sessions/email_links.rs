//! Links that are sent by email: an account's password reset, and a contact's sign-in link or address change.
//!
//! A request for a link gets the same response whether or not the address is known. The `deliver` function
//! creates the link itself.

use deskless_auth::AuthenticatedPerson;
use deskless_auth::policy::{CredentialState, Grant};
use deskless_auth::token::LinkToken;
use deskless_domain::events::{EventKind, NewEvent};
use deskless_domain::handle::{Email, Slug};
use deskless_domain::id::{IdRef, PersonId};
use deskless_domain::identity::email_link::{EmailLink, LinkPurpose};
use deskless_domain::identity::profile::Password;
use deskless_domain::identity::session::AuthChannel;
use deskless_domain::identity::two_factor::OneTimeCode;
use deskless_domain::input::{Field, FieldError, ValidationErrors};
use deskless_store::keys;

use super::{SessionTokens, commit_with_new_session};
use crate::context::rate_limits::RateLimitKind;
use crate::context::{UnitOfWork, retry_on_conflict};
use crate::identity::credentials;
use crate::identity::organizations;
use crate::identity::passwords::{HashOnce, remember_client};
use crate::identity::people::{save_person, stage_person};
use crate::identity::two_factor::check_second_factor;
use crate::{RequestContext, Result};

pub async fn request_password_reset(context: &RequestContext, email: &Field<Email>) -> Result<()> {
    context.check_rate_limit(RateLimitKind::AnonymousWrite).await?;
    let mut work = context.begin();
    let account = work.loader.claim_owner(keys::account_by_email(&ValidationErrors::only(email)?)).await?;
    request_email(&work, EventKind::PasswordResetRequested, account).await
}

pub async fn request_sign_in_link(
    context: &RequestContext,
    company: &Field<Slug>,
    email: &Field<Email>,
) -> Result<()> {
    context.check_rate_limit(RateLimitKind::AnonymousWrite).await?;
    let mut errors = ValidationErrors::default();
    let given = errors.required(company).zip(errors.required(email));
    let (slug, email) = errors.finish_with(given)?;
    let mut work = context.begin();
    let (_, access) = work.company_access(&slug).await?;
    let contact = work.loader.claim_owner(keys::contact_by_email(access.company_id(), &email)).await?;
    request_email(&work, EventKind::SignInLinkRequested, contact).await
}

/// Whether `token` is a valid reset link of an account that has a second factor.
pub async fn reset_needs_code(context: &RequestContext, token: &Field<String>) -> Result<bool> {
    let verified =
        verify_link(&mut context.begin(), token, is_reset, &mut ValidationErrors::default()).await?;
    Ok(verified.is_some_and(|(_, account)| account.person().has_two_factor))
}

/// Sets the password and ends all of the account's sessions. If the password or the code is refused, the link stays
/// valid.
pub async fn reset_password(
    context: &RequestContext,
    token: &Field<String>,
    password: &Field<Password>,
    otp: &Field<OneTimeCode>,
) -> Result<()> {
    context.check_rate_limit(RateLimitKind::AnonymousWrite).await?;
    let hash = HashOnce::default();
    retry_on_conflict(|| async {
        let mut work = context.begin();
        let mut errors = ValidationErrors::default();
        let verified =
            verify_link(&mut work, token, is_reset, &mut errors).await?.zip(errors.required(password));
        let ((link, authenticated), password) = errors.finish_with(verified)?;

        let mut transaction = work.transaction(authenticated.allow_own_records());
        check_second_factor(&mut work, &mut transaction, &authenticated, otp).await?;
        let mut after = authenticated.person().clone();
        after.set_password(hash.of(&context.app.hasher, &password).await?);
        after.email_verified = true;
        transaction.delete(&link)?;
        remember_client(&work, &mut transaction, &after)?;
        save_person(&work, transaction, authenticated.person(), after).await.map(drop)
    })
    .await
}

/// Signs a contact in. If the link confirms an address change, the address is changed first.
pub async fn follow_link(
    context: &RequestContext,
    token: &Field<String>,
    channel: AuthChannel,
) -> Result<SessionTokens> {
    context.check_rate_limit(RateLimitKind::AnonymousWrite).await?;
    retry_on_conflict(|| async {
        let mut work = context.begin();
        let mut errors = ValidationErrors::default();
        let signs_in =
            |purpose| matches!(purpose, LinkPurpose::SignIn { .. } | LinkPurpose::AddressChange { .. });
        let verified = verify_link(&mut work, token, signs_in, &mut errors).await?;
        let (link, authenticated) = errors.finish_with(verified)?;
        let before = authenticated.person();
        let company =
            before.company.ok_or_else(|| ValidationErrors::one(token.name(), FieldError::InvalidLink))?;
        authenticated.company_access(work.loader.get(keys::company(company)).await?)?;

        let mut after = before.clone();
        if let LinkPurpose::AddressChange { .. } = link.purpose {
            if !is_address_change_authorized(&mut work, &authenticated).await? {
                return Err(ValidationErrors::one(token.name(), FieldError::InvalidLink).into());
            }
            let owner = work.loader.claim_owner(keys::contact_by_email(company, &link.sent_to)).await?;
            if owner.is_some_and(|owner| owner != before.id) {
                return Err(ValidationErrors::one("email", FieldError::Taken).into());
            }
            after.set_email(link.sent_to.clone());
            organizations::join_by_domain(&mut work.loader, &mut after).await?;
            // Whoever had the old address must not read what is sent to the new one.
            after.revoke_sessions();
        }
        after.revoke_unverified_sessions();
        let mut transaction = work.transaction(authenticated.allow_own_records());
        transaction.delete(&link)?;
        let events = stage_person(&work, &mut transaction, before, &mut after)?;
        commit_with_new_session(&work, transaction, events, after, channel).await
    })
    .await
}

fn is_reset(purpose: LinkPurpose) -> bool {
    matches!(purpose, LinkPurpose::PasswordReset { .. })
}

async fn request_email(work: &UnitOfWork<'_>, kind: EventKind, person: Option<PersonId>) -> Result<()> {
    match person {
        Some(person) => {
            work.commit(work.transaction(Grant::anonymous()), [NewEvent::for_own_history(kind, person)]).await
        }
        None => Ok(()),
    }
}

/// Whether the person who requested the contact's new address still has a valid credential, and still has
/// permission to request it.
async fn is_address_change_authorized(
    work: &mut UnitOfWork<'_>,
    contact: &AuthenticatedPerson,
) -> Result<bool> {
    let Some(credential) = contact.person().pending_email_by else {
        // Version 0.1 did not record who asked. Such a change is valid if the contact's sessions were never
        // revoked.
        return Ok(contact.person().session_epoch == 0);
    };
    let state = credentials::state(&mut work.loader, credential).await?;
    let requester = work.person(credential.person().into()).await?;
    Ok(state == CredentialState::Valid && contact.may_change_email(requester))
}

/// Adds an error and returns `None`, unless `field` has the token of a valid link with such a purpose.
pub(crate) async fn verify_link(
    work: &mut UnitOfWork<'_>,
    field: &Field<String>,
    has_purpose: impl Fn(LinkPurpose) -> bool,
    errors: &mut ValidationErrors,
) -> Result<Option<(EmailLink, AuthenticatedPerson)>> {
    let Some(token) = errors.required(field).map(|text| LinkToken::parse(&text)) else {
        return Ok(None);
    };
    work.loader.prefetch(keys::personal_link(&token));
    let person = work.person(IdRef::Number(token.owner_number())).await?;
    let link = work.loader.get(keys::personal_link(&token)).await?.filter(|link| has_purpose(link.purpose));
    let verified = link.and_then(|link| {
        AuthenticatedPerson::from_link(&link, person, work.now).map(|authenticated| (link, authenticated))
    });
    if verified.is_none() {
        errors.add(field.name(), FieldError::InvalidLink);
    }
    Ok(verified)
}
