//! The help desk's types and rules. Nothing here does I/O or knows HTTP or AWS.

#[macro_use]
mod choice;
#[macro_use]
pub mod text;
#[macro_use]
pub mod id;

pub mod companies;
pub mod conflict;
pub mod events;
pub mod handle;

pub mod idempotency;
pub mod identity;
pub mod input;
pub mod integrations;
pub mod jobs;
pub mod mail;
pub mod notifications;
pub mod reports;
pub mod search;
mod source_item;
pub mod tickets;
pub mod time;

pub use source_item::SourceItem;

/// Keeps empty values out of stored items, which are billed by size.
fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}
