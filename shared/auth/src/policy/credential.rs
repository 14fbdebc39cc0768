//! Whether the session or API key that started an operation is still valid when the operation finishes.

use deskless_domain::companies::Company;
use deskless_domain::identity::api_key::ApiKey;
use deskless_domain::identity::person::Person;
use deskless_domain::identity::session::{EndReason, Session};

use super::{Action, Protected, Rank};
use crate::AuthenticatedPerson;
use crate::caller::has_lost_provider;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum CredentialState {
    Valid,
    /// The person signed out or the session expired, and nothing suggests that it was compromised.
    SignedOut,
    /// It was revoked, for example by a password change, a deactivation or a reused token.
    Revoked,
}

impl CredentialState {
    /// `company` is the person's. It is needed only for a session that came from an identity provider.
    pub fn of_session(
        session: Option<Session>,
        person: Option<Protected<Person>>,
        company: Option<Protected<Company>>,
    ) -> Self {
        let person = person.map(Protected::into_inner).filter(Person::is_active);
        let Some((session, person)) = session.zip(person) else { return Self::Revoked };
        let company = company.map(Protected::into_inner);
        if session.is_superseded(&person)
            || has_lost_provider(&session, company.as_ref())
            || session.ended_remotely
        {
            return Self::Revoked;
        }
        match session.ended {
            None => Self::Valid,
            Some(EndReason::SignedOut | EndReason::Expired) => Self::SignedOut,
            Some(EndReason::TokenReused | EndReason::Superseded) => Self::Revoked,
        }
    }

    pub fn of_api_key(key: Option<Protected<ApiKey>>, creator: Option<Protected<Person>>) -> Self {
        match key.map(Protected::into_inner).zip(creator.map(Protected::into_inner)) {
            Some((key, creator)) if key.is_valid_for(&creator) => Self::Valid,
            _ => Self::Revoked,
        }
    }
}

impl AuthenticatedPerson {
    /// Whether `requester`, with their current role, may change this contact's address.
    pub fn may_change_email(&self, requester: Option<Protected<Person>>) -> bool {
        let Some((requester, company)) = requester.map(Protected::into_inner).zip(self.person().company)
        else {
            return false;
        };
        requester.id == self.person().id || Rank::in_company(&requester, company).may(Action::ManagePeople)
    }
}
