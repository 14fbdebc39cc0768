//! An account's second factor: the secret that it shares with an authenticator app, and its recovery codes.
//!
//! - A *TOTP code* has six digits, and belongs to a *step* of 30 seconds (RFC 6238).
//! - A *recovery code* stands in for a TOTP code when the app is lost.
//! - A second factor is *pending* until its holder confirms it with a code. Until then, any earlier one stays in use.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::secret::EncryptedSecret;
use crate::id::{PersonId, SessionId};
use crate::text::TextRule;
use crate::time::Time;
use crate::{SourceItem, is_default, keep_last};

/// How long a wrong code counts against its account.
const FAILURE_WINDOW: Duration = Duration::from_mins(15);
/// A code is accepted for three steps. A few more are kept, because the clocks of two functions can differ.
const USED_STEPS_KEPT: usize = 6;

text!(
    /// A TOTP code or a recovery code, as it was typed.
    OneTimeCode,
    TextRule::chars(100).or_blank()
);

impl OneTimeCode {
    /// The code in lower case, without the spaces and hyphens that make it readable.
    pub fn normalized(&self) -> String {
        self.0.replace(|c: char| c.is_whitespace() || c == '-', "").to_lowercase()
    }
}

/// Every attempt rewrites this record with a version check. So of any number of concurrent attempts, one at most
/// uses a code, and none gets past the limit on wrong codes.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct TwoFactor {
    pub person: PersonId,
    pub version: u64,
    #[serde(skip)]
    pub source: SourceItem,
    pub secret: EncryptedSecret,
    #[serde(default, skip_serializing_if = "is_default")]
    pub pending: Option<PendingTwoFactorSetup>,
    /// The digests of the unused recovery codes.
    #[serde(default, skip_serializing_if = "is_default")]
    pub recovery_codes: Vec<String>,
    /// The latest steps whose codes were used, in ascending order.
    #[serde(default, skip_serializing_if = "is_default")]
    used_steps: Vec<u64>,
    /// When the latest wrong codes were sent, oldest first.
    #[serde(default, skip_serializing_if = "is_default")]
    failures: Vec<Time>,
}

/// Only the session that began a setup can finish it.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct PendingTwoFactorSetup {
    pub session: SessionId,
    pub expires_at: Time,
}

impl TwoFactor {
    pub fn new(person: PersonId, secret: EncryptedSecret, pending: Option<PendingTwoFactorSetup>) -> Self {
        Self {
            person,
            version: 0,
            source: SourceItem::default(),
            secret,
            pending,
            recovery_codes: Vec::new(),
            used_steps: Vec::new(),
            failures: Vec::new(),
        }
    }

    /// Ends the setup. The code that confirmed it stays used.
    pub fn confirm(&mut self, recovery_codes: Vec<String>) {
        self.pending = None;
        self.recovery_codes = recovery_codes;
        self.failures.clear();
    }

    /// Marks the step's code as used. Returns false if it already was.
    pub fn use_step(&mut self, step: u64) -> bool {
        let Err(position) = self.used_steps.binary_search(&step) else { return false };
        self.used_steps.insert(position, step);
        keep_last(&mut self.used_steps, USED_STEPS_KEPT);
        true
    }

    /// Removes the recovery code with this digest. Returns false if there is none.
    pub fn use_recovery_code(&mut self, digest: &str) -> bool {
        let position = self.recovery_codes.iter().position(|unused| unused == digest);
        position.map(|position| self.recovery_codes.remove(position)).is_some()
    }

    pub fn record_failure(&mut self, now: Time) {
        self.failures.retain(|at| now < *at + FAILURE_WINDOW);
        self.failures.push(now);
    }

    /// How long until another code may be tried, if `limit` wrong ones are too recent. Zero turns the limit off.
    pub fn retry_after(&self, limit: usize, now: Time) -> Option<Duration> {
        let oldest_counted = self.failures.iter().nth_back(limit.checked_sub(1)?)?;
        Some((*oldest_counted + FAILURE_WINDOW).since(now)).filter(|wait| !wait.is_zero())
    }
}
