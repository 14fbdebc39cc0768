//! The whole of Deskless in one process: the functions' own routers and handlers, talking through
//! the AWS SDK to embedded engines, and wired together as `infra/template.yaml` says.

mod background;
mod batch_get;
mod bucket;
mod connector;
mod courier;
mod data_folder;
mod dynamo;
pub mod functions;
mod gateway;
mod journal;
mod listeners;
mod sockets;
mod stack;
mod stream_log;
mod tap;
pub mod template;

pub use bucket::key_id;
pub use dynamo::Engine;
pub use stack::{Options, Stack, has_database, open_worker};
pub use tap::{BucketCall, Interceptor, TableCall, TableResponse};

/// The local table's and bucket's name.
pub const RESOURCE_NAME: &str = "deskless";
const REGION: &str = "us-east-1";
