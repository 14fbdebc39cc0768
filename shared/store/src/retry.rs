//! Retrying what the SDK does not retry itself: conflicts, and the unprocessed part of a batch.

use std::time::Duration;

use deskless_aws::Backoff;

use crate::{Error, Result};

const RETRIES: u32 = 8;
const UNPROCESSED_WAIT_MS: u64 = 40;

/// The attempts that are left for one operation.
pub(crate) struct Retries(Backoff);

impl Retries {
    pub fn new() -> Self {
        Self(Backoff::new(RETRIES))
    }

    /// Waits before resending the unprocessed part of a batch. Only a batch that made no progress uses up an
    /// attempt.
    pub async fn after_batch(&mut self, sent: usize, unprocessed: usize) -> Result<()> {
        if unprocessed == sent {
            self.wait_or_fail("a batch makes no progress").await?;
        } else if unprocessed > 0 {
            tokio::time::sleep(Duration::from_millis(fastrand::u64(..=UNPROCESSED_WAIT_MS))).await;
        }
        Ok(())
    }

    pub async fn wait_or_fail(&mut self, cause: &str) -> Result<()> {
        if self.0.wait().await { Ok(()) } else { Err(Error::Unavailable(cause.to_owned())) }
    }
}
