//! Whether the sign-in or API key that started something still stands behind it.

use deskless_domain::api_key::ApiKey;
use deskless_domain::person::Person;
use deskless_domain::sign_in::{EndReason, Session};

use super::{Action, Rank, Sealed};
use crate::Proven;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum CredentialState {
    Valid,
    /// Its holder signed out of it, and nothing since has cast doubt on it.
    SignedOut,
    /// It was taken away, as by a new password, a deactivation or a reused token.
    Revoked,
}

impl CredentialState {
    pub fn of_sign_in(session: Option<Session>, person: Option<Sealed<Person>>) -> Self {
        let person = person.map(Sealed::open).filter(Person::is_active);
        let Some((session, person)) = session.zip(person) else { return Self::Revoked };
        match session.ended {
            _ if session.epoch != person.session_epoch || session.ended_remotely => Self::Revoked,
            None => Self::Valid,
            Some(EndReason::SignedOut | EndReason::Expired) => Self::SignedOut,
            Some(EndReason::TokenReused | EndReason::Superseded) => Self::Revoked,
        }
    }

    pub fn of_key(key: Option<Sealed<ApiKey>>, creator: Option<Sealed<Person>>) -> Self {
        match key.map(Sealed::open).zip(creator.map(Sealed::open)) {
            Some((key, creator)) if key.is_valid_for(&creator) => Self::Valid,
            _ => Self::Revoked,
        }
    }
}

impl Proven {
    /// Whether `requester` may, as they stand now, change this contact's address.
    pub fn may_be_readdressed_by(&self, requester: Option<Sealed<Person>>) -> bool {
        let Some((requester, company)) = requester.map(Sealed::open).zip(self.person().company) else {
            return false;
        };
        requester.id == self.person().id || Rank::towards(&requester, company).may(Action::ManagePeople)
    }
}
