//! The keys of an account's second factor, and of the one that it is setting up.

use deskless_domain::id::{CompanyId, PersonId};
use deskless_domain::identity::two_factor::TwoFactor;
use deskless_domain::time::Time;

use super::person::partition;
use crate::{Key, Record};

pub fn two_factor(person: PersonId) -> Key<TwoFactor> {
    Key::new(partition(person.number()), "TWO_FACTOR")
}

pub fn pending_two_factor(person: PersonId) -> Key<TwoFactor> {
    Key::new(partition(person.number()), "TWO_FACTOR#PENDING")
}

impl Record for TwoFactor {
    record!("two_factor", open, version);

    fn key(&self) -> Key<Self> {
        if self.pending.is_some() { pending_two_factor(self.person) } else { two_factor(self.person) }
    }

    fn tenant(&self) -> Option<CompanyId> {
        None
    }

    fn owner(&self) -> Option<PersonId> {
        Some(self.person)
    }

    fn ttl(&self) -> Option<Time> {
        self.pending.map(|pending| pending.expires_at)
    }
}
