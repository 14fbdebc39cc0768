//! The ids of imported comments and files. They are derived, so that every run of an import gives the same ones.
//!
//! Each is a UUIDv7 with the time of the comment. Its other bytes hold the fields of [`DerivedId`], and four bytes
//! that stand for the ticket. The ids therefore sort by time, and then by index.

use deskless_domain::tickets::Ticket;
use deskless_domain::time::Time;
use uuid::Uuid;

/// The rest of the generation's byte holds the UUID's variant.
const GENERATION_MASK: u8 = 0x3f;

#[derive(Clone, Copy)]
pub(super) enum Kind {
    Comment = 0,
    TicketFile = 1,
    CommentFile = 2,
}

#[derive(Clone, Copy)]
pub(super) struct DerivedId {
    /// The ticket's `import_generation` when the comment was imported. A replaced file must get a new id, because
    /// the job that deletes the old one may run after the new one is uploaded.
    pub generation: u8,
    pub index: usize,
}

impl DerivedId {
    pub fn to_uuid(self, ticket: &Ticket, kind: Kind, at: Time) -> Uuid {
        let mut rest = [0; 10];
        rest[1] = kind as u8;
        rest[2] = self.generation & GENERATION_MASK;
        rest[3..6].copy_from_slice(&(self.index as u32).to_be_bytes()[1..]);
        rest[6..].copy_from_slice(&ticket_bytes(ticket));
        let millis = (at.micros() / 1000).try_into().unwrap_or(0);
        uuid::Builder::from_unix_timestamp_millis(millis, &rest).into_uuid()
    }

    /// `None` if `id` belongs to a comment or file that was not imported.
    pub fn of(ticket: &Ticket, id: Uuid) -> Option<Self> {
        let [.., generation, high, middle, low, a, b, c, d] = id.into_bytes();
        let index = u32::from_be_bytes([0, high, middle, low]) as usize;
        ([a, b, c, d] == ticket_bytes(ticket))
            .then_some(Self { generation: generation & GENERATION_MASK, index })
    }
}

fn ticket_bytes(ticket: &Ticket) -> [u8; 4] {
    (ticket.number() as u32 ^ ticket.company.number() as u32).to_be_bytes()
}
