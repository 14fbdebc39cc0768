//! Tickets, with their comments, attachments, collaborators and SLA alarms.
//!
//! Every use case here finds its ticket through `locate`, and writes it through `write`.

mod assignee;
pub mod attachments;
pub(crate) mod automation_context;
pub mod collaborators;
pub mod comments;
pub(crate) mod conversation;
mod create;
mod edit;
mod fields;
mod forwarded;
mod list;
mod load_comment;
mod locate;
mod merge;
mod organization_filter;
mod outbound;
mod query;
mod queue;
mod read;
pub(crate) mod read_marks;
mod recipients;
mod requester;
pub mod resolutions;
pub(crate) mod sla;
mod spam;
mod split;
mod ticket_edit;
mod ticket_view;
mod unseen_messages;
pub mod views;
pub(crate) mod write;

pub use create::{NewTicket, create, create_as_visitor};
pub use edit::{assign, delete, edit, edit_if_all_seen, replace_public_id};
pub use fields::TicketFields;
pub use forwarded::use_original_sender;
pub use list::{TicketListing, find_by_public_id, list, list_for_inbox, list_in_company};
pub use locate::TicketLocator;
pub(crate) use locate::{load_ticket, load_ticket_in, load_ticket_with_config, prefetch_for_edit};
pub use merge::merge;
pub use query::{FIELD_PREFIX, TicketQuery};
pub use queue::{Queue, read_queue};
pub use read::{read, read_view, timeline};
pub use read_marks::mark_unread;
pub use recipients::RecipientFields;
pub use spam::{mark_spam, unmark_spam};
pub use split::{SplitFields, split};
pub use ticket_edit::{TicketEdit, Versions};
pub use ticket_view::{QueueStatus, TicketView, WithConfig};
