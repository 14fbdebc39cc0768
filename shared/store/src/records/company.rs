//! The keys of companies, and the partitions that belong to a company.

use deskless_domain::companies::Company;
use deskless_domain::companies::branding::Logo;
use deskless_domain::handle::{Handle, Slug};
use deskless_domain::id::{CompanyId, IdRef};

use super::{counters, email_link, tenant};
use crate::item::{Claim, IndexEntry, IndexPartition, PrimaryKey};
use crate::{Key, ListQuery, PeopleGroup, Record};

/// The key contains only the id's number, so check the result against a UUID with `is_named_by`.
pub fn company(company: impl Into<IdRef>) -> Key<Company> {
    Key::new(tenant(company.into().number()), "COMPANY")
}

/// The slug's claim is a copy of the company, so a request that gives a slug needs no second read.
pub fn company_by_slug(slug: &Slug) -> Key<Company> {
    Key::at(PrimaryKey::claim(format!("SLUG#{}", slug.normalized())))
}

pub fn logo(company: CompanyId) -> Key<Logo> {
    Key::new(logo_partition(company), "LOGO")
}

/// Reading a large image must not use up the capacity of the partition that every request reads.
fn logo_partition(company: CompanyId) -> String {
    format!("{}#LOGO", tenant(company.number()))
}

/// Every company, oldest first.
pub fn companies() -> ListQuery<Company> {
    ListQuery::over_indexes([all()])
}

fn all() -> IndexPartition {
    IndexPartition::new(1, "COMPANIES")
}

/// The partition of a company's events, other than those of its tickets.
pub(super) fn log_partition(company: CompanyId) -> String {
    format!("{}#LOG", tenant(company.number()))
}

/// The company-wide partitions that are purged when the company is deleted.
pub(crate) fn partitions(company: CompanyId) -> Vec<String> {
    let own = [
        tenant(company.number()),
        log_partition(company),
        logo_partition(company),
        super::article::partition(company),
        crate::reports::partition(company.number()),
        super::config::partition(company.number()),
        super::config::resources_partition(company),
        super::view::partition(company),
        super::import::partition(company),
        super::sso::partition(company),
        super::suppression::partition(company),
        email_link::invitations_partition(company.number()),
    ];
    own.into_iter()
        .chain(PeopleGroup::ALL.iter().map(|group| super::person::search_partition(company, *group)))
        .chain(super::integration::delivery_partitions(company))
        .chain(super::automation::partitions(company))
        .chain(super::queue::partitions(company))
        .chain(counters::partitions(company.number()))
        .chain(crate::search::partitions(company))
        .collect()
}

impl Record for Company {
    record!("company", protected, version);

    fn key(&self) -> Key<Self> {
        company(self.id)
    }

    fn tenant(&self) -> Option<CompanyId> {
        Some(self.id)
    }

    fn index_entries(&self) -> Vec<IndexEntry> {
        vec![all().at(format!("{}#{}", self.created_at, self.id.number()))]
    }

    fn claims(&self) -> Vec<Claim> {
        vec![Claim { key: company_by_slug(&self.slug).0, owner: None }]
    }
}

impl Record for Logo {
    record!("logo", open);

    fn key(&self) -> Key<Self> {
        logo(self.company)
    }

    fn tenant(&self) -> Option<CompanyId> {
        Some(self.company)
    }
}
