//! The daily limit on a company's email.
//!
//! Anyone may sign up, and all companies share one sending reputation. Emails are counted for the account that
//! founded the company, so deleting the company and founding another starts no new count.

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::companies::Company;
use crate::id::PersonId;
use crate::input::{FieldError, Input};

/// How many emails a company may send in one day, which begins at midnight UTC.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct DailyMailLimit(pub u32);

impl DailyMailLimit {
    /// Anyone can cause automatic emails, so they must leave room for those that staff write.
    pub fn for_automatic_mail(self) -> u32 {
        self.0 / 2
    }
}

impl Input for DailyMailLimit {
    fn read(value: &Value) -> Result<Self, FieldError> {
        let too_high = |_| FieldError::other(format!("Ensure this value is at most {}.", u32::MAX));
        u32::try_from(u64::read(value)?).map(Self).map_err(too_high)
    }

    fn schema() -> Value {
        json!({"type": "integer", "minimum": 0, "maximum": u32::MAX})
    }
}

#[derive(Debug, Clone, Copy)]
pub struct MailQuota {
    pub founder: PersonId,
    pub limit: DailyMailLimit,
}

/// What has been counted against a quota on one day.
#[derive(Debug, Clone, Copy, Default)]
pub struct MailUsage {
    pub sent: u32,
    /// The part of `sent` that was automatic.
    pub automatic: u32,
}

impl Company {
    /// `None` if the company has no limit.
    pub fn mail_quota(&self) -> Option<MailQuota> {
        Some(MailQuota { founder: self.founder.unwrap_or(self.owner), limit: self.daily_mail_limit? })
    }
}
