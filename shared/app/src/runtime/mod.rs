//! What a process is built from at start-up: settings, AWS clients and logging.

pub(crate) mod app;
mod clients;
pub mod dispatcher;
pub mod environment;
pub(crate) mod job_queue;
mod last_value_cache;
pub mod logging;
mod merge_chain;
pub mod settings;
pub mod sockets;
pub(crate) mod worker;
