//! A signed token that says that someone has typed an account's password, and still has to give a code.
//!
//! It lets the console ask for the code on a second page without keeping the password. It gives no access by itself.

use std::time::Duration;

use deskless_domain::id::PersonId;
use deskless_domain::identity::person::Person;
use deskless_domain::time::Time;
use serde::{Deserialize, Serialize};
use serde_json::json;

use crate::AuthenticatedPerson;
use crate::keyring::Keyring;

const LIFETIME: Duration = Duration::from_mins(10);
const SIGNING_CONTEXT: &str = "two-factor challenge";

#[derive(Serialize, Deserialize)]
pub struct TwoFactorChallenge {
    pub person: PersonId,
    /// Whatever ends the person's sessions ends their challenges too.
    epoch: u32,
    expires_at: Time,
}

impl TwoFactorChallenge {
    pub fn new(account: &AuthenticatedPerson, now: Time) -> Self {
        let person = account.person();
        Self { person: person.id, epoch: person.session_epoch, expires_at: now + LIFETIME }
    }

    pub fn sign(&self, keys: &Keyring) -> String {
        keys.sign(SIGNING_CONTEXT, &json!(self).to_string())
    }

    pub fn verify(signed: &str, keys: &Keyring) -> Option<Self> {
        serde_json::from_str(&keys.verify(SIGNING_CONTEXT, signed)?).ok()
    }

    pub(crate) fn is_valid_for(&self, person: &Person, now: Time) -> bool {
        self.person == person.id && self.epoch == person.session_epoch && now < self.expires_at
    }
}
