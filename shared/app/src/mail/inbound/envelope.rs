//! What the handler is given with a message, and what it returns.

use deskless_domain::id::TicketId;
use deskless_domain::mail::QuarantineReason;
pub use deskless_mail::Authentication;

/// What the mail server knows about a message, apart from its contents.
#[derive(Debug, Clone, Default)]
pub struct Envelope {
    pub recipients: Vec<String>,
    /// Whether the return path is null, as it is for a bounce.
    pub has_no_sender: bool,
    /// What its checks for viruses, spam and DMARC found.
    pub verdicts: Vec<QuarantineReason>,
    /// Its DMARC result, which counts in place of the one in the headers.
    pub authentication: Option<Authentication>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Outcome {
    Ticket,
    Comment,
    Duplicate,
    Quarantined,
}

#[derive(Debug, Clone, Copy)]
pub struct Received {
    pub outcome: Outcome,
    pub ticket: Option<TicketId>,
    /// Why the message was quarantined, or added only as an internal note.
    pub reason: Option<QuarantineReason>,
}
