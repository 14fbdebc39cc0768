//! A sign-in: what every token points to, and what ends when someone signs out.

use serde::{Deserialize, Serialize};

use crate::id::{PersonId, SignInId};
use crate::person::Person;
use crate::time::Time;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct SignIn {
    pub id: SignInId,
    pub version: u64,
    pub person: PersonId,
    /// The person's `sign_in_epoch` under which this holds.
    pub epoch: u32,
    pub created_at: Time,
    /// When the current refresh token runs out.
    pub expires_at: Time,
}

impl SignIn {
    pub fn new(person: &Person, now: Time, expires_at: Time) -> Self {
        Self {
            id: SignInId::generate(),
            version: 0,
            person: person.id,
            epoch: person.sign_in_epoch,
            created_at: now,
            expires_at,
        }
    }

    pub fn holds_for(&self, person: &Person) -> bool {
        self.person == person.id && self.epoch == person.sign_in_epoch
    }
}
