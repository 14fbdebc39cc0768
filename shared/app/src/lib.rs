//! TODO

pub mod background;
pub mod companies;
mod context;
mod error;
pub mod identity;
pub mod integrations;
pub mod mail;
pub mod notifications;
pub mod pages;
pub mod reports;
pub mod runtime;
mod search;
pub mod tickets;

pub use context::{PageRequest, Paginated, RequestContext};
pub use error::{Error, Result};
pub use identity::summaries::PersonSummaries;
pub use runtime::app::App;
pub use runtime::worker::Worker;
