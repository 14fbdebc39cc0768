//! Importing tickets from another system.

mod tickets;

pub use tickets::{
    COMMENTS_PER_TICKET, Comparison, FILES_PER_BATCH, FILES_PER_TICKET, ImportedComment, ImportedField,
    ImportedFile, ImportedPerson, ImportedTicket, ImportedTickets, Outcome, TICKETS_PER_BATCH,
};
