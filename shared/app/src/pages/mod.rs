//! Queries that load everything for one page of the console or portal, in as few round trips as possible.

mod customer_card;
mod layout;
mod merge;
mod notifications;
mod portal;
mod ticket;

pub use customer_card::{CustomerCardData, customer_card};
pub use layout::{LayoutData, MAX_UNREAD_COUNT, STAFF_LISTED, layout};
pub use merge::{MergeCandidate, merge_candidate};
pub use notifications::{NotificationView, notifications};
pub use portal::{PortalData, portal, portal_language};
pub use ticket::{TicketPage, ticket_page};
