//! The whole of Deskless in one process: the functions' own routers and handlers, talking through
//! the AWS SDK to embedded engines, and wired together as `infra/template.yaml` says.

mod background;
mod batch_get;
mod bucket;
mod connector;
mod data_folder;
mod engine;
pub mod functions;
mod gateway;
mod interceptor;
mod job_dispatcher;
mod journal;
mod listeners;
mod sockets;
mod stack;
mod stream_log;
pub mod template;

pub use bucket::key_id;
pub use engine::Engine;
pub use interceptor::{BucketCall, Interceptor, TableCall, TableResponse};
pub use stack::{Options, Stack, has_database, open_worker};

/// The local table's and bucket's name.
pub const RESOURCE_NAME: &str = "deskless";
const REGION: &str = "us-east-1";
