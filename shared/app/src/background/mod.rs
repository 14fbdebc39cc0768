//! Work that runs outside a request. Each public module is the entry point of one Lambda function, or of the
//! operator's commands.

pub mod deliver;
mod due_tickets;
mod jobs;
mod legacy_jobs;
pub mod operator;
pub mod schedule;
pub mod stream;
