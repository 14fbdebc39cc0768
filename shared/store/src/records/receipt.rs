//! Both are found only by a digest that takes in the caller, which is all the permission they need.

use deskless_domain::id::{CompanyId, TicketId};
use deskless_domain::receipt::{CachedResponse, IdempotencyRecord};
use deskless_domain::time::Time;

use super::ticket::partition_of;
use crate::{Key, Record};

pub fn receipt(digest: &str) -> Key<IdempotencyRecord> {
    Key::new(format!("RECEIPT#{digest}"), "RECEIPT")
}

pub fn first_answer(ticket: TicketId, digest: &str) -> Key<CachedResponse> {
    Key::new(partition_of(ticket), format!("ANSWER#{digest}"))
}

impl Record for IdempotencyRecord {
    record!("receipt", open, version);

    fn key(&self) -> Key<Self> {
        receipt(&self.digest)
    }

    fn tenant(&self) -> Option<CompanyId> {
        None
    }

    fn keep_until(&self) -> Option<Time> {
        Some(self.expires_at)
    }
}

impl Record for CachedResponse {
    record!("first_answer", open);

    fn key(&self) -> Key<Self> {
        first_answer(self.resource.ticket(), &self.digest)
    }

    fn tenant(&self) -> Option<CompanyId> {
        None
    }

    fn keep_until(&self) -> Option<Time> {
        Some(self.expires_at)
    }
}
