//! The keys of suppressed addresses.

use deskless_auth::keyring::fingerprint;
use deskless_domain::handle::{Email, Handle};
use deskless_domain::id::CompanyId;
use deskless_domain::mail::suppression::{Suppression, SuppressionId};

use super::tenant;
use crate::item::{Claim, PrimaryKey};
use crate::{Key, ListQuery, Record};

pub(super) fn partition(company: CompanyId) -> String {
    format!("{}#SUPPRESSED", tenant(company.number()))
}

pub fn suppression(company: CompanyId, id: SuppressionId) -> Key<Suppression> {
    Key::new(partition(company), format!("SUPPRESSION#{id}"))
}

/// The claim is a copy of the record, so that the check before each email is one read.
pub fn suppression_by_address(company: CompanyId, address: &Email) -> Key<Suppression> {
    suppression_by_digest(company, &fingerprint(&address.normalized()))
}

/// `digest` is the fingerprint of the address in lower case.
pub fn suppression_by_digest(company: CompanyId, digest: &str) -> Key<Suppression> {
    Key::at(PrimaryKey::claim(format!("{}#{digest}", partition(company))))
}

/// Newest first.
pub fn suppressions(company: CompanyId) -> ListQuery<Suppression> {
    ListQuery::with_prefix(partition(company), "SUPPRESSION#").newest_first()
}

impl Record for Suppression {
    record!("suppression", protected);

    fn key(&self) -> Key<Self> {
        suppression(self.company, self.id)
    }

    fn tenant(&self) -> Option<CompanyId> {
        Some(self.company)
    }

    fn claims(&self) -> Vec<Claim> {
        vec![Claim { key: suppression_by_address(self.company, &self.address).0, owner: None }]
    }
}
