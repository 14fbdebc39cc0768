//! Mail that comes in, through SES or the API.
//!
//! Putting a message on a ticket acts for its sender, and so takes a [`Worker`](crate::Worker). Only
//! `mailroom` holds one. The use cases beside it can hand it a message, and do nothing else with it.

pub(super) mod handler;
mod post;

use deskless_domain::id::TicketId;
use deskless_domain::mail::QuarantineReason;

pub use handler::InboundMailHandler;
pub use post::{MAX_POSTED_BYTES, post};

/// What the mail server knows of a message, apart from the message.
#[derive(Debug, Clone, Default)]
pub struct Envelope {
    pub recipients: Vec<String>,
    /// The null return path, which bounces have.
    pub has_no_sender: bool,
    pub verdict: Option<QuarantineReason>,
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
    /// Why it was set aside, or shown only to staff.
    pub reason: Option<QuarantineReason>,
}
