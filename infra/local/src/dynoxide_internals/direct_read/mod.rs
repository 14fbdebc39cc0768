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

/// A partition key or a sort key in DynamoDB JSON, such as `{"S": "PERSON"}`. All keys of the table are strings.
#[derive(Deserialize, PartialEq, Eq, Hash)]
enum KeyAttribute {
    S(String),
}

impl KeyAttribute {
    /// The text in dynoxide's key column. `None` if DynamoDB would refuse its length.
    fn to_column(&self, max_bytes: usize) -> Option<String> {
        let Self::S(text) = self;
        (1..=max_bytes).contains(&text.len()).then(|| ["S:", text].concat())
    }
}
