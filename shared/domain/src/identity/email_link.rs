//! Emailed links and invitations. Following a link proves that the person can read that mailbox.

use serde::{Deserialize, Serialize};

use super::person::{Person, Role};
use super::session::Credential;
use crate::events::Audited;
use crate::handle::{Email, Handle};
use crate::id::{CompanyId, InvitationId, PersonId, TicketId};
use crate::time::Time;
use crate::{SourceItem, is_default};

/// A link is stored under the digest of its token. Following it deletes it, unless it is for a rating.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct EmailLink {
    pub digest: String,
    pub version: u64,
    #[serde(skip)]
    pub source: SourceItem,
    pub purpose: LinkPurpose,
    pub sent_to: Email,
    /// The recipient's [`Person::mail_epoch`] when the link was sent. An invitation has no person yet.
    #[serde(default, skip_serializing_if = "is_default")]
    pub mail_epoch: u32,
    pub expires_at: Time,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum LinkPurpose {
    /// Valid until the password changes, which increases [`Person::session_epoch`].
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
    /// Works only in a session of the account. Otherwise whoever registered someone else's address could have them
    /// verify it with a click.
    EmailVerification {
        person: PersonId,
    },
    /// Rates one resolution of a ticket, and gives no other access. It expires when the rating period ends.
    Rating {
        person: PersonId,
        ticket: TicketId,
    },
    Invitation {
        company: CompanyId,
        invitation: InvitationId,
    },
}

impl LinkPurpose {
    /// The number of the person or company under which the link is stored. The link's token starts with it.
    pub fn owner_number(self) -> u64 {
        match self {
            Self::PasswordReset { person, .. }
            | Self::SignIn { person }
            | Self::AddressChange { person }
            | Self::EmailVerification { person }
            | Self::Rating { person, .. } => person.number(),
            Self::Invitation { company, .. } => company.number(),
        }
    }
}

impl EmailLink {
    /// Whether the link is still valid for `person`. It must not have expired, and must have been sent to
    /// their current address, or to their pending one for an address change.
    pub fn is_valid_for(&self, person: &Person, now: Time) -> bool {
        let (id, address) = match self.purpose {
            LinkPurpose::PasswordReset { epoch, .. } if epoch != person.session_epoch => return false,
            LinkPurpose::PasswordReset { person: id, .. }
            | LinkPurpose::SignIn { person: id }
            | LinkPurpose::EmailVerification { person: id }
            | LinkPurpose::Rating { person: id, .. } => (id, &person.email),
            LinkPurpose::AddressChange { person: id } => (id, &person.pending_email),
            LinkPurpose::Invitation { .. } => return false,
        };
        id == person.id
            && now < self.expires_at
            && self.mail_epoch == person.mail_epoch
            && address.as_ref().is_some_and(|address| address.matches(&self.sent_to))
    }
}

/// An invitation to join a company, for whoever can read one email address.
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
    /// The credential that the inviter used. Invitations that version 0.1 sent do not have it.
    #[serde(default, skip_serializing_if = "is_default")]
    pub sent_with: Option<Credential>,
    pub created_at: Time,
    pub expires_at: Time,
}

impl Audited for Invitation {
    const REDACTED_FIELDS: &[&str] = &["email"];
}
