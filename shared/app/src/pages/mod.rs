//! Queries that load everything for one page of the console or portal, in as few round trips as possible.

mod layout;
mod notifications;
mod portal;
mod ticket;

pub use layout::{LayoutData, MAX_UNREAD_COUNT, layout};
pub use notifications::{NotificationView, notifications};
pub use portal::{PortalData, portal};
pub use ticket::{TicketPage, ticket_page};
