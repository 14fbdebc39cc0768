//! Getting writes to the disk before they are acknowledged, many with one flush.
//!
//! Left to itself the engine flushes after every item, and holds its lock while it waits. So it is
//! told only to append to its write-ahead log, and whoever needs that on the disk flushes it here.

use std::fs::File;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use anyhow::{Context, Result};
use dynoxide::Database;
use tokio::sync::Mutex;

pub struct WalFlusher {
    wal: Arc<File>,
    /// The writes that have asked for a flush, and how many of them have had one.
    requested: AtomicU64,
    flushed: Mutex<u64>,
}

impl WalFlusher {
    /// The log stays the same file for as long as `database` is open.
    pub fn open(database: &Database, path: &Path) -> Result<Self> {
        // The engine's only way to `synchronous = NORMAL`, under which SQLite still flushes around a checkpoint.
        database.disable_bulk_loading()?;
        let mut name = path.as_os_str().to_owned();
        name.push("-wal");
        let wal = File::options()
            .write(true)
            .open(&name)
            .with_context(|| format!("cannot open {}", name.display()))?;
        Ok(Self { wal: Arc::new(wal), requested: AtomicU64::new(0), flushed: Mutex::new(0) })
    }

    /// Returns once all that was committed before the call is on the disk.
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
