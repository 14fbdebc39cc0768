//! Storage: one DynamoDB table and one S3 bucket. Only this crate builds keys. docs/table.md lists them.
//!
//! - A [`Record`] is a stored type. The functions in [`keys`] say where one record is, and those in [`lists`]
//!   describe lists of records.
//! - A [`BatchLoader`] reads records by key, in as few round trips as possible.
//! - [`Table::page`] reads one page of a [`ListQuery`].
//! - A [`Transaction`] collects writes, and [`Table::commit`] stores them together with their events.
//! - The [`Bucket`] stores attachments and raw emails.
//!
//! A company's records are returned wrapped in `Protected`, and a transaction requires a `Grant`. The policy
//! in `deskless_auth` unwraps the first and issues the second.
//!
//! The body of an `async fn` is compiled again in every crate that awaits it. So the functions that call the SDK are
//! not generic and return a `BoxFuture`, which keeps the SDK's code out of each function's build. Boxing also keeps
//! the futures' types within the compiler's recursion limit.

mod backfill;
mod bucket;
mod condition;
mod encoding;
mod error;
mod item;
mod list;
mod loader;
mod packed;
mod people_search;
mod purge;
#[macro_use]
mod records;
mod reports;
mod retry;
mod search;
mod table;
mod ticket_contents;
mod transact_write;
mod transaction;
mod unknown_attributes;

pub use bucket::{Bucket, Upload};
pub use encoding::{FORMAT, stored_format};
pub use error::{Error, Result};
pub use item::{ClaimOwner, Key, Record};
pub use list::{ListQuery, Page, Pagination, Paginator};
pub use loader::BatchLoader;
pub use people_search::PeopleGroup;
pub use records::{
    ConfigCount, CountedTicket, CounterUpdate, MAX_QUEUE_ROWS, MailNameClaim, ObjectKey, QueueRows,
    RateLimit, RateLimitKey, TicketCounters, UnreadNotification, event_in, event_partition, keys, lists,
};
pub use reports::ReportGeneration;
pub use search::{IndexUpdate, LegacyTerms, MergeLimits, MergeOutcome, StoredDocument, TicketSet};
pub use table::Table;
pub use ticket_contents::TicketContents;
pub use transaction::Transaction;
