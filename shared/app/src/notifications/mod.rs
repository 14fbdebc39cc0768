//! Notifications and realtime updates.
//!
//! A *notification* tells one person about one event on a ticket. `notify` creates them, `recipients` and
//! `mentions` choose who gets them, and `inbox` lists them.

mod inbox;
pub(crate) mod mentions;
pub(crate) mod notify;
pub mod realtime;
mod recipients;
mod ticket_read;

pub use inbox::{NotificationIds, list, mark_read};
pub use ticket_read::mark_ticket_read;
