//! Whether the sign-in or API key that started something still stands behind it.

use deskless_domain::api_key::ApiKey;
use deskless_domain::person::Person;
use deskless_domain::sign_in::{Ending, SignIn};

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
    pub fn of_sign_in(sign_in: Option<SignIn>, person: Option<Sealed<Person>>) -> Self {
        let person = person.map(Sealed::open).filter(Person::is_active);
        let Some((sign_in, person)) = sign_in.zip(person) else { return Self::Revoked };
        match sign_in.ended {
            _ if sign_in.epoch != person.sign_in_epoch || sign_in.ended_remotely => Self::Revoked,
            None => Self::Valid,
            Some(Ending::SignedOut | Ending::Expired) => Self::SignedOut,
            Some(Ending::TokenReused | Ending::Superseded) => Self::Revoked,
        }
    }

    pub fn of_key(key: Option<Sealed<ApiKey>>, maker: Option<Sealed<Person>>) -> Self {
        match key.map(Sealed::open).zip(maker.map(Sealed::open)) {
            Some((key, maker)) if key.holds_for(&maker) => Self::Valid,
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
