//! The steps that process an inbound message. `receive` puts them in order, so start reading there.

mod attachments;
mod comment;
mod company;
mod contacts;
mod delivery_report;
mod merged;
mod message;
mod new_ticket;
mod quarantine;
mod receive;
mod routing;
mod screening;
mod senders;
mod store;
mod threading;

pub(in crate::mail) use company::CompanyMailHandler;
pub use receive::InboundMailHandler;
