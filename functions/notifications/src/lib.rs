//! Notifications, and the route that issues WebSocket URLs.

mod v1;

pub use v1::api;
