//! Operations on the whole SQLite database, for tests and benchmarks.

use std::path::Path;

use anyhow::{Result, ensure};
use rusqlite::Connection;

/// The database's name in a data folder.
pub const DATABASE_FILE: &str = "table.sqlite";

/// Copies the database from one data folder to another, as a single file. A server may be running on `from`.
pub fn copy_database(from: &Path, to: &Path) -> Result<()> {
    let database = Connection::open(from.join(DATABASE_FILE))?;
    database.execute("VACUUM INTO ?1", [to.join(DATABASE_FILE).to_str()])?;
    Ok(())
}

/// Fails if SQLite finds the database in the data folder damaged.
pub fn check_database_integrity(data: &Path) -> Result<()> {
    let database = Connection::open(data.join(DATABASE_FILE))?;
    let verdict: String = database.query_row("PRAGMA integrity_check", [], |row| row.get(0))?;
    ensure!(verdict == "ok", "the database is damaged: {verdict}");
    Ok(())
}
