//! Fast paths for `BatchGetItem` and `Query`.
//!
//! dynoxide stores each item as DynamoDB JSON, but parses it and prints it again on every read. This module
//! copies the stored text straight into the response. It leaves any unusual or invalid request to dynoxide.

mod batch_get;
mod query;

use std::path::Path;

use rusqlite::Connection;
use serde::Deserialize;

// DynamoDB's limits.
const MAX_PK_BYTES: usize = 2048;
const MAX_SK_BYTES: usize = 1024;
/// There is a statement for each index and direction.
const CACHED_STATEMENTS: usize = 32;

/// A SQLite connection that reads items as dynoxide stored them.
pub struct DirectReader(Connection);

impl DirectReader {
    pub fn open(path: &Path) -> rusqlite::Result<Self> {
        let connection = Connection::open(path)?;
        connection.set_prepared_statement_cache_capacity(CACHED_STATEMENTS);
        Ok(Self(connection))
    }
}

#[derive(Deserialize, PartialEq, Eq, Hash)]
enum KeyValue {
    S(String),
}

impl KeyValue {
    /// The value as a key column has it. `None` if DynamoDB would refuse its length.
    fn stored(&self, max_bytes: usize) -> Option<String> {
        let Self::S(text) = self;
        (1..=max_bytes).contains(&text.len()).then(|| ["S:", text].concat())
    }
}
