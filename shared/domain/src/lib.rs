//! The help desk's types and rules. Nothing here does I/O or knows about HTTP or AWS.
//!
//! - A *company* ([`companies`]) is one tenant. Its *config* is what its admins set up, such as departments.
//! - A *person* ([`identity`]) is an account, a contact or a guest. *Staff* work on tickets, and *customers*
//!   ask for help.
//! - A *ticket* ([`tickets`]) is one request for help, with its comments, attachments and SLA timers.
//! - [`automation`] has the macros and rules that change tickets for staff.
//! - [`articles`] make up a company's help centre.
//! - An *event* ([`events`]) records one change. [`notifications`], [`jobs`] and outgoing [`mail`] follow
//!   from events.
//! - An *input* ([`input`]) is a value that a caller sends. It is validated when it is read.
//!
//! Many stored types have two bookkeeping fields. `version` increases with each write, so that concurrent
//! edits are detected. `source` is a [`SourceItem`], which preserves the attributes that a newer release
//! wrote.
//!
//! Stored attribute names must not change. That is why some fields have a `serde(rename)` with an older name.

#[macro_use]
mod choice;
#[macro_use]
pub mod text;
#[macro_use]
pub mod id;

pub mod articles;
pub mod automation;
pub mod companies;
pub mod conflict;
pub mod events;
pub mod handle;
pub mod idempotency;
pub mod identity;
pub mod input;
pub mod integrations;
pub mod jobs;
pub mod locale;
pub mod mail;
pub mod notifications;
pub mod outbound_url;
pub mod reports;
pub mod search;
mod source_item;
pub mod spreadsheet;
pub mod tickets;
pub mod time;
pub mod time_zone;

pub use source_item::SourceItem;

/// Keeps empty values out of stored items, which are billed by size.
fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

/// Drops the first entries of `list` until at most `max` are left.
fn keep_last<T>(list: &mut Vec<T>, max: usize) {
    list.drain(..list.len().saturating_sub(max));
}
