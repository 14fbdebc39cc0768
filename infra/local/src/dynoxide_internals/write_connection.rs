//! The connection on which the engine writes.
//!
//! `Database` keeps its connection to itself, with SQLite's default settings. This runs dynoxide's own operations on a
//! connection that is tuned for a table with eight indexes.

use std::collections::VecDeque;
use std::path::Path;

use anyhow::{Context, Result};
use dynoxide::DynoxideError;
use dynoxide::actions::transact_write_items::{TransactWriteItemsRequest, TransactWriteItemsResponse};
use dynoxide::actions::{batch_write_item, delete_item, put_item, transact_write_items, update_item};
use dynoxide::storage::Storage;
use futures::FutureExt;

use crate::engine::call_with_json;

/// The SDK retries a transaction within moments, so only the latest request tokens are remembered.
const MAX_REQUEST_TOKENS: usize = 1024;
/// Each index has two statements, which together overflow the default of 16.
const CACHED_STATEMENTS: usize = 64;

pub struct WriteConnection {
    storage: Storage,
    /// The request tokens of the latest transactions, newest first.
    request_tokens: VecDeque<String>,
}

impl WriteConnection {
    /// The table must exist, because its definition is read only once.
    pub fn open(path: &Path) -> Result<Self> {
        let storage = Storage::new(path.to_str().context("the path is not UTF-8")?)?;
        storage.conn().set_prepared_statement_cache_capacity(CACHED_STATEMENTS);
        // A commit only appends to the log, and `WalFlusher` flushes it. SQLite still flushes around a checkpoint. That
        // copies each page once however often it was written, so a longer log saves most of the copying.
        storage.conn().execute_batch(
            "PRAGMA synchronous = NORMAL;
             PRAGMA wal_autocheckpoint = 4000;
             PRAGMA cache_size = -8000;
             PRAGMA temp_store = MEMORY;",
        )?;
        Ok(Self { storage, request_tokens: VecDeque::new() })
    }

    pub fn execute(&mut self, operation: &str, body: &[u8]) -> dynoxide::Result<String> {
        let storage = &self.storage;
        match operation {
            "BatchWriteItem" => {
                call_with_json(body, |request| run_now(batch_write_item::execute(storage, request)))
            }
            "DeleteItem" => call_with_json(body, |request| run_now(delete_item::execute(storage, request))),
            "PutItem" => call_with_json(body, |request| run_now(put_item::execute(storage, request))),
            "TransactWriteItems" => call_with_json(body, |request| self.transact(request)),
            "UpdateItem" => call_with_json(body, |request| run_now(update_item::execute(storage, request))),
            other => {
                Err(DynoxideError::ValidationException(format!("the local stack does not pass on {other}")))
            }
        }
    }

    /// Runs a transaction at most once for each request token. `Database` could do this itself, but it searches all
    /// tokens of the last ten minutes on each write, which is slow under load.
    fn transact(
        &mut self,
        mut request: TransactWriteItemsRequest,
    ) -> dynoxide::Result<TransactWriteItemsResponse> {
        let token = request.client_request_token.take();
        if token.as_ref().is_some_and(|token| self.request_tokens.contains(token)) {
            return Ok(TransactWriteItemsResponse::default());
        }
        let response = run_now(transact_write_items::execute(&self.storage, request))?;
        self.request_tokens.truncate(MAX_REQUEST_TOKENS);
        token.into_iter().for_each(|token| self.request_tokens.push_front(token));
        Ok(response)
    }
}

/// dynoxide's operations are `async` for its browser build. On SQLite they never wait.
fn run_now<T>(operation: impl Future<Output = T>) -> T {
    operation.now_or_never().expect("an operation on SQLite does not wait")
}
