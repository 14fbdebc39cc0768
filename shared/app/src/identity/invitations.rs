//! Inviting someone into a company by email.

use deskless_auth::policy::{AccessDenied, Action, CredentialState, Protected, VerifiedInvitation};
use deskless_auth::token::LinkToken;
use deskless_auth::{AuthenticatedPerson, Caller, Unauthenticated};
use deskless_domain::SourceItem;
use deskless_domain::companies::CompanyName;
use deskless_domain::conflict::Conflict;
use deskless_domain::events::{EventKind, NewEvent};
use deskless_domain::handle::{Email, Slug};
use deskless_domain::id::InvitationId;
use deskless_domain::identity::email_link::{EmailLink, Invitation, LinkPurpose};
use deskless_domain::identity::person::{Person, Role};
use deskless_domain::identity::profile::Password;
use deskless_domain::identity::session::AuthChannel;
use deskless_domain::identity::two_factor::OneTimeCode;
use deskless_domain::input::{Field, FieldError, ValidationErrors};
use deskless_store::{keys, lists};

use super::credentials;
use super::people::{NewUser, ProfileFields, grantable_role, stage_person};
use super::sessions::{NewSession, SessionTokens, commit_session};
use super::two_factor::check_second_factor;
use crate::context::rate_limits::RateLimitKind;
use crate::context::{UnitOfWork, retry_on_conflict};
use crate::identity::passwords::{HashOnce, verify_password};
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

/// What someone who opens an invitation's link is shown before they accept.
pub struct InvitationPreview {
    pub company: CompanyName,
    pub email: Email,
    pub role: Role,
    pub has_account: bool,
}

pub async fn preview(context: &RequestContext, token: &Field<String>) -> Result<InvitationPreview> {
    let mut work = context.begin();
    let (_, invited) = verify_invitation(&mut work, token).await?;
    let Invitation { company, email, role, .. } = invited.invitation().clone();
    let has_account = work.loader.exists(keys::account_by_email(&email)).await?;
    Ok(InvitationPreview {
        company: work.company_access_by_id(None, company).await?.public_company().name,
        email,
        role,
        has_account,
    })
}

pub struct Acceptance {
    pub token: Field<String>,
    /// For a new account. Its address is the invitation's.
    pub profile: ProfileFields,
    /// The password for a new account, or the password of the existing account with that address.
    pub password: Field<Password>,
    /// For an existing account that has a second factor.
    pub otp: Field<OneTimeCode>,
}

/// Joins the company and signs in. If an account already has the address, the caller must also authenticate
/// as that account, by its token or its password. Anyone can register any address, so the owner of the
/// mailbox may not be the owner of the account.
pub async fn accept(
    context: &RequestContext,
    acceptance: &Acceptance,
    channel: AuthChannel,
) -> Result<SessionTokens> {
    context.check_rate_limit(RateLimitKind::AnonymousWrite).await?;
    let hash = HashOnce::default();
    retry_on_conflict(|| async {
        let mut work = context.begin_even_if_restricted();
        let (link, invited) = verify_invitation(&mut work, &acceptance.token).await?;
        let invitation = invited.invitation();
        let existing = authenticate_invitee(&mut work, &invitation.email, &acceptance.password).await?;
        let mut person = match &existing {
            Some(account) => account.person().clone(),
            None => {
                let profile = ProfileFields {
                    email: Field::given("email", invitation.email.clone()),
                    ..acceptance.profile.clone()
                };
                let new_user = NewUser {
                    profile,
                    password: acceptance.password.clone().required(),
                    ..NewUser::default()
                };
                let mut errors = ValidationErrors::default();
                let person = new_user.draft(&mut work.loader, work.now, &mut errors).await?;
                errors.finish()?;
                new_user.with_password(person, &context.app.hasher, &hash).await?
            }
        };
        let current_role = if person.company == Some(invitation.company) { person.role } else { Role::User };
        person.set_membership(Some(invitation.company), invitation.role.max(current_role))?;

        let mut transaction = work.transaction(invited.grant(&person));
        transaction.delete(&link)?;
        transaction.delete(invitation)?;
        let mut events = vec![NewEvent::for_invitation(EventKind::InvitationAccepted, invitation)];
        let mut second_factor = None;
        match &existing {
            Some(account) => {
                second_factor =
                    Some(check_second_factor(&mut work, &mut transaction, account, &acceptance.otp).await?);
                events.extend(stage_person(&work, &mut transaction, account.person(), &mut person)?);
            }
            None => {
                transaction.create(&person)?;
                events.push(NewEvent::for_person(EventKind::PersonCreated, &person));
            }
        }
        commit_session(&work, transaction, events, NewSession { person, channel, second_factor }).await
    })
    .await
}

async fn verify_invitation(
    work: &mut UnitOfWork<'_>,
    field: &Field<String>,
) -> Result<(EmailLink, VerifiedInvitation)> {
    let invalid = || ValidationErrors::one(field.name(), FieldError::InvalidLink);
    let token = LinkToken::parse(&ValidationErrors::only(field)?);
    let link = work.loader.get(keys::invitation_link(&token)).await?.ok_or_else(invalid)?;
    let LinkPurpose::Invitation { company, invitation } = link.purpose else { return Err(invalid().into()) };
    work.loader.prefetch(keys::company(company));
    let invitation = work.loader.get(keys::invitation(company, invitation)).await?.ok_or_else(invalid)?;
    let sender = load_inviter(work, &invitation).await?;
    let company = work.loader.get(keys::company(company)).await?;
    match VerifiedInvitation::from_link(&link, invitation, sender, company, work.now) {
        Err(AccessDenied::NotFound) => Err(invalid().into()),
        invited => Ok((link, invited?)),
    }
}

fn prefetch_inviter(work: &mut UnitOfWork<'_>, invitation: &Protected<Invitation>) {
    work.loader.prefetch(keys::person(invitation.invited_by()));
    if let Some(credential) = invitation.sent_with() {
        credentials::prefetch(&mut work.loader, credential);
    }
}

/// Loads the sender of `invitation`, and the current state of the session or API key that they used.
async fn load_inviter(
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

/// Authenticates the account that has `email`, by the caller's session or else by `password`. Returns `None`
/// if there is no such account.
async fn authenticate_invitee(
    work: &mut UnitOfWork<'_>,
    email: &Email,
    password: &Field<Password>,
) -> Result<Option<AuthenticatedPerson>> {
    let Some(account) = work.loader.claim_owner(keys::account_by_email(email)).await? else {
        return Ok(None);
    };
    let caller = work.optional_caller().await?;
    let is_invitee = |caller: &Caller| caller.person().id == account && caller.api_key().is_none();
    let authenticated = match caller.filter(is_invitee) {
        Some(caller) => Some(AuthenticatedPerson::from(caller)),
        None => verify_password(work, email, ValidationErrors::only(password)?.expose()).await?,
    };
    Ok(Some(authenticated.ok_or(Unauthenticated::WrongPassword)?))
}
