//! The steps that process an inbound message. `receive` puts them in order, so start reading there.

mod attachments;
mod company;
mod delivery_report;
mod message;
mod quarantine;
mod receive;
mod routing;
mod threading;
mod to_ticket;

pub(in crate::mail) use company::CompanyMailHandler;
pub use receive::InboundMailHandler;
