//! The dashboard and the audit log.

mod v1;

pub use v1::api;
