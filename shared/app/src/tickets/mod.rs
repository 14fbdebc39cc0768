//! Tickets, with their comments, attachments, collaborators and SLA alarms.
//!
//! Every use case here finds its ticket through `locate`, and writes it through `write`.

pub mod attachments;
pub mod collaborators;
pub mod comments;
mod company_page;
mod create;
mod edit;
mod fields;
mod list;
mod list_choice;
mod load_comment;
mod locate;
mod query;
mod read;
pub mod resolutions;
pub(crate) mod sla;
mod view;
pub(crate) mod write;

pub use create::{NewTicket, create, create_as_visitor};
pub use edit::{TicketEdit, Versions, assign, delete, edit, replace_public_id};
pub use fields::TicketFields;
pub use list::{find_by_public_id, list, list_in_company, list_quick};
pub use locate::TicketLocator;
pub(crate) use locate::{load_ticket, load_ticket_with_config};
pub use query::{PersonFilter, TicketQuery};
pub use read::{read, read_view, timeline};
pub use view::{TicketView, WithConfig};
