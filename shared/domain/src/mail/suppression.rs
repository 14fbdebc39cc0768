//! Suppressions: the addresses that a company no longer writes to.
//!
//! All companies share one sending reputation, and mail to a dead address or to someone who complained harms it.

use serde::{Deserialize, Serialize};

use crate::handle::Email;
use crate::id::CompanyId;
use crate::time::Time;

uuid_type!(SuppressionId = now_v7);

choice! {
    SuppressionReason {
        /// The address does not exist, or can no longer receive mail.
        Bounce = "bounce",
        /// The recipient reported an email as spam.
        Complaint = "complaint",
    }
}

impl SuppressionReason {
    pub fn description(self) -> &'static str {
        match self {
            Self::Bounce => "An email to this address bounced",
            Self::Complaint => "The recipient reported an email as spam",
        }
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Suppression {
    pub id: SuppressionId,
    pub company: CompanyId,
    pub address: Email,
    pub reason: SuppressionReason,
    pub created_at: Time,
}
