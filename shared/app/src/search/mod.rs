//! Full-text search of tickets.

pub(crate) mod indexing;
