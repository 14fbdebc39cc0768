//! The records of the email that a company receives and sends.

mod address;
mod email_job;
pub mod mailbox;
mod quarantine;
pub mod quota;
mod quotes;
pub mod recipients;
pub mod sender_lists;
pub mod sending_domain;
pub mod sent_invitation;
pub mod suppression;
mod threading;
pub mod unrouted;

use serde::{Deserialize, Serialize};

use crate::id::{PersonId, TicketId};
use crate::is_default;

pub use address::{HostedMailbox, MailName};
pub use email_job::{EmailJob, SecurityChange, TicketEmail, Trigger};
pub use quarantine::{QUARANTINE_PERIOD, QuarantineReason, QuarantinedMail};
pub use quotes::{Forward, Segment, SubjectKind, split_forward, split_quoted, without_prefixes};
pub use threading::{MailThread, MessageKey, MessageRef};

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

/// The placeholder for the attached picture `name` in an email's text.
pub fn picture_marker(name: &str) -> String {
    format!("[image: {name}]")
}
