//! Who may invite, and whether an invitation is still valid when it is accepted.

use deskless_domain::companies::Company;
use deskless_domain::events::Actor;
use deskless_domain::handle::Handle;
use deskless_domain::id::PersonId;
use deskless_domain::identity::email_link::{EmailLink, Invitation, LinkPurpose};
use deskless_domain::identity::person::{Person, Role};
use deskless_domain::identity::session::Credential;
use deskless_domain::time::Time;

use super::people::allow_granting;
use super::{AccessDenied, Action, CompanyAccess, CredentialState, Grant, Protected, Rank};

impl CompanyAccess {
    pub fn allow_inviting(&self, role: Role) -> Result<Grant, AccessDenied> {
        allow_granting(self.rank, role).map(|()| self.grant())
    }

    pub fn invitation(&self, invitation: Option<Protected<Invitation>>) -> Result<Invitation, AccessDenied> {
        self.allow(Action::ManagePeople)?;
        invitation
            .map(Protected::into_inner)
            .filter(|invitation| invitation.company == self.company_id())
            .ok_or(AccessDenied::NotFound)
    }
}

impl Protected<Invitation> {
    pub fn invited_by(&self) -> PersonId {
        self.0.invited_by
    }

    pub fn sent_with(&self) -> Option<Credential> {
        self.0.sent_with
    }

    /// An invitation is valid only while its sender could still send it, and the credential that they used is
    /// not revoked. So a dismissed admin, or someone who stole their session, cannot regain access through
    /// one. Signing out does not invalidate an invitation.
    pub fn is_valid(&self, inviter: Option<Protected<Person>>, credential: Option<CredentialState>) -> bool {
        let may_invite =
            |inviter: Person| allow_granting(Rank::in_company(&inviter, self.0.company), self.0.role).is_ok();
        let inviter = inviter.map(Protected::into_inner).filter(Person::is_active);
        inviter.is_some_and(may_invite) && credential != Some(CredentialState::Revoked)
    }
}

/// A valid invitation whose link the caller has followed.
pub struct VerifiedInvitation {
    invitation: Invitation,
    link: EmailLink,
}

impl VerifiedInvitation {
    pub fn from_link(
        link: EmailLink,
        invitation: Protected<Invitation>,
        (inviter, credential): (Option<Protected<Person>>, Option<CredentialState>),
        company: Option<Protected<Company>>,
        now: Time,
    ) -> Result<Self, AccessDenied> {
        let company = CompanyAccess::new(None, company)?.company_id();
        let is_valid = invitation.is_valid(inviter, credential);
        let invitation = invitation.into_inner();
        let matches_link = link.purpose == LinkPurpose::Invitation { company, invitation: invitation.id };
        (is_valid && matches_link && now < link.expires_at)
            .then_some(Self { invitation, link })
            .ok_or(AccessDenied::NotFound)
    }

    pub fn invitation(&self) -> &Invitation {
        &self.invitation
    }

    pub fn link(&self) -> &EmailLink {
        &self.link
    }

    /// Unwraps the account that has the invitation's address. This does not authenticate the caller as that account.
    pub fn addressee(&self, account: Option<Protected<Person>>) -> Option<Person> {
        let has_address = |account: &Person| {
            account.email.as_ref().is_some_and(|email| email.matches(&self.invitation.email))
        };
        account.map(Protected::into_inner).filter(has_address)
    }

    pub fn grant(&self, invitee: &Person) -> Grant {
        Grant::in_company(Actor::Person(invitee.id), Some(self.invitation.company))
    }
}
