//! Links sent by mail, which prove that whoever follows one reads that mailbox.

use serde::{Deserialize, Serialize};

use super::person::{Person, Role};
use super::session::Credential;
use crate::events::Audited;
use crate::handle::{Email, Handle};
use crate::id::{CompanyId, InvitationId, PersonId};
use crate::time::Time;
use crate::{SourceItem, is_default};

/// Stored under the digest of its token, and deleted when followed.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct EmailLink {
    pub digest: String,
    pub version: u64,
    #[serde(skip)]
    pub source: SourceItem,
    pub purpose: LinkPurpose,
    pub sent_to: Email,
    /// Its person's `mail_epoch` when it was sent. An invitation has no person yet.
    #[serde(default, skip_serializing_if = "is_default")]
    pub mail_epoch: u32,
    pub expires_at: Time,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum LinkPurpose {
    /// Good until the password changes, which raises the person's `sign_in_epoch`.
    PasswordReset {
        person: PersonId,
        epoch: u32,
    },
    SignIn {
        person: PersonId,
    },
    AddressChange {
        person: PersonId,
    },
    Invitation {
        company: CompanyId,
        invitation: InvitationId,
    },
}

impl LinkPurpose {
    /// The number of the person or company under which the link is kept. The token starts with it.
    pub fn owner_number(self) -> u64 {
        match self {
            Self::PasswordReset { person, .. } | Self::SignIn { person } | Self::AddressChange { person } => {
                person.number()
            }
            Self::Invitation { company, .. } => company.number(),
        }
    }
}

impl EmailLink {
    /// Whether this still speaks for `person`: it has not run out, and went to the address they have now.
    pub fn is_valid_for(&self, person: &Person, now: Time) -> bool {
        let (id, address) = match self.purpose {
            LinkPurpose::PasswordReset { epoch, .. } if epoch != person.session_epoch => return false,
            LinkPurpose::PasswordReset { person: id, .. } | LinkPurpose::SignIn { person: id } => {
                (id, &person.email)
            }
            LinkPurpose::AddressChange { person: id } => (id, &person.pending_email),
            LinkPurpose::Invitation { .. } => return false,
        };
        id == person.id
            && now < self.expires_at
            && self.mail_epoch == person.mail_epoch
            && address.as_ref().is_some_and(|address| address.matches(&self.sent_to))
    }
}

/// An offer of a place in a company to whoever reads one address.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Invitation {
    pub id: InvitationId,
    pub version: u64,
    #[serde(skip)]
    pub source: SourceItem,
    pub company: CompanyId,
    pub email: Email,
    pub role: Role,
    pub invited_by: PersonId,
    /// Absent from those that version 0.1 sent.
    #[serde(default, skip_serializing_if = "is_default")]
    pub sent_with: Option<Credential>,
    pub created_at: Time,
    pub expires_at: Time,
}

impl Audited for Invitation {
    const REDACTED_FIELDS: &[&str] = &["email"];
}
