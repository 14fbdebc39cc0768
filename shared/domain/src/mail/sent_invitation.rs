//! Maps the `Message-ID` of an invitation's email to the invitation, so that a bounce or a complaint can find it.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::id::{CompanyId, InvitationId};
use crate::time::Time;

/// Mail servers give up on a message within a few days.
const LIFETIME: Duration = Duration::from_hours(14 * 24);

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct SentInvitation {
    /// A digest of the `Message-ID`.
    pub digest: String,
    pub company: CompanyId,
    pub invitation: InvitationId,
    pub sent_at: Time,
}

impl SentInvitation {
    pub fn expires_at(&self) -> Time {
        self.sent_at + LIFETIME
    }
}
