//! Whether an invitation can still be accepted.

use deskless_auth::policy::{AccessDenied, CredentialState, Protected, VerifiedInvitation};
use deskless_auth::token::LinkToken;
use deskless_domain::identity::email_link::{EmailLink, Invitation, LinkPurpose};
use deskless_domain::identity::person::Person;
use deskless_domain::input::{Field, FieldError, ValidationErrors};
use deskless_store::{Key, keys};

use crate::Result;
use crate::context::UnitOfWork;
use crate::identity::credentials;

pub(crate) async fn verify_invitation(
    work: &mut UnitOfWork<'_>,
    token: &Field<String>,
) -> Result<VerifiedInvitation> {
    let link = keys::invitation_link(&LinkToken::parse(&ValidationErrors::only(token)?));
    verify_invitation_link(work, link, token.name()).await
}

/// An invitation that is not valid is an error of the field called `field`.
pub(crate) async fn verify_invitation_link(
    work: &mut UnitOfWork<'_>,
    link: Key<EmailLink>,
    field: &str,
) -> Result<VerifiedInvitation> {
    let invalid = || ValidationErrors::one(field, FieldError::InvalidLink);
    let link = work.loader.get(link).await?.ok_or_else(invalid)?;
    let LinkPurpose::Invitation { company, invitation } = link.purpose else { return Err(invalid().into()) };
    work.loader.prefetch(keys::company(company));
    let invitation = work.loader.get(keys::invitation(company, invitation)).await?.ok_or_else(invalid)?;
    let sender = load_inviter(work, &invitation).await?;
    let company = work.loader.get(keys::company(company)).await?;
    match VerifiedInvitation::from_link(link, invitation, sender, company, work.now) {
        Err(AccessDenied::NotFound) => Err(invalid().into()),
        invited => Ok(invited?),
    }
}

pub(super) fn prefetch_inviter(work: &mut UnitOfWork<'_>, invitation: &Protected<Invitation>) {
    work.loader.prefetch(keys::person(invitation.invited_by()));
    if let Some(credential) = invitation.sent_with() {
        credentials::prefetch(&mut work.loader, credential);
    }
}

/// Loads the sender of `invitation`, and the current state of the session or API key that they used.
pub(super) async fn load_inviter(
    work: &mut UnitOfWork<'_>,
    invitation: &Protected<Invitation>,
) -> Result<(Option<Protected<Person>>, Option<CredentialState>)> {
    prefetch_inviter(work, invitation);
    let credential = match invitation.sent_with() {
        Some(credential) => Some(credentials::state(&mut work.loader, credential).await?),
        None => None,
    };
    Ok((work.person(invitation.invited_by().into()).await?, credential))
}
