//! The local stack: all of Deskless in one process. `deskless serve`, the tests and the benchmarks run on it.
//!
//! It runs the same routers and handlers as the Lambda functions. They use the same AWS clients, and are
//! wired together as `infra/template.yaml` describes. Start reading at [`Stack::start`].
//!
//! # Terms
//!
//! - An *engine* is an embedded replacement for an AWS storage service. dynoxide replaces DynamoDB
//!   (`engine.rs`), and s3s-fs replaces S3 (`bucket.rs`).
//! - The *data folder* holds the engines' files, generated secrets and outgoing mail (`data_folder.rs`).
//! - The *gateway* replaces API Gateway. `gateway.rs` routes HTTP requests, and `sockets.rs` holds
//!   WebSockets.
//! - *Background work* is what AWS triggers without a request: the table's stream, the schedule and TTL
//!   (`background.rs`), and the jobs that send mail, call webhooks and import (`job_dispatcher.rs`).
//! - To *settle* is to run background work until none is due ([`Stack::settle`]). Tests do this instead of
//!   sleeping.
//! - An [`Interceptor`] sits between the clients and the engines, where it can count calls or inject faults.

mod background;
mod bucket;
mod connector;
mod data_folder;
mod dynoxide_internals;
mod engine;
pub mod functions;
mod gateway;
mod interceptor;
mod job_dispatcher;
mod listeners;
mod sockets;
mod stack;
pub mod template;

use std::sync::{Mutex, MutexGuard, PoisonError};

pub use bucket::key_id;
pub use dynoxide_internals::{check_database_integrity, copy_database};
pub use engine::Engine;
pub use interceptor::{BucketCall, Interceptor, TableCall, TableResponse};
pub use stack::{Options, Stack, has_database, open_worker};

/// The name of both the local table and the local bucket.
pub const RESOURCE_NAME: &str = "deskless";
const REGION: &str = "us-east-1";

/// Locks `mutex`, even if a task panicked while it held the lock.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
