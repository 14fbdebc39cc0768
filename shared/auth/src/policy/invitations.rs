//! Who may invite, and what an invitation is worth when it is taken up.

use deskless_domain::company::Company;
use deskless_domain::event::Actor;
use deskless_domain::id::PersonId;
use deskless_domain::link::{EmailLink, Invitation, LinkPurpose};
use deskless_domain::person::{Person, Role};
use deskless_domain::sign_in::Credential;
use deskless_domain::time::Time;

use super::people::allow_granting;
use super::{Access, Action, CredentialState, Denied, Grant, Rank, Sealed};

impl Access {
    pub fn allow_inviting(&self, role: Role) -> Result<Grant, Denied> {
        allow_granting(self.rank, role).map(|()| self.grant())
    }

    pub fn invitation(&self, invitation: Option<Sealed<Invitation>>) -> Result<Invitation, Denied> {
        self.allow(Action::ManagePeople)?;
        invitation
            .map(Sealed::open)
            .filter(|invitation| invitation.company == self.company_id())
            .ok_or(Denied::NotFound)
    }
}

impl Sealed<Invitation> {
    pub fn invited_by(&self) -> PersonId {
        self.0.invited_by
    }

    pub fn sent_with(&self) -> Option<Credential> {
        self.0.sent_with
    }

    /// An invitation holds only while its sender could still send it, and what they sent it with is not revoked.
    /// So neither a dismissed admin nor a thief of their sign-in can come back through one. Signing out ends none.
    pub fn is_backed(&self, inviter: Option<Sealed<Person>>, credential: Option<CredentialState>) -> bool {
        let may_invite =
            |inviter: Person| allow_granting(Rank::towards(&inviter, self.0.company), self.0.role).is_ok();
        let inviter = inviter.map(Sealed::open).filter(Person::is_active);
        inviter.is_some_and(may_invite) && credential != Some(CredentialState::Revoked)
    }
}

/// An invitation, in the hands of someone who followed its link.
pub struct Invited(Invitation);

impl Invited {
    pub fn by_link(
        link: &EmailLink,
        invitation: Sealed<Invitation>,
        (inviter, credential): (Option<Sealed<Person>>, Option<CredentialState>),
        company: Option<Sealed<Company>>,
        now: Time,
    ) -> Result<Self, Denied> {
        let company = Access::new(None, company)?.company_id();
        let backed = invitation.is_backed(inviter, credential);
        let invitation = invitation.open();
        let named = link.purpose == LinkPurpose::Invitation { company, invitation: invitation.id };
        (backed && named && now < link.expires_at).then_some(Self(invitation)).ok_or(Denied::NotFound)
    }

    pub fn invitation(&self) -> &Invitation {
        &self.0
    }

    pub fn grant(&self, invitee: &Person) -> Grant {
        Grant::in_company(Actor::Person(invitee.id), Some(self.0.company))
    }
}
