//! Reads the embedded table's stream, and keeps it from slowing writes down.
//!
//! dynoxide never trims its stream and has no index for finding the last record, so each write would cost
//! more than the one before. This module makes three changes:
//!
//! - It adds the missing index.
//! - It deletes records once they are handled. The remaining records serve as the checkpoint: after a
//!   restart, reading starts from the oldest one.
//! - It adds a trigger that drops records which the template's stream filter rejects. Most records are of
//!   that kind.

use std::path::Path;

use anyhow::{Context, Result, bail};
use dynoxide::Database;
use dynoxide::actions::get_records::GetRecordsRequest;
use dynoxide::actions::get_shard_iterator::GetShardIteratorRequest;
use dynoxide::streams::{shard_id, stream_arn};
use rusqlite::Connection;
use serde_json::Value;

use crate::RESOURCE_NAME;
use crate::template::TEMPLATE;

pub const BATCH_SIZE: usize = 100;
/// dynoxide adds this to a stored sequence number when it reports it.
const SEQUENCE_OFFSET: u128 = 10_u128.pow(20);

pub struct StreamReader {
    database: Database,
    sqlite: Connection,
    position: String,
    /// The sequence number of the last handled record, if older records are still stored.
    untrimmed: Option<i64>,
}

pub struct Batch {
    /// The records, in the format in which Lambda delivers them.
    pub records: Vec<Value>,
    end: String,
}

impl StreamReader {
    pub fn open(database: Database, path: &Path) -> Result<Self> {
        let sqlite = Connection::open(path)?;
        // A trim that is lost in a power cut only causes records to be delivered again.
        sqlite.execute_batch(
            "PRAGMA synchronous = NORMAL;
             CREATE INDEX IF NOT EXISTS deskless_stream_order
             ON _stream_records (table_name, CAST(sequence_number AS INTEGER));",
        )?;
        let wanted: Vec<_> =
            TEMPLATE.stream_filters().map(|pattern| filter_to_sql(&pattern, "")).collect::<Result<_>>()?;
        sqlite.execute_batch(&format!(
            "DROP TRIGGER IF EXISTS deskless_stream_filter;
             CREATE TRIGGER deskless_stream_filter BEFORE INSERT ON _stream_records
             WHEN ({}) IS NOT TRUE BEGIN SELECT RAISE(IGNORE); END;",
            wanted.join(" OR ")
        ))?;
        let label = database.get_table_metadata(RESOURCE_NAME)?.and_then(|table| table.stream_label);
        let start = database.get_shard_iterator(GetShardIteratorRequest {
            stream_arn: stream_arn(RESOURCE_NAME, &label.context("the table has no stream")?),
            shard_id: shard_id(RESOURCE_NAME),
            shard_iterator_type: "TRIM_HORIZON".to_owned(),
            sequence_number: None,
        })?;
        Ok(Self {
            database,
            sqlite,
            position: start.shard_iterator.context("the stream is closed")?,
            untrimmed: None,
        })
    }

    /// Returns the next records. The same ones are returned until [`StreamReader::advance`] is called.
    pub fn peek(&self) -> Result<Batch> {
        let response = self.database.get_records(GetRecordsRequest {
            shard_iterator: self.position.clone(),
            limit: Some(BATCH_SIZE),
        })?;
        Ok(Batch {
            records: response.records.iter().map(serde_json::to_value).collect::<Result<_, _>>()?,
            end: response.next_shard_iterator.context("the stream is closed")?,
        })
    }

    pub fn advance(&mut self, batch: Batch) {
        let stored = |record: &Value| {
            let shown: u128 = record["dynamodb"]["SequenceNumber"].as_str()?.parse().ok()?;
            shown.checked_sub(SEQUENCE_OFFSET)?.try_into().ok()
        };
        self.untrimmed = batch.records.last().and_then(stored).or(self.untrimmed);
        self.position = batch.end;
    }

    /// Deletes handled records. It keeps the last one, because dynoxide numbers the next record from it.
    pub fn trim(&mut self) -> Result<()> {
        if let Some(last) = self.untrimmed {
            let older =
                "DELETE FROM _stream_records WHERE table_name = ?1 AND CAST(sequence_number AS INTEGER) < ?2";
            self.sqlite.execute(older, (RESOURCE_NAME, last))?;
            self.untrimmed = None;
        }
        Ok(())
    }
}

/// Translates a Lambda event filter to SQL. It supports only what the template uses: nested fields and lists
/// of values.
fn filter_to_sql(pattern: &Value, path: &str) -> Result<String> {
    if let Some(fields) = pattern.as_object() {
        let all = fields.iter().map(|(name, pattern)| filter_to_sql(pattern, &format!("{path}.{name}")));
        return Ok(all.collect::<Result<Vec<_>>>()?.join(" AND "));
    }
    let subject = match path.strip_prefix(".dynamodb.NewImage") {
        Some(rest) => format!("json_extract(NEW.new_image, '${rest}')"),
        None if path == ".eventName" => "NEW.event_name".to_owned(),
        None => bail!("the local stream cannot filter on {path}"),
    };
    let allowed = pattern.as_array().into_iter().flatten().filter_map(Value::as_str);
    Ok(format!("{subject} IN ('{}')", allowed.collect::<Vec<_>>().join("', '")))
}
