use deskless_domain::id::{CompanyId, PersonId, SignInId};
use deskless_domain::sign_in::SignIn;
use deskless_domain::time::Time;

use super::person;
use crate::{Key, Record};

pub fn sign_in(person: PersonId, id: SignInId) -> Key<SignIn> {
    Key::new(person::partition(person.number()), format!("SIGNIN#{id}"))
}

impl Record for SignIn {
    record!("sign_in", open, version);

    fn key(&self) -> Key<Self> {
        sign_in(self.person, self.id)
    }

    fn tenant(&self) -> Option<CompanyId> {
        None
    }

    fn keep_until(&self) -> Option<Time> {
        Some(self.expires_at + super::event::PERSONAL_HISTORY)
    }
}
