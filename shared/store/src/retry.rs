use std::time::Duration;

/// Random, growing waits between tries, so that racing writers fall out of step.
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

    /// Waits before the next try, or returns false if there is none left.
    pub async fn wait(&mut self) -> bool {
        if self.tries_left == 0 {
            return false;
        }
        self.tries_left -= 1;
        self.ceiling_ms = (self.ceiling_ms * 2).min(Self::MAX_WAIT_MS);
        tokio::time::sleep(Duration::from_millis(fastrand::u64(..=self.ceiling_ms))).await;
        true
    }

    pub(crate) async fn wait_or_fail(&mut self, cause: &str) -> crate::Result<()> {
        if self.wait().await { Ok(()) } else { Err(crate::Error::Unavailable(cause.to_owned())) }
    }
}
