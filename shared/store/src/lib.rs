//! The single table and the bucket. Only this crate knows keys; docs/table.md maps them.
//!
//! The SDK's futures are boxed where they are made: inlined, they nest deeper than the compiler follows.

mod aws;
mod backfill;
mod bucket;
mod error;
mod item;
mod list;
mod loader;
mod purge;
#[macro_use]
mod records;
mod retry;
mod search;
mod table;
mod ticket_contents;
mod transaction;
mod unknown_attributes;

pub use aws::Aws;
pub use bucket::{Bucket, Upload};
pub use error::{Error, Result};
pub use item::{FORMAT, Key, Record};
pub use list::{ListQuery, Page, Pagination};
pub use loader::BatchLoader;
pub use records::{ConfigCount, MailNameClaim, ObjectKey, RateLimit, event_in, keys, lists};
pub use retry::Backoff;
pub use table::Table;
pub use ticket_contents::TicketContents;
pub use transaction::Transaction;
