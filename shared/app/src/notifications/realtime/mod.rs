//! Realtime updates over WebSockets.
//!
//! - A *connect token* is part of a socket's URL. It opens one socket, within a minute.
//! - A *principal* is whom a socket acts for: a session, or a *link viewer* who has a ticket's secret link.
//! - A *channel* is something to subscribe to: a ticket, a department, a company or one's own notifications.
//! - A *subscription* links one socket to one channel.
//! - *Presence* tells the staff who have a ticket open about each other.
//!
//! A client gets a URL from [`issue_url`], connects, and subscribes through [`ConnectionHandler`]. The stream
//! then sends it a [`message()`] for each event that it may see. A message has only ids, so the client
//! fetches the data.

mod broadcast;
mod connect_url;
mod connections;
mod delivery;
mod presence;
mod subscriber;

pub(crate) use broadcast::{on_event, push_notification};
pub use connect_url::{issue_link_viewer_url, issue_url};
pub use connections::ConnectionHandler;
pub use delivery::message;
