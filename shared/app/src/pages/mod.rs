//! Reads that gather what one page shows, in as few round trips as it can be had.

mod layout;
mod notifications;
mod portal;
mod ticket;

pub use layout::{LayoutData, UNREAD_COUNTED, layout};
pub use notifications::{NotificationView, notifications};
pub use portal::{PortalData, portal};
pub use ticket::{TicketPage, ticket_page};
