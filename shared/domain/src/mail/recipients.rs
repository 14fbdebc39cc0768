//! The further people to whom staff send a message.
//!
//! - *Cc* on a reply adds participants.
//! - *Bcc* on a reply sends a blind copy.
//! - A *side conversation* is email with a third party, such as a supplier. Its messages are notes.
//!
//! Whoever gets a blind copy or takes part in a side conversation is a *side recipient*. Their answers are notes,
//! and no customer may learn of them.

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::handle::{Email, Handle};
use crate::id::PersonId;
use crate::input::{FieldError, Input, list};
use crate::is_default;
use crate::tickets::conversation::Visibility;

pub const MAX_ADDRESSES: usize = 20;

/// A list of addresses in which none is repeated.
#[derive(Debug, Clone, Default)]
pub struct Addresses(pub Vec<Email>);

impl Input for Addresses {
    fn read(value: &Value) -> Result<Self, FieldError> {
        let listed: Vec<Email> = if value.is_null() { Vec::new() } else { list(value, MAX_ADDRESSES)? };
        let mut addresses = Self::default();
        for address in listed {
            if !addresses.contains(&address) {
                addresses.0.push(address);
            }
        }
        Ok(addresses)
    }

    fn schema() -> Value {
        json!({"type": ["array", "null"], "items": Email::schema(), "maxItems": MAX_ADDRESSES})
    }
}

impl Addresses {
    pub fn contains(&self, address: &Email) -> bool {
        self.0.iter().any(|listed| listed.matches(address))
    }
}

/// The contacts whom a comment's author named. Only staff may read this.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Recipients {
    /// Only a note has these, which makes it a message of a side conversation.
    #[serde(default, skip_serializing_if = "is_default")]
    pub to: Vec<PersonId>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub cc: Vec<PersonId>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub bcc: Vec<PersonId>,
    /// Whether someone who is new to the side conversation also gets the public conversation and its files.
    #[serde(default, skip_serializing_if = "is_default")]
    pub includes_conversation: bool,
}

impl Recipients {
    pub fn all(&self) -> impl Iterator<Item = PersonId> {
        self.visible().chain(self.bcc.iter().copied())
    }

    /// Those whom the email's headers show.
    pub fn visible(&self) -> impl Iterator<Item = PersonId> {
        self.to.iter().chain(&self.cc).copied()
    }

    /// The side recipients of a comment with this visibility.
    pub fn on_the_side(&self, visibility: Visibility) -> Vec<PersonId> {
        match visibility {
            Visibility::Public => self.bcc.clone(),
            Visibility::Internal => self.all().collect(),
        }
    }
}
