//! Spam: a ticket that staff have taken out of their lists and figures. It keeps its status, so the mark can be
//! undone, and so its sender cannot tell.

use serde::{Deserialize, Serialize};
use uuid::Uuid;

use super::Ticket;
use crate::conflict::Conflict;
use crate::is_default;
use crate::time::Time;

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct SpamMark {
    pub at: Time,
    /// The entry in the list of blocked senders that was added with this mark.
    #[serde(default, skip_serializing_if = "is_default")]
    pub blocked_sender: Option<Uuid>,
}

impl Ticket {
    pub fn require_not_spam(&self) -> Result<(), Conflict> {
        if self.spam.is_some() { Err(Conflict::TicketIsSpam) } else { Ok(()) }
    }
}
