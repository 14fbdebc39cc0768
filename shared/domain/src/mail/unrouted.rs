//! Email for an address that no company has. Only the operator sees it.

use serde::{Deserialize, Serialize};

use super::QUARANTINE_PERIOD;
use crate::id::MailId;
use crate::is_default;
use crate::time::Time;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct UnroutedMail {
    pub id: MailId,
    /// A digest of the message and its recipient, so that a second delivery is not listed again.
    pub digest: String,
    pub recipient: String,
    pub from: String,
    pub subject: String,
    /// The name under which SES stored the message. A message that was posted stays with the server that posted it.
    #[serde(default, skip_serializing_if = "is_default")]
    pub ses_message_id: Option<String>,
    pub received_at: Time,
}

impl UnroutedMail {
    pub fn expires_at(&self) -> Time {
        self.received_at + QUARANTINE_PERIOD
    }
}
