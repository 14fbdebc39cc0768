//! Sending, listing and withdrawing invitations.

use deskless_auth::policy::Action;
use deskless_domain::SourceItem;
use deskless_domain::conflict::Conflict;
use deskless_domain::events::{EventKind, NewEvent};
use deskless_domain::handle::{Email, Slug};
use deskless_domain::id::InvitationId;
use deskless_domain::identity::email_link::Invitation;
use deskless_domain::identity::person::Role;
use deskless_domain::input::{Field, ValidationErrors};
use deskless_store::{keys, lists};

use super::verify::{load_inviter, prefetch_inviter};
use crate::context::retry_on_conflict;
use crate::identity::people::grantable_role;
use crate::{PageRequest, Paginated, RequestContext, Result};

/// Creates an invitation. Here and in the functions below, `company` defaults to the caller's own.
pub async fn invite(
    context: &RequestContext,
    company: &Field<Slug>,
    email: &Field<Email>,
    role: &Field<Role>,
) -> Result<Invitation> {
    let mut work = context.begin();
    if let Some(email) = email.get() {
        work.loader.prefetch(keys::account_by_email(email));
    }
    let access = work.require_company_access(company, Action::ManagePeople).await?;
    let mut errors = ValidationErrors::default();
    let email = errors.required(email);
    let role = grantable_role(role, &mut errors).unwrap_or(Role::Agent);
    let grant = access.allow_inviting(role)?;
    let email = errors.finish_with(email)?;
    if let Some(account) = work.loader.claim_owner(keys::account_by_email(&email)).await?
        && access.member(work.person(account.into()).await?).is_some()
    {
        return Err(Conflict::AlreadyMember.into());
    }

    let invitation = Invitation {
        id: InvitationId::generate(),
        version: 0,
        source: SourceItem::default(),
        company: access.company_id(),
        email,
        role,
        invited_by: context.claims()?.person,
        sent_with: Some(work.caller().await?.credential()),
        created_at: work.now,
        expires_at: work.now + context.app.settings.lifetimes.invitation,
    };
    let mut transaction = work.transaction(grant);
    transaction.create(&invitation)?;
    work.commit(transaction, [NewEvent::for_invitation(EventKind::InvitationCreated, &invitation)]).await?;
    Ok(invitation)
}

/// The invitations that can still be accepted, newest first.
pub async fn list(
    context: &RequestContext,
    company: &Field<Slug>,
    page_request: &PageRequest,
) -> Result<Paginated<Invitation>> {
    let mut work = context.begin();
    let access = work.require_company_access(company, Action::ManagePeople).await?;
    let Paginated { items: stored, next } =
        context.list_page(&lists::invitations(access.company_id()), page_request, Some).await?;
    stored.iter().for_each(|invitation| prefetch_inviter(&mut work, invitation));
    let mut items = Vec::new();
    for invitation in stored {
        let (inviter, credential) = load_inviter(&mut work, &invitation).await?;
        if invitation.is_valid(inviter, credential) {
            items.push(access.invitation(Some(invitation))?);
        }
    }
    items.retain(|invitation| work.now < invitation.expires_at);
    Ok(Paginated { items, next })
}

pub async fn withdraw(context: &RequestContext, company: &Field<Slug>, id: InvitationId) -> Result<()> {
    retry_on_conflict(|| async {
        let mut work = context.begin();
        let access = work.require_company_access(company, Action::ManagePeople).await?;
        let invitation =
            access.invitation(work.loader.get(keys::invitation(access.company_id(), id)).await?)?;
        let mut transaction = work.transaction(access.allow(Action::ManagePeople)?);
        transaction.delete(&invitation)?;
        work.commit(transaction, [NewEvent::for_invitation(EventKind::InvitationDeleted, &invitation)]).await
    })
    .await
}
