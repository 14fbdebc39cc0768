//! A ticket's collaborators.

mod v1;

pub use v1::api;
