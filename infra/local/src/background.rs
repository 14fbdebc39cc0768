//! Replaces the triggers that AWS provides: the table's stream, the schedule and TTL.

use std::collections::BTreeMap;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::panic::AssertUnwindSafe;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use anyhow::{Result, anyhow};
use deskless_app::Worker;
use deskless_app::background::schedule::Schedule;
use deskless_aws::Backoff;
use futures::FutureExt;
use serde_json::{Value, json};
use tokio::task::JoinSet;
use tokio::time::{Instant, sleep, sleep_until};
use tokio_util::sync::CancellationToken;
use tracing::instrument::WithSubscriber;

use crate::data_folder::DataFolder;
use crate::dynoxide_internals::{BATCH_SIZE, StreamReader};
use crate::engine::Engine;
use crate::lock;
use crate::template::TEMPLATE;

/// Writes by other processes send no signal, so the stream is also polled.
const STREAM_POLL_INTERVAL: Duration = Duration::from_millis(500);
/// After a batch that was not full, the next one starts no sooner than this. Lambda reads the stream four times a second.
/// So a busy table's events come in batches here too, and share their work.
const BATCH_INTERVAL: Duration = Duration::from_millis(50);
const STREAM_TRIM_INTERVAL: Duration = Duration::from_secs(1);
/// The schedule runs more often than on AWS, so that a developer need not wait a minute.
const SCHEDULE_INTERVAL: Duration = Duration::from_secs(5);
const TTL_SWEEP_INTERVAL: Duration = Duration::from_mins(30);
const STREAM_RETRIES: u32 = 8;

pub struct BackgroundRunner {
    engine: Engine,
    folder: DataFolder,
    reader: Arc<Mutex<StreamReader>>,
    /// When the stream was last trimmed. It stays locked while a batch is delivered, so that no batch is read twice.
    last_trim: tokio::sync::Mutex<Instant>,
    stream: Worker,
    pub(crate) schedule: Schedule,
}

impl BackgroundRunner {
    pub fn new(
        engine: Engine,
        folder: DataFolder,
        reader: StreamReader,
        worker: impl Fn(&'static str) -> Worker,
    ) -> Self {
        Self {
            engine,
            folder,
            reader: Arc::new(Mutex::new(reader)),
            last_trim: Instant::now().into(),
            stream: worker("stream"),
            schedule: Schedule::new(worker("schedule")),
        }
    }

    /// Runs until `stop` is cancelled. Interrupting work is safe, because all of it must survive a crash
    /// anyway.
    pub async fn run(&self, stop: CancellationToken) {
        let stream = async {
            log_failure("replaying failed stream records", self.replay_failed().await);
            loop {
                log_failure("reading the stream", self.follow_stream().await);
                let _ =
                    tokio::time::timeout(STREAM_POLL_INTERVAL, self.engine.state.committed.notified()).await;
            }
        };
        let schedule = async {
            loop {
                log_failure("the schedule", self.run_schedule().await);
                sleep(SCHEDULE_INTERVAL).await;
            }
        };
        let ttl = async {
            loop {
                sleep(TTL_SWEEP_INTERVAL).await;
                let database = self.engine.database.clone();
                log_failure("the TTL sweep", blocking(move || Ok(database.sweep_ttl()?)).await);
            }
        };
        stop.run_until_cancelled(futures::future::join3(stream, schedule, ttl)).await;
    }

    pub async fn run_schedule(&self) -> Result<()> {
        let outcome = AssertUnwindSafe(deskless_fn_schedule::handle(&self.schedule)).catch_unwind().await;
        Ok(outcome.map_err(|_| anyhow!("the function panicked"))??)
    }

    /// Delivers every waiting stream record, and returns how many there were.
    pub async fn drain_stream(&self) -> Result<usize> {
        let mut delivered = 0;
        loop {
            match self.deliver_next_batch().await? {
                0 => return Ok(delivered),
                count => delivered += count,
            }
        }
    }

    /// Like [`Self::drain_stream`], at the pace of [`BATCH_INTERVAL`].
    async fn follow_stream(&self) -> Result<()> {
        loop {
            let next_start = Instant::now() + BATCH_INTERVAL;
            match self.deliver_next_batch().await? {
                0 => return Ok(()),
                BATCH_SIZE => {}
                _ => sleep_until(next_start).await,
            }
        }
    }

    /// Returns how many records the batch had.
    async fn deliver_next_batch(&self) -> Result<usize> {
        let mut trimmed_at = self.last_trim.lock().await;
        if trimmed_at.elapsed() >= STREAM_TRIM_INTERVAL {
            self.with_reader(StreamReader::trim).await?;
            *trimmed_at = Instant::now();
        }
        let batch = self.with_reader(|reader| reader.peek()).await?;
        let count = batch.records.len();
        self.engine.state.stream_is_behind.send_replace(count == BATCH_SIZE);
        if count > 0 {
            self.deliver(batch.records.clone()).await?;
            lock(&self.reader).advance(batch);
        }
        Ok(count)
    }

    /// Delivers `records`, with retries. Records that keep failing are dead-lettered: they are written to
    /// `failed/` in the data folder, as AWS writes them to S3.
    pub async fn deliver(&self, mut records: Vec<Value>) -> Result<()> {
        let mut backoff = Backoff::new(STREAM_RETRIES);
        while !records.is_empty() {
            let failed = self.invoke(&records).await?;
            records.retain(|record| failed.contains(&sequence_number(record)));
            if let Some(first) = records.first().and_then(sequence_number)
                && !backoff.wait().await
            {
                let path = self
                    .folder
                    .write(&format!("failed/{first}.json"), &json!({"Records": records}).to_string())?;
                tracing::error!(path = %path.display(), "stream records kept failing and were set aside");
                break;
            }
        }
        Ok(())
    }

    /// Splits the records into parallel batches by partition key, as Lambda does. Returns the sequence
    /// numbers of the records that failed.
    async fn invoke(&self, records: &[Value]) -> Result<Vec<Option<String>>> {
        let (count, hasher) = (TEMPLATE.parallelization_factor(), BuildHasherDefault::<DefaultHasher>::new());
        let mut batches = BTreeMap::<_, Vec<_>>::new();
        for record in records {
            let pk = record["dynamodb"]["NewImage"]["pk"]["S"].as_str();
            batches.entry(hasher.hash_one(pk) % count).or_default().push(record.clone());
        }
        let mut running = JoinSet::new();
        for batch in batches.into_values() {
            running.spawn(handle_batch(self.stream.clone(), batch).with_current_subscriber());
        }
        let mut failed = Vec::new();
        while let Some(numbers) = running.join_next().await {
            failed.extend(numbers??);
        }
        Ok(failed)
    }

    /// Retries the dead-lettered records. A file is deleted only when all of its records succeed.
    async fn replay_failed(&self) -> Result<()> {
        for entry in std::fs::read_dir(self.folder.join("failed")).into_iter().flatten() {
            let path = entry?.path();
            if path.extension().is_some_and(|extension| extension == "json") {
                let mut event: Value = serde_json::from_slice(&std::fs::read(&path)?)?;
                let records = serde_json::from_value(event["Records"].take())?;
                if handle_batch(self.stream.clone(), records).await?.is_empty() {
                    std::fs::remove_file(path)?;
                }
            }
        }
        Ok(())
    }

    async fn with_reader<T: Send + 'static>(&self, work: fn(&mut StreamReader) -> Result<T>) -> Result<T> {
        let reader = self.reader.clone();
        blocking(move || work(&mut lock(&reader))).await
    }
}

/// Returns the sequence numbers of the records that failed. As on Lambda, a panic fails all of them.
async fn handle_batch(worker: Worker, records: Vec<Value>) -> Result<Vec<Option<String>>> {
    let all = records.iter().map(sequence_number).collect();
    let event = serde_json::from_value(Value::from_iter([("Records", records)]))?;
    let Ok(response) = AssertUnwindSafe(deskless_fn_stream::handle(&worker, event)).catch_unwind().await
    else {
        tracing::error!("the stream function panicked");
        return Ok(all);
    };
    Ok(response.batch_item_failures.into_iter().map(|failure| failure.item_identifier).collect())
}

fn sequence_number(record: &Value) -> Option<String> {
    record["dynamodb"]["SequenceNumber"].as_str().map(str::to_owned)
}

async fn blocking<T: Send + 'static>(work: impl FnOnce() -> Result<T> + Send + 'static) -> Result<T> {
    tokio::task::spawn_blocking(work).await?
}

fn log_failure<T>(what: &str, outcome: Result<T>) {
    if let Err(error) = outcome {
        tracing::error!("{what} failed: {error:#}");
    }
}
