//! Inbound mail, which arrives through SES or the API and becomes a ticket or a comment.
//!
//! - The *envelope* is what the mail server knows about a message, such as its real recipients.
//! - A *reply token* is the signed part of a reply address. It names a ticket and a person.
//! - A *message ref* (`MessageRef`) links a `Message-ID`, or a digest of a message, to a ticket.
//! - The *writer* is who wrote a message, by its `From` header. A new ticket's requester can be someone else.
//! - A *follow-up* is the new ticket that a reply to a closed ticket creates.
//! - A *suspect* message is spam, a bounce, an automatic reply or the like. It becomes an internal note if it
//!   belongs to a ticket, and otherwise goes to the *quarantine*.
//!
//! A message is routed to its company, checked for being a duplicate, matched to a ticket and then stored.
//!
//! Storing a message acts on behalf of its sender, so it needs a [`Worker`](crate::Worker), which bypasses
//! the caller's permissions. Only the `handler` module has one. Use cases can pass a message to the handler,
//! but cannot reach its worker.

mod envelope;
pub(super) mod handler;
mod post;

pub use envelope::{Authentication, Envelope, Outcome, Received};
pub use handler::InboundMailHandler;
pub use post::{MAX_POSTED_BYTES, post};

/// The name under which staff download a message as it was received.
pub(super) const ORIGINAL_FILENAME: &str = "original.eml";
