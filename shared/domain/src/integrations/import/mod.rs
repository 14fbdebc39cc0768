//! Importing tickets from another system.
//!
//! - The *source* is the system that wrote a file, such as Zendesk.
//! - A *mapping* says which field a column holds, or what one of its values means.
//! - The *preview* shows how the files will be read, and the *report* what became of their rows.
//! - An *import job* reads uploaded files in the background.

pub mod job;
pub mod options;
pub mod preview;
pub mod report;
mod tickets;

pub use tickets::{
    COMMENTS_PER_TICKET, Comparison, FILES_PER_BATCH, FILES_PER_TICKET, ImportedComment, ImportedFile,
    ImportedTicket, ImportedTickets, Outcome, TICKETS_PER_BATCH,
};
