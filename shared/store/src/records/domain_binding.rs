//! The keys of the bindings between sending domains and companies.

use deskless_domain::id::CompanyId;
use deskless_domain::identity::mail_domain::MailDomain;
use deskless_domain::mail::sending_domain::DomainBinding;

use crate::item::{Claim, PrimaryKey};
use crate::{Key, ListQuery, Record};

/// This partition is not purged with its company. A job first deletes the domain at the mail provider, and then the
/// binding.
fn partition(company: CompanyId) -> String {
    format!("{}#DOMAINS", super::tenant(company.number()))
}

/// The claim is a copy of the binding.
pub fn domain_binding(domain: &MailDomain) -> Key<DomainBinding> {
    Key::at(PrimaryKey::claim(format!("SENDING_DOMAIN#{domain}")))
}

pub fn domain_bindings(company: CompanyId) -> ListQuery<DomainBinding> {
    ListQuery::with_prefix(partition(company), "DOMAIN#")
}

impl Record for DomainBinding {
    record!("domain_binding", protected);

    fn key(&self) -> Key<Self> {
        Key::new(partition(self.company), format!("DOMAIN#{}", self.domain))
    }

    /// A binding is deleted after its company, when there is no audit log left to take an event.
    fn tenant(&self) -> Option<CompanyId> {
        None
    }

    fn claims(&self) -> Vec<Claim> {
        vec![Claim { key: domain_binding(&self.domain).0, owner: None }]
    }
}
