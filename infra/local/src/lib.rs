//! The whole of Deskless in one process: the functions' own routers and handlers, talking through
//! the AWS SDK to embedded engines, and wired together as `infra/template.yaml` says.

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

pub use bucket::key_id;
pub use dynoxide_internals::{check_database_integrity, copy_database};
pub use engine::Engine;
pub use interceptor::{BucketCall, Interceptor, TableCall, TableResponse};
pub use stack::{Options, Stack, has_database, open_worker};

/// The local table's and bucket's name.
pub const RESOURCE_NAME: &str = "deskless";
const REGION: &str = "us-east-1";
