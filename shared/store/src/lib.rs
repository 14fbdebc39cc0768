//! The single table and the bucket. Only this crate knows keys; docs/table.md maps them.
//!
//! The SDK's futures are boxed where they are made: inlined, they nest deeper than the compiler follows.

mod aws;
mod bucket;
mod change;
mod contents;
mod error;
mod feed;
mod item;
mod purge;
mod reads;
mod records;
mod retry;
mod search;
mod table;

pub use aws::Aws;
pub use bucket::{Bucket, Upload};
pub use change::Transaction;
pub use contents::TicketContents;
pub use error::{Error, Result};
pub use feed::{ListQuery, Page, Pagination};
pub use item::{FORMAT, Key, Record};
pub use reads::BatchLoader;
pub use records::{MailNameClaim, ObjectKey, RateLimit, event_in, feeds, keys};
pub use retry::Backoff;
pub use table::Table;
