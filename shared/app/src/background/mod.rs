//! Work that runs outside a request.

pub mod deliver;
pub(crate) mod jobs;
pub mod operator;
pub(crate) mod stream;
