//! What a process is built from at start-up: settings, AWS clients and logging.

pub(crate) mod app;
mod clients;
pub mod dispatcher;
pub mod environment;
pub mod logging;
pub(crate) mod lookups;
pub mod settings;
pub(crate) mod sockets;
pub(crate) mod worker;
