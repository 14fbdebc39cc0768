//! Reads that gather what one page shows, in as few round trips as it can be had.

mod frame;
mod front;
mod news;
mod thread;

pub use frame::{LayoutData, UNREAD_COUNTED, layout};
pub use front::{PortalData, portal};
pub use news::{NotificationView, notifications};
pub use thread::{TicketPage, ticket_page};
