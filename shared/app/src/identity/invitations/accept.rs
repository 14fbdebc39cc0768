//! Accepting an invitation.
//!
//! Anyone can register any address, so whoever reads the invitation may not hold the account that has its address. The
//! invitation therefore never opens that account. Its reader either authenticates as the account, or takes the address
//! for a new one, which is possible only if the account has not verified it.

use deskless_auth::policy::{PublicCompany, VerifiedInvitation};
use deskless_auth::{AuthenticatedPerson, Caller, Unauthenticated};
use deskless_domain::conflict::Conflict;
use deskless_domain::events::{EventKind, NewEvent};
use deskless_domain::handle::Email;
use deskless_domain::id::PersonId;
use deskless_domain::identity::email_link::Invitation;
use deskless_domain::identity::person::{Person, PersonKind, Role};
use deskless_domain::identity::profile::Password;
use deskless_domain::identity::session::AuthChannel;
use deskless_domain::identity::two_factor::OneTimeCode;
use deskless_domain::input::{Field, ValidationErrors};
use deskless_store::{Transaction, keys};

use super::verify::verify_invitation;
use crate::context::rate_limits::RateLimitKind;
use crate::context::{UnitOfWork, retry_on_conflict};
use crate::identity::passwords::{HashOnce, verify_password};
use crate::identity::people::{NewUser, ProfileFields, stage_person};
use crate::identity::sessions::{NewSession, SessionTokens, commit_session, commit_with_new_session};
use crate::identity::two_factor::check_second_factor;
use crate::{RequestContext, Result};

/// What someone who opens an invitation's link is shown before they accept.
pub struct InvitationPreview {
    pub company: PublicCompany,
    pub email: Email,
    pub role: Role,
    pub account: Option<ExistingAccount>,
    /// Whether a new account can be made through the company's identity provider.
    pub offers_sso: bool,
    pub requires_sso: bool,
}

/// The account that already has an invitation's address.
#[derive(Clone, Copy)]
pub struct ExistingAccount {
    pub has_two_factor: bool,
    pub may_lose_email: bool,
    pub owns_company: bool,
}

pub async fn preview(context: &RequestContext, token: &Field<String>) -> Result<InvitationPreview> {
    let mut work = context.begin();
    let invited = verify_invitation(&mut work, token).await?;
    let Invitation { company, email, role, .. } = invited.invitation().clone();
    let account = load_addressee(&mut work, &invited).await?.map(|account| ExistingAccount {
        has_two_factor: account.has_two_factor,
        may_lose_email: account.may_lose_email(),
        owns_company: account.role == Role::Owner,
    });
    let access = work.company_access_by_id(None, company).await?;
    let provider = access.sso_provider().filter(|_| role >= Role::Agent);
    Ok(InvitationPreview {
        company: access.public_company(),
        email,
        role,
        account,
        offers_sso: provider.is_some(),
        requires_sso: provider.is_some_and(|provider| provider.required),
    })
}

pub struct InvitationAcceptance {
    pub token: Field<String>,
    /// For a new account. Its address is the invitation's.
    pub profile: ProfileFields,
    /// The password for a new account, or the password of the existing account with that address.
    pub password: Field<Password>,
    /// For an existing account that has a second factor.
    pub otp: Field<OneTimeCode>,
    /// Whether to make a new account even if another has the address.
    pub new_account: Field<bool>,
}

/// Joins the company and signs in.
pub async fn accept(
    context: &RequestContext,
    acceptance: &InvitationAcceptance,
    channel: AuthChannel,
) -> Result<SessionTokens> {
    context.check_rate_limit(RateLimitKind::AnonymousWrite).await?;
    let hash = HashOnce::default();
    retry_on_conflict(|| async {
        let mut work = context.begin_even_if_restricted();
        let invited = verify_invitation(&mut work, &acceptance.token).await?;
        let mut errors = ValidationErrors::default();
        let wants_new_account = errors.optional(&acceptance.new_account).unwrap_or_default();
        errors.finish()?;
        let existing = work.loader.claim_owner(keys::account_by_email(&invited.invitation().email)).await?;
        if let Some(account) = existing.filter(|_| !wants_new_account) {
            return join_with_account(&mut work, &invited, account, acceptance, channel).await;
        }
        require_free_address(&mut work, &invited, wants_new_account).await?;
        let (profile, password) = (acceptance.profile.clone(), acceptance.password.clone().required());
        let new_user = NewUser { profile, password, ..NewUser::default() };
        let account = draft_invitee(&mut work, &invited, &new_user).await?;
        let account = new_user.with_password(account, &context.app.hasher, &hash).await?;
        let (transaction, events) = stage_invitee(&mut work, &invited, &account).await?;
        commit_with_new_session(&work, transaction, events, account, channel).await
    })
    .await
}

async fn join_with_account(
    work: &mut UnitOfWork<'_>,
    invited: &VerifiedInvitation,
    id: PersonId,
    acceptance: &InvitationAcceptance,
    channel: AuthChannel,
) -> Result<SessionTokens> {
    let invitation = invited.invitation();
    let account = authenticate_invitee(work, id, &invitation.email, &acceptance.password).await?;
    let before = account.person();
    let (mut transaction, mut events) = stage_acceptance(work, invited, before)?;
    let second_factor = Some(check_second_factor(work, &mut transaction, &account, &acceptance.otp).await?);

    let mut person = Person { email_verified: true, ..before.clone() };
    let current_role = if person.company == Some(invitation.company) { person.role } else { Role::User };
    person.set_membership(Some(invitation.company), invitation.role.max(current_role))?;
    events.extend(stage_person(work, &mut transaction, before, &mut person)?);
    commit_session(work, transaction, events, NewSession::new(person, channel, second_factor)).await
}

/// Authenticates the account `id`, which has `email`, by the caller's session or else by `password`.
async fn authenticate_invitee(
    work: &mut UnitOfWork<'_>,
    id: PersonId,
    email: &Email,
    password: &Field<Password>,
) -> Result<AuthenticatedPerson> {
    let caller = work.optional_caller().await?;
    let is_invitee = |caller: &Caller| caller.person().id == id && caller.require_password_session().is_ok();
    let authenticated = match caller.filter(is_invitee) {
        Some(caller) => Some(AuthenticatedPerson::from(caller)),
        None => verify_password(work, email, ValidationErrors::only(password)?.expose()).await?,
    };
    Ok(authenticated.ok_or(Unauthenticated::WrongPassword)?)
}

/// Fails if an account has the invitation's address, unless the reader has asked to take it and that is possible.
pub(crate) async fn require_free_address(
    work: &mut UnitOfWork<'_>,
    invited: &VerifiedInvitation,
    takes_address: bool,
) -> Result<()> {
    match load_addressee(work, invited).await? {
        Some(_) if !takes_address => Err(Conflict::AccountExists.into()),
        Some(account) if !account.may_lose_email() => Err(Conflict::AddressVerified.into()),
        _ => Ok(()),
    }
}

/// The new account that an invitation makes, still without a password.
pub(crate) async fn draft_invitee(
    work: &mut UnitOfWork<'_>,
    invited: &VerifiedInvitation,
    new_user: &NewUser,
) -> Result<Person> {
    let invitation = invited.invitation();
    let mut account = Person::new(PersonKind::Account, work.now);
    account.email = Some(invitation.email.clone());
    account.email_verified = true;
    let mut errors = ValidationErrors::default();
    new_user.apply_to(&mut work.loader, &mut account, &mut errors).await?;
    errors.finish()?;
    account.set_membership(Some(invitation.company), invitation.role)?;
    Ok(account)
}

/// Starts the transaction that creates `account` from [`draft_invitee`]. It takes the address from any other account,
/// so call [`require_free_address`] first.
pub(crate) async fn stage_invitee(
    work: &mut UnitOfWork<'_>,
    invited: &VerifiedInvitation,
    account: &Person,
) -> Result<(Transaction, Vec<NewEvent>)> {
    let (mut transaction, mut events) = stage_acceptance(work, invited, account)?;
    if let Some(before) = load_addressee(work, invited).await? {
        // Not `stage_person`, which would note the address as theirs for a later erasure.
        let mut after = before.without_email(work.now);
        transaction.update(&before, &mut after)?;
        // That account's company must not learn who has the address now.
        let edit = NewEvent::person_edit(&before, &after).into_iter();
        events.extend(edit.map(|event| NewEvent { is_by_system: true, ..event }));
    }
    transaction.create(account)?;
    events.push(NewEvent::for_person(EventKind::PersonCreated, account));
    Ok((transaction, events))
}

/// Starts a transaction that uses up the invitation.
fn stage_acceptance(
    work: &UnitOfWork<'_>,
    invited: &VerifiedInvitation,
    invitee: &Person,
) -> Result<(Transaction, Vec<NewEvent>)> {
    let mut transaction = work.transaction(invited.grant(invitee));
    transaction.delete(invited.link())?;
    transaction.delete(invited.invitation())?;
    Ok((transaction, vec![NewEvent::for_invitation(EventKind::InvitationAccepted, invited.invitation())]))
}

/// The account that has the invitation's address.
async fn load_addressee(work: &mut UnitOfWork<'_>, invited: &VerifiedInvitation) -> Result<Option<Person>> {
    match work.loader.claim_owner(keys::account_by_email(&invited.invitation().email)).await? {
        Some(id) => Ok(invited.addressee(work.person(id.into()).await?)),
        None => Ok(None),
    }
}
