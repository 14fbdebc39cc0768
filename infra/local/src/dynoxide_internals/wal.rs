//! Group commit: writes reach the disk before they are acknowledged, and many share one flush.
//!
//! By default dynoxide flushes after every item, and holds its lock while it waits. Here it is configured
//! only to append to SQLite's write-ahead log (WAL). A writer then calls [`WalFlusher::flush`].

use std::fs::File;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use anyhow::{Context, Result};
use tokio::sync::Mutex;

pub struct WalFlusher {
    wal: Arc<File>,
    /// How many writes have requested a flush.
    requested: AtomicU64,
    /// How many of those writes have been flushed.
    flushed: Mutex<u64>,
}

impl WalFlusher {
    /// The database must be open. Its WAL remains the same file for as long as it is.
    pub fn open(path: &Path) -> Result<Self> {
        let mut name = path.as_os_str().to_owned();
        name.push("-wal");
        let wal = File::options()
            .write(true)
            .open(&name)
            .with_context(|| format!("cannot open {}", name.display()))?;
        Ok(Self { wal: Arc::new(wal), requested: AtomicU64::new(0), flushed: Mutex::new(0) })
    }

    /// Returns when everything committed before this call is on disk.
    pub async fn flush(&self) -> std::io::Result<()> {
        let number = self.requested.fetch_add(1, Ordering::SeqCst) + 1;
        let mut flushed = self.flushed.lock().await;
        if *flushed < number {
            let (wal, covered) = (self.wal.clone(), self.requested.load(Ordering::SeqCst));
            tokio::task::spawn_blocking(move || wal.sync_data()).await??;
            *flushed = covered;
        }
        Ok(())
    }
}
