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
pub use change::Change;
pub use contents::TicketContents;
pub use error::{Error, Result};
pub use feed::{Feed, Page, Window};
pub use item::{FORMAT, Key, Record};
pub use reads::Reads;
pub use records::{MailClaim, Object, Rate, event_in, feeds, keys};
pub use retry::Backoff;
pub use table::Table;
