//! Waiting between retries.

use std::time::Duration;

/// Exponential backoff with jitter, so that competing writers do not keep colliding.
#[derive(Debug)]
pub struct Backoff {
    tries_left: u32,
    ceiling_ms: u64,
}

impl Backoff {
    const MAX_WAIT_MS: u64 = 400;

    pub fn new(retries: u32) -> Self {
        Self { tries_left: retries, ceiling_ms: 5 }
    }

    /// Waits before the next attempt. Returns false if no attempts are left.
    pub async fn wait(&mut self) -> bool {
        if self.tries_left == 0 {
            return false;
        }
        self.tries_left -= 1;
        self.ceiling_ms = (self.ceiling_ms * 2).min(Self::MAX_WAIT_MS);
        tokio::time::sleep(Duration::from_millis(fastrand::u64(..=self.ceiling_ms))).await;
        true
    }
}
