//! Notifications, and the way into realtime.

mod v1;

pub use v1::api;
