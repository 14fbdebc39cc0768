//! What makes a repeated request harmless.

use serde::{Deserialize, Serialize};

use crate::SourceItem;
use crate::id::TicketId;
use crate::tickets::Ticket;
use crate::tickets::conversation::Comment;
use crate::time::Time;

/// Says that a caller has used an idempotency key on a route. It holds nothing of the tenant's.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct IdempotencyRecord {
    /// A digest of caller, route and key.
    pub digest: String,
    pub version: u64,
    #[serde(skip)]
    pub source: SourceItem,
    pub body_digest: String,
    /// Where the [`CachedResponse`] is kept.
    pub ticket: TicketId,
    pub expires_at: Time,
}

/// What that request made, as it was then. It is filed under the ticket, and goes when that does.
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
