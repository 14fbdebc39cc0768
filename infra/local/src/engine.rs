//! The embedded DynamoDB. It runs the SDK's calls on dynoxide.

use std::path::Path;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use anyhow::{Context, Result};
use dynoxide::{Database, DynoxideError};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::json;
use tokio::sync::{Notify, watch};

use crate::dynoxide_internals::{DirectReader, WalFlusher, WriteConnection};
use crate::template::TEMPLATE;
use crate::{RESOURCE_NAME, TableCall, TableResponse, lock};

/// The number of read-only connections. Reads on them do not wait for writes.
const READ_CONNECTIONS: usize = 4;
/// The longest time that a transaction waits for the stream to catch up.
const MAX_BACKPRESSURE_WAIT: Duration = Duration::from_millis(250);

#[derive(Clone)]
pub struct Engine {
    pub(crate) database: Database,
    pub(crate) state: Arc<EngineState>,
}

pub(crate) struct EngineState {
    /// Signalled after each transaction, so that the stream need not be polled.
    pub committed: Notify,
    /// Whether writers should slow down. On AWS a lagging stream gets more workers, but here it competes with
    /// the writers for the same machine.
    pub stream_is_behind: watch::Sender<bool>,
    readers: Mutex<Vec<(Database, DirectReader)>>,
    writer: tokio::sync::Mutex<WriteConnection>,
    wal: WalFlusher,
}

pub(crate) fn connect(path: &Path) -> Result<Database> {
    let cannot = || format!("cannot open the database {}", path.display());
    Database::new(path.to_str().with_context(cannot)?).with_context(cannot)
}

impl Engine {
    /// Opens the database file, and creates the template's table in it if need be.
    pub(crate) fn open(path: &Path) -> Result<Self> {
        let database = connect(path)?;
        let table = TEMPLATE.resource("Table");
        if database.get_table_metadata(RESOURCE_NAME)?.is_none() {
            let mut request = json!({"TableName": RESOURCE_NAME});
            for property in [
                "BillingMode",
                "KeySchema",
                "AttributeDefinitions",
                "GlobalSecondaryIndexes",
                "StreamSpecification",
            ] {
                request[property] = table[property].clone();
            }
            request["StreamSpecification"]["StreamEnabled"] = true.into();
            database.create_table(serde_json::from_value(request)?)?;
        }
        if database.get_table_metadata(RESOURCE_NAME)?.is_some_and(|table| !table.ttl_enabled) {
            let request = json!({"TableName": RESOURCE_NAME, "TimeToLiveSpecification": table["TimeToLiveSpecification"]});
            database.update_time_to_live(serde_json::from_value(request)?)?;
        }
        let reader = |_| Ok((connect(path)?, DirectReader::open(path)?));
        let readers = Mutex::new((0..READ_CONNECTIONS).map(reader).collect::<Result<_>>()?);
        let (writer, wal) = (WriteConnection::open(path)?.into(), WalFlusher::open(path)?);
        let (committed, stream_is_behind) = Default::default();
        Ok(Self {
            database,
            state: Arc::new(EngineState { committed, stream_is_behind, readers, writer, wal }),
        })
    }

    /// Runs one SDK call. It runs on the caller's thread, because most calls take less time than a switch of
    /// threads.
    pub async fn handle(self, call: TableCall) -> TableResponse {
        // Without this, a task that only reads would never yield to other tasks.
        tokio::task::coop::consume_budget().await;
        let reads = ["BatchGetItem", "GetItem", "Query", "Scan"].contains(&&*call.operation);
        match if reads { self.read(&call) } else { self.write(call).await } {
            Ok(body) => TableResponse { status: 200, body },
            Err(error) => TableResponse { status: error.status_code(), body: error.to_json() },
        }
    }

    fn read(&self, call: &TableCall) -> dynoxide::Result<String> {
        let reader = lock(&self.state.readers).pop();
        let (database, body) = (reader.as_ref().map_or(&self.database, |(database, _)| database), &call.body);
        let direct = reader.as_ref().map(|(_, direct)| direct);
        let outcome = match call.operation.as_str() {
            "BatchGetItem" => match direct.and_then(|direct| direct.batch_get(body)) {
                Some(response) => Ok(response),
                None => call_with_json(body, |request| database.batch_get_item(request)),
            },
            "Query" => match direct.and_then(|direct| direct.query(body)) {
                Some(response) => Ok(response),
                None => call_with_json(body, |request| database.query(request)),
            },
            "GetItem" => call_with_json(body, |request| database.get_item(request)),
            _ => call_with_json(body, |request| database.scan(request)),
        };
        lock(&self.state.readers).extend(reader);
        outcome
    }

    async fn write(self, call: TableCall) -> dynoxide::Result<String> {
        let by_stream = call.function == "stream";
        let is_transaction = call.operation == "TransactWriteItems";
        if !by_stream && is_transaction {
            let mut is_behind = self.state.stream_is_behind.subscribe();
            let _ =
                tokio::time::timeout(MAX_BACKPRESSURE_WAIT, is_behind.wait_for(|is_behind| !is_behind)).await;
        }
        let response = self.state.writer.lock().await.execute(&call.operation, &call.body)?;
        if is_transaction {
            self.state.committed.notify_one();
        }
        // The stream's writes need no flush, because no client waits for them. If a power cut loses them, it
        // also loses the later trim, so their records are delivered again.
        if !by_stream {
            self.state
                .wal
                .flush()
                .await
                .map_err(|error| DynoxideError::InternalServerError(error.to_string()))?;
        }
        Ok(response)
    }
}

pub(crate) fn call_with_json<In: DeserializeOwned, Out: Serialize>(
    body: &[u8],
    operation: impl FnOnce(In) -> dynoxide::Result<Out>,
) -> dynoxide::Result<String> {
    let malformed = |error: serde_json::Error| DynoxideError::SerializationException(error.to_string());
    serde_json::to_string(&operation(serde_json::from_slice(body).map_err(malformed)?)?).map_err(malformed)
}
