//! The help desk's types and rules. Nothing here does I/O or knows HTTP or AWS.

#[macro_use]
mod choice;
#[macro_use]
pub mod text;

pub mod api_key;
pub mod collaboration;
pub mod company;
pub mod conflict;
pub mod conversation;
pub mod custom_field;
pub mod department;
pub mod directory;
pub mod erasure;
pub mod event;
pub mod handle;
pub mod id;
pub mod import;
pub mod input;
pub mod job;
pub mod link;
pub mod mail;
pub mod notification;
pub mod person;
pub mod profile;
pub mod realtime;
pub mod receipt;
pub mod search;
pub mod sign_in;
pub mod sla;
pub mod tally;
pub mod ticket;
pub mod ticket_filter;
pub mod time;
pub mod webhook;

/// Keeps empty values out of stored items, which are billed by size.
fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}
