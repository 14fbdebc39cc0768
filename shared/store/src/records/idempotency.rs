//! The keys of idempotency records and cached responses.
//!
//! Neither is protected. They can be found only by a digest that includes the caller, so nobody else can read
//! them.

use deskless_domain::id::{CompanyId, TicketId};
use deskless_domain::idempotency::{CachedResponse, IdempotencyRecord};
use deskless_domain::time::Time;

use super::ticket::partition_of;
use crate::{Key, Record};

pub fn idempotency_record(digest: &str) -> Key<IdempotencyRecord> {
    Key::new(format!("RECEIPT#{digest}"), "RECEIPT")
}

pub fn cached_response(ticket: TicketId, digest: &str) -> Key<CachedResponse> {
    Key::new(partition_of(ticket), format!("ANSWER#{digest}"))
}

impl Record for IdempotencyRecord {
    record!("receipt", open, version);

    fn key(&self) -> Key<Self> {
        idempotency_record(&self.digest)
    }

    fn tenant(&self) -> Option<CompanyId> {
        None
    }

    fn ttl(&self) -> Option<Time> {
        Some(self.expires_at)
    }
}

impl Record for CachedResponse {
    record!("first_answer", open);

    fn key(&self) -> Key<Self> {
        cached_response(self.resource.ticket(), &self.digest)
    }

    fn tenant(&self) -> Option<CompanyId> {
        None
    }

    fn ttl(&self) -> Option<Time> {
        Some(self.expires_at)
    }
}
