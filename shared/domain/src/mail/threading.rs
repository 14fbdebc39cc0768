//! Finding the ticket and the conversation that an email belongs to.

use serde::{Deserialize, Serialize};

use crate::id::{AttachmentId, CompanyId, PersonId, TicketId};
use crate::is_default;
use crate::tickets::Ticket;
use crate::time::Time;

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
    /// The caller must still set `key_digest`.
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
