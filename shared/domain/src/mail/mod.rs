//! The records of the email that a company receives and sends.

mod address;
mod email_job;
pub mod mailbox;
pub mod quota;
mod quotes;
pub mod recipients;
pub mod sender_lists;
pub mod sending_domain;
pub mod sent_invitation;
pub mod suppression;
pub mod unrouted;

use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::handle::Email;
use crate::id::{AttachmentId, CompanyId, MailId, PersonId, TicketId};
use crate::input::Input;
use crate::tickets::Ticket;
use crate::time::Time;
use crate::{SourceItem, is_default};

pub use address::{HostedMailbox, MailName};
pub use email_job::{EmailJob, SecurityChange, TicketEmail, Trigger};
pub use quotes::{Forward, Segment, SubjectKind, split_forward, split_quoted, without_prefixes};

pub const QUARANTINE_PERIOD: Duration = Duration::from_hours(30 * 24);

choice! {
    /// Why an email was not accepted as a customer's message.
    #[schema(as = Reason)]
    QuarantineReason {
        Bounce = "bounce",
        AutoReply = "auto_reply",
        AbuseReport = "abuse_report",
        /// An emoji reaction to another email.
        Reaction = "reaction",
        /// Its headers say that a program sent it, or that it is bulk mail.
        Automatic = "automatic",
        OwnMail = "own_mail",
        Spam = "spam",
        Virus = "virus",
        DmarcFailed = "dmarc_failed",
        NoSender = "no_sender",
        /// The sender is on the list of blocked senders, or their contact is deactivated.
        Blocked = "blocked",
        Suspended = "suspended",
        /// It replies to a staff notification or a side message about a deleted ticket, so it may quote a note.
        TicketDeleted = "ticket_deleted",
    }
}

impl QuarantineReason {
    /// Whether a trusted sender's email gets in despite this reason. No trust covers what may be forged or harmful.
    pub fn yields_to_trust(self) -> bool {
        self.is_automatic_answer() || matches!(self, Self::Automatic | Self::Spam)
    }

    /// Whether the email answers another one, without a person's words.
    pub fn is_automatic_answer(self) -> bool {
        matches!(self, Self::Bounce | Self::AutoReply | Self::AbuseReport | Self::Reaction)
    }

    pub fn description(self) -> &'static str {
        match self {
            Self::Bounce => "A bounce",
            Self::AutoReply => "An automatic reply",
            Self::AbuseReport => "An abuse report",
            Self::Reaction => "An emoji reaction",
            Self::Automatic => "Automatic or bulk mail",
            Self::OwnMail => "The help desk's own mail",
            Self::Spam => "Suspected spam",
            Self::Virus => "Mail with a suspected virus",
            Self::DmarcFailed => "Mail that failed DMARC",
            Self::NoSender => "Mail with no usable sender",
            Self::Blocked => "Mail of a blocked sender",
            Self::Suspended => "Mail during a suspension",
            Self::TicketDeleted => "An internal answer to a deleted ticket",
        }
    }
}

/// Marks a ticket or comment that arrived by email.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct MailOrigin {
    #[serde(default, skip_serializing_if = "is_default")]
    pub message_id: Option<String>,
    /// The ticket's customers who already got the email from its sender, and need no copy.
    #[serde(default, skip_serializing_if = "is_default")]
    pub also_to: Vec<PersonId>,
    /// Whether it came from a mailing list or a program. Such an email gets no acknowledgement, and no rule's reply.
    #[serde(default, skip_serializing_if = "is_default")]
    pub wants_no_answer: bool,
    /// Whether its subject marked it as a forward.
    #[serde(default, skip_serializing_if = "is_default")]
    pub is_forward: bool,
    /// The `From` header, if the ticket's requester was taken from another header.
    #[serde(default, skip_serializing_if = "is_default")]
    pub from: Option<String>,
    /// Whether it failed DMARC under a policy that asks for no action. Its sender may be forged.
    #[serde(default, skip_serializing_if = "is_default")]
    pub is_unverified: bool,
    /// The ticket whose email it answers, though its sender takes no part in that ticket.
    #[serde(default, skip_serializing_if = "is_default")]
    pub related_ticket: Option<TicketId>,
    /// Whether it looks like a staff member's forward of a customer's email, without proof that staff sent it.
    #[serde(default, skip_serializing_if = "is_default")]
    pub is_unproven_forward: bool,
}

/// Which of a ticket's conversations an email belongs to. An answer stays in the same one.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum MailThread {
    /// The public conversation.
    Customer,
    /// Notifications of staff, and their answers.
    Staff,
    /// A side conversation with a third party, or a blind copy.
    Side,
}

/// Maps one identifier of an email to its ticket. This is how replies are threaded and duplicates are
/// detected.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct MessageRef {
    pub company: CompanyId,
    pub ticket: TicketId,
    /// A digest of its [`MessageKey`].
    #[serde(rename = "name")]
    pub key_digest: String,
    /// The person who sent or received the email.
    #[serde(rename = "party")]
    pub correspondent: PersonId,
    /// These two store the [`MessageRef::thread`]. The first is set for a side conversation too.
    #[serde(default, skip_serializing_if = "is_default")]
    for_staff: bool,
    #[serde(default, skip_serializing_if = "is_default")]
    is_side: bool,
    /// Set if a later email to `correspondent` should refer to this one.
    #[serde(default, skip_serializing_if = "is_default")]
    pub message_id: Option<String>,
    /// The email's attachments in order, followed by the original message. A redelivery uses these ids to
    /// finish storing the files.
    #[serde(default, skip_serializing_if = "is_default")]
    pub files: Vec<AttachmentId>,
    pub at: Time,
}

impl MessageRef {
    /// It still lacks its `key_digest`.
    pub fn new(ticket: &Ticket, correspondent: PersonId, thread: MailThread, at: Time) -> Self {
        Self {
            company: ticket.company,
            ticket: ticket.id,
            key_digest: String::new(),
            correspondent,
            for_staff: thread != MailThread::Customer,
            is_side: thread == MailThread::Side,
            message_id: None,
            files: Vec::new(),
            at,
        }
    }

    pub fn thread(&self) -> MailThread {
        match (self.for_staff, self.is_side) {
            (false, _) => MailThread::Customer,
            (true, false) => MailThread::Staff,
            (true, true) => MailThread::Side,
        }
    }
}

/// An identifier of an email.
#[derive(Debug, Clone, Copy)]
pub enum MessageKey<'a> {
    /// A digest of its content, which is the same when the email is delivered again.
    Content(&'a str),
    /// The `Message-ID` of an incoming email.
    Received(&'a str),
    /// The `Message-ID` of an outgoing email. Only the part before the `@` counts, because SES reports only
    /// that.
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

/// An email that did not become a ticket, and is kept for an admin to review. The message itself is in the
/// bucket.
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

impl QuarantinedMail {
    pub fn is_expired(&self, now: Time) -> bool {
        now >= self.received_at + QUARANTINE_PERIOD
    }

    /// The address in `From`, unless trusting it would not let such an email in.
    pub fn trustable_sender(&self) -> Option<Email> {
        let address = self.from.rsplit('<').next()?.trim_end_matches('>');
        Email::parse(address).ok().filter(|_| self.reason.yields_to_trust())
    }
}

/// What stands in an email's text where the attached picture with this name was.
pub fn picture_marker(name: &str) -> String {
    format!("[image: {name}]")
}
