//! The records that let a client repeat a request safely, by sending the same idempotency key.

use serde::{Deserialize, Serialize};

use crate::SourceItem;
use crate::id::TicketId;
use crate::tickets::Ticket;
use crate::tickets::conversation::Comment;
use crate::time::Time;

/// Records that a caller has used an idempotency key on a route. It contains none of the company's content.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct IdempotencyRecord {
    /// A digest of caller, route and key.
    pub digest: String,
    pub version: u64,
    #[serde(skip)]
    pub source: SourceItem,
    pub body_digest: String,
    /// The ticket under which the [`CachedResponse`] is stored.
    pub ticket: TicketId,
    pub expires_at: Time,
}

/// What the first request created, as it was at that time. It is stored under the ticket, and is deleted with
/// it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct CachedResponse {
    pub digest: String,
    #[serde(rename = "made")]
    pub resource: CreatedResource,
    pub expires_at: Time,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum CreatedResource {
    Ticket(Box<Ticket>),
    Comment(Box<Comment>),
}

impl CreatedResource {
    pub fn ticket(&self) -> TicketId {
        match self {
            Self::Ticket(ticket) => ticket.id,
            Self::Comment(comment) => comment.ticket,
        }
    }
}
