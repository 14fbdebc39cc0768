//! Collects the errors that background work logs.
//!
//! A failed stream record, job, alarm or mail is logged and retried later. No caller sees the error, so tests
//! must read the log.

use std::io::Write;
use std::sync::{Arc, Mutex, Once};

use tracing::Level;
use tracing::instrument::WithSubscriber;

#[derive(Clone, Default)]
struct Buffer(Arc<Mutex<Vec<u8>>>);

impl Write for Buffer {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        self.0.lock().unwrap().write(bytes)
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}

/// Runs `work`, and returns each error that it logged or ended with.
pub async fn logged_by(work: impl Future<Output = anyhow::Result<()>>) -> Vec<String> {
    let buffer = Buffer::default();
    let writer = buffer.clone();
    let subscriber = tracing_subscriber::fmt().json().with_max_level(Level::ERROR);
    let outcome = work.with_subscriber(subscriber.with_writer(move || writer.clone()).finish()).await;
    let log = String::from_utf8(buffer.0.lock().unwrap().clone()).unwrap();
    let returned = outcome.err().map(|error| format!("{error:#}"));
    log.lines().map(str::to_owned).chain(returned).collect()
}

/// Installs a global subscriber. Without one, `tracing` may disable a log statement permanently if its first
/// use is on a thread with no subscriber.
pub fn enable_logging() {
    static ENABLED: Once = Once::new();
    ENABLED.call_once(|| tracing_subscriber::fmt().with_max_level(Level::ERROR).with_test_writer().init());
}
