//! Inviting someone into a company by mail.

use deskless_auth::policy::{AccessDenied, Action, CredentialState, Protected, VerifiedInvitation};
use deskless_auth::token::LinkToken;
use deskless_auth::{AuthenticatedPerson, Unauthenticated};
use deskless_domain::company::CompanyName;
use deskless_domain::conflict::Conflict;
use deskless_domain::event::{EventKind, NewEvent};
use deskless_domain::handle::{Email, Slug};
use deskless_domain::id::InvitationId;
use deskless_domain::input::{Field, ValidationErrors};
use deskless_domain::link::{EmailLink, Invitation, LinkPurpose};
use deskless_domain::person::{Person, Role};
use deskless_domain::profile::Password;
use deskless_domain::sign_in::AuthChannel;
use deskless_store::{feeds, keys};

use crate::call::{Attempt, retrying};
use crate::people::{HashOnce, Newcomer, ProfileFields, grantable};
use crate::sign_in::{Session, dead_link};
use crate::throttle::Limit;
use crate::{Call, Listed, Paging, Result, credentials};

/// `company` is the caller's own unless named, here and below.
pub async fn invite(
    call: &Call,
    company: &Field<Slug>,
    email: &Field<Email>,
    role: &Field<Role>,
) -> Result<Invitation> {
    let mut attempt = call.attempt();
    email.get().into_iter().for_each(|email| attempt.reads.prefetch(keys::account_by_email(email)));
    let access = attempt.office(company, Action::ManagePeople).await?;
    let mut errors = ValidationErrors::default();
    let (email, role) = (errors.required(email), grantable(role, &mut errors).unwrap_or(Role::Agent));
    let grant = access.allow_inviting(role)?;
    let email = errors.finish_with(email)?;
    if let Some(account) = attempt.reads.claim_owner(keys::account_by_email(&email)).await?
        && access.member(attempt.person(account.into()).await?).is_some()
    {
        return Err(Conflict::AlreadyMember.into());
    }

    let invitation = Invitation {
        id: InvitationId::generate(),
        version: 0,
        company: access.company_id(),
        email,
        role,
        invited_by: call.claims()?.person,
        sent_with: Some(attempt.caller().await?.credential()),
        created_at: attempt.now,
        expires_at: attempt.now + call.app.settings.lifetimes.invitation,
    };
    let mut transaction = attempt.change(grant);
    transaction.create(&invitation)?;
    attempt
        .commit(transaction, [NewEvent::for_invitation(EventKind::InvitationCreated, &invitation)])
        .await?;
    Ok(invitation)
}

/// The invitations that can still be accepted, newest first.
pub async fn list(call: &Call, company: &Field<Slug>, paging: &Paging) -> Result<Listed<Invitation>> {
    let mut attempt = call.attempt();
    let access = attempt.office(company, Action::ManagePeople).await?;
    let Listed { items: stored, next } =
        call.list(&feeds::invitations(access.company_id()), paging, Some).await?;
    stored.iter().for_each(|invitation| attempt.want_sender(invitation));
    let mut items = Vec::new();
    for invitation in stored {
        let (inviter, credential) = attempt.sender(&invitation).await?;
        if invitation.is_valid(inviter, credential) {
            items.push(access.invitation(Some(invitation))?);
        }
    }
    items.retain(|invitation| attempt.now < invitation.expires_at);
    Ok(Listed { items, next })
}

pub async fn withdraw(call: &Call, company: &Field<Slug>, id: InvitationId) -> Result<()> {
    retrying(|| async {
        let mut attempt = call.attempt();
        let access = attempt.office(company, Action::ManagePeople).await?;
        let invitation =
            access.invitation(attempt.reads.get(keys::invitation(access.company_id(), id)).await?)?;
        let mut transaction = attempt.change(access.allow(Action::ManagePeople)?);
        transaction.delete(&invitation)?;
        attempt
            .commit(transaction, [NewEvent::for_invitation(EventKind::InvitationDeleted, &invitation)])
            .await
    })
    .await
}

/// What the holder of an invitation's link is told before accepting.
pub struct Offer {
    pub company: CompanyName,
    pub email: Email,
    pub role: Role,
    pub has_account: bool,
}

pub async fn preview(call: &Call, token: &Field<String>) -> Result<Offer> {
    let mut attempt = call.attempt();
    let (_, invited) = attempt.open_invitation(token).await?;
    let Invitation { company, email, role, .. } = invited.invitation().clone();
    let has_account = attempt.reads.exists(keys::account_by_email(&email)).await?;
    Ok(Offer {
        company: attempt.access(None, company).await?.public_company().name,
        email,
        role,
        has_account,
    })
}

pub struct Acceptance {
    pub token: Field<String>,
    /// For a new account. Its address is the invitation's.
    pub profile: ProfileFields,
    /// The new account's password, or that of the one which already has the address.
    pub password: Field<Password>,
}

/// Joins the company and signs in. An existing account must be proved too, by its token or its
/// password: anyone can register any address, so the mailbox's owner may not be the account's.
pub async fn accept(call: &Call, acceptance: &Acceptance, channel: AuthChannel) -> Result<Session> {
    call.throttle(Limit::AnonymousWrite).await?;
    let hash = HashOnce::default();
    retrying(|| async {
        let mut attempt = call.attempt();
        let (link, invited) = attempt.open_invitation(&acceptance.token).await?;
        let invitation = invited.invitation();
        let existing = attempt.invitee(&invitation.email, &acceptance.password).await?;
        let mut person = match &existing {
            Some(account) => account.clone(),
            None => {
                let profile = ProfileFields {
                    email: Field::given("email", invitation.email.clone()),
                    ..acceptance.profile.clone()
                };
                let newcomer = Newcomer {
                    profile,
                    password: acceptance.password.clone().required(),
                    ..Newcomer::default()
                };
                let mut errors = ValidationErrors::default();
                let person = newcomer.draft(&mut attempt.reads, attempt.now, &mut errors).await?;
                errors.finish()?;
                newcomer.secure(person, &call.app.hasher, &hash).await?
            }
        };
        let held = if person.company == Some(invitation.company) { person.role } else { Role::User };
        person.set_membership(Some(invitation.company), invitation.role.max(held))?;

        let mut transaction = attempt.change(invited.grant(&person));
        transaction.delete(&link)?;
        transaction.delete(invitation)?;
        let mut events = vec![NewEvent::for_invitation(EventKind::InvitationAccepted, invitation)];
        match &existing {
            Some(before) => events.extend(attempt.stage_person(&mut transaction, before, &mut person)?),
            None => {
                transaction.create(&person)?;
                events.push(NewEvent::for_person(EventKind::PersonCreated, &person));
            }
        }
        attempt.commit_signing_in(transaction, events, person, channel).await
    })
    .await
}

impl Attempt<'_> {
    async fn open_invitation(&mut self, field: &Field<String>) -> Result<(EmailLink, VerifiedInvitation)> {
        let dead = || ValidationErrors::one(field.name(), dead_link());
        let token = LinkToken::parse(&ValidationErrors::only(field)?);
        let link = self.reads.get(keys::invitation_link(&token)).await?.ok_or_else(dead)?;
        let LinkPurpose::Invitation { company, invitation } = link.purpose else { return Err(dead().into()) };
        self.reads.prefetch(keys::company(company));
        let invitation = self.reads.get(keys::invitation(company, invitation)).await?.ok_or_else(dead)?;
        let sender = self.sender(&invitation).await?;
        match VerifiedInvitation::from_link(
            &link,
            invitation,
            sender,
            self.reads.get(keys::company(company)).await?,
            self.now,
        ) {
            Err(AccessDenied::NotFound) => Err(dead().into()),
            invited => Ok((link, invited?)),
        }
    }

    fn want_sender(&mut self, invitation: &Protected<Invitation>) {
        self.reads.prefetch(keys::person(invitation.invited_by()));
        if let Some(credential) = invitation.sent_with() {
            credentials::want(&mut self.reads, credential);
        }
    }

    /// Whoever sent `invitation`, and what has become of the sign-in or key that they used.
    async fn sender(
        &mut self,
        invitation: &Protected<Invitation>,
    ) -> Result<(Option<Protected<Person>>, Option<CredentialState>)> {
        self.want_sender(invitation);
        let credential = match invitation.sent_with() {
            Some(credential) => Some(credentials::state(&mut self.reads, credential).await?),
            None => None,
        };
        Ok((self.person(invitation.invited_by().into()).await?, credential))
    }

    /// The account that has `email`, if there is one.
    async fn invitee(&mut self, email: &Email, password: &Field<Password>) -> Result<Option<Person>> {
        let Some(account) = self.reads.claim_owner(keys::account_by_email(email)).await? else {
            return Ok(None);
        };
        let authenticated = match self
            .caller_if_any()
            .await?
            .filter(|caller| caller.person().id == account && caller.api_key().is_none())
        {
            Some(caller) => Some(AuthenticatedPerson::from(caller)),
            None => self.prove_password(email, ValidationErrors::only(password)?.expose()).await?,
        };
        Ok(Some(authenticated.ok_or(Unauthenticated::WrongPassword)?.person().clone()))
    }
}
