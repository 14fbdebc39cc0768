//! The keys of email that is for no company.

use deskless_domain::id::CompanyId;
use deskless_domain::mail::unrouted::UnroutedMail;
use deskless_domain::time::Time;

use crate::item::{IndexEntry, IndexPartition};
use crate::{Key, ListQuery, Record};

/// Newest first.
pub fn unrouted_mail() -> ListQuery<UnroutedMail> {
    ListQuery::over_indexes([all()]).newest_first()
}

fn all() -> IndexPartition {
    IndexPartition::new(1, "UNROUTED")
}

impl Record for UnroutedMail {
    record!("unrouted_mail", protected);

    fn key(&self) -> Key<Self> {
        Key::new(format!("UNROUTED#{}", self.digest), "MAIL")
    }

    fn tenant(&self) -> Option<CompanyId> {
        None
    }

    fn index_entries(&self) -> Vec<IndexEntry> {
        vec![all().at(self.id.to_string())]
    }

    fn ttl(&self) -> Option<Time> {
        Some(self.expires_at())
    }
}
