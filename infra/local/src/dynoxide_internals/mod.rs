//! All code that depends on dynoxide's private storage: its SQLite tables, its files and its pragmas.
//!
//! dynoxide is the embedded DynamoDB. Through its public API alone it is too slow for a long-running server. Each
//! write costs more than the last while the stream is on, every item is flushed to disk separately, and every read
//! parses and prints its items again. This module works around those costs, mostly through a second SQLite connection
//! to the same file. No other code may use `rusqlite` or name one of dynoxide's tables.
//!
//! The root `Cargo.toml` pins dynoxide's exact version for this reason. Before you upgrade it, check each assumption
//! below against its source, and delete any workaround that the new version makes unnecessary.
//!
//! - [`stream_reader`]: Stream records are rows of `_stream_records`, with the columns `table_name`,
//!   `sequence_number`, `event_name` and `new_image` (DynamoDB JSON). dynoxide never deletes them. It numbers a new
//!   record from the highest `CAST(sequence_number AS INTEGER)`, and adds 10^20 to the numbers that it reports.
//! - [`direct_read`]: Items are rows of a SQLite table with the DynamoDB table's name. Its `pk` and `sk` columns hold
//!   `S:` followed by the key, and `item_json` holds the item as DynamoDB JSON. An index is the table
//!   `<table>::gsi::<index>`, with the columns `gsi_pk`, `gsi_sk`, `table_pk`, `table_sk` and `item_json`.
//! - [`write_connection`]: `Storage` and the `actions` functions do all that `Database` does for a write, apart
//!   from request tokens.
//! - [`wal`]: The database is in WAL mode. If that changes, acknowledged writes may be lost in a power cut, and no test
//!   will show it.
//! - [`database_file`]: All data is in one SQLite database.
//!
//! Then run `cargo test`, which also opens the database files of earlier releases. Run `scripts/bench.sh local growth
//! crashes` too, because a workaround that has stopped working may show only as slowness.

mod database_file;
mod direct_read;
mod stream_reader;
mod wal;
mod write_connection;

pub use database_file::{DATABASE_FILE, check_database_integrity, copy_database};
pub use direct_read::DirectReader;
pub use stream_reader::{BATCH_SIZE, StreamReader};
pub use wal::WalFlusher;
pub use write_connection::WriteConnection;
