//! What is kept of the mail that a company receives and sends.

mod address;
mod email_job;
mod quotes;

use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::id::{AttachmentId, CompanyId, MailId, PersonId, TicketId};
use crate::time::Time;
use crate::{SourceItem, is_default};

pub use address::{MailName, Mailbox};
pub use email_job::{EmailJob, TicketEmail, Trigger};
pub use quotes::{Segment, split_quoted};

pub const QUARANTINE_PERIOD: Duration = Duration::from_hours(30 * 24);

choice! {
    /// Why a mail is not taken as a customer's words.
    #[schema(as = Reason)]
    QuarantineReason {
        Bounce = "bounce",
        AutoReply = "auto_reply",
        AbuseReport = "abuse_report",
        /// Says of itself that a program sent it, or that it went to many.
        Automatic = "automatic",
        OwnMail = "own_mail",
        Spam = "spam",
        Virus = "virus",
        DmarcFailed = "dmarc_failed",
        NoSender = "no_sender",
        /// Its sender's contact is deactivated.
        Blocked = "blocked",
        Suspended = "suspended",
        /// Answers a staff notification, and so may quote a note.
        TicketDeleted = "ticket_deleted",
    }
}

impl QuarantineReason {
    pub fn description(self) -> &'static str {
        match self {
            Self::Bounce => "A bounce",
            Self::AutoReply => "An automatic reply",
            Self::AbuseReport => "An abuse report",
            Self::Automatic => "Automatic or bulk mail",
            Self::OwnMail => "The help desk's own mail",
            Self::Spam => "Suspected spam",
            Self::Virus => "Mail with a suspected virus",
            Self::DmarcFailed => "Mail that failed DMARC",
            Self::NoSender => "Mail with no usable sender",
            Self::Blocked => "Mail of a deactivated contact",
            Self::Suspended => "Mail during a suspension",
            Self::TicketDeleted => "A staff answer to a deleted ticket",
        }
    }
}

/// Says that a ticket or comment came by mail.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct MailOrigin {
    #[serde(default, skip_serializing_if = "is_default")]
    pub message_id: Option<String>,
    /// The ticket's customers who got it from its sender, and need no copy.
    #[serde(default, skip_serializing_if = "is_default")]
    pub also_to: Vec<PersonId>,
    /// It came from a list or a program, so it gets no acknowledgement.
    #[serde(default, skip_serializing_if = "is_default")]
    pub wants_no_answer: bool,
}

/// Leads from something that a mail is known by to its ticket.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct MessageRef {
    pub company: CompanyId,
    pub ticket: TicketId,
    /// A digest of its [`MessageKey`].
    #[serde(rename = "name")]
    pub key_digest: String,
    /// Who sent or got the mail.
    #[serde(rename = "party")]
    pub correspondent: PersonId,
    /// Whether it was a staff notification, or answered one.
    #[serde(default, skip_serializing_if = "is_default")]
    pub for_staff: bool,
    /// Set where a later mail to `party` should refer to this one.
    #[serde(default, skip_serializing_if = "is_default")]
    pub message_id: Option<String>,
    /// What it enclosed, in order and followed by the original, so that a second delivery can finish storing them.
    #[serde(default, skip_serializing_if = "is_default")]
    pub files: Vec<AttachmentId>,
    pub at: Time,
}

/// What a mail is known by.
#[derive(Debug, Clone, Copy)]
pub enum MessageKey<'a> {
    /// A digest of what it says, which a second delivery shares.
    Content(&'a str),
    Received(&'a str),
    /// A `Message-ID` that left here. Only the part before its `@` counts, since that is all that SES reports.
    Sent(&'a str),
}

impl std::fmt::Display for MessageKey<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Content(digest) => write!(f, "content {digest}"),
            Self::Received(id) => write!(f, "received {id}"),
            Self::Sent(id) => write!(f, "sent {}", id.split('@').next().unwrap_or_default()),
        }
    }
}

/// A mail that became no ticket, kept for an admin to judge. The message itself is in the bucket.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct QuarantinedMail {
    pub id: MailId,
    pub version: u64,
    #[serde(skip)]
    pub source: SourceItem,
    pub company: CompanyId,
    pub digest: String,
    pub reason: QuarantineReason,
    pub from: String,
    pub subject: String,
    pub preview: String,
    pub received_at: Time,
}
