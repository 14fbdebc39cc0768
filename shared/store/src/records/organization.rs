//! The keys that lead from a domain to its organization, and from an organization to its members.

use deskless_domain::id::CompanyId;
use deskless_domain::identity::mail_domain::MailDomain;
use deskless_domain::identity::organization::{Organization, OrganizationId};
use deskless_domain::identity::person::Person;

use super::config::config_item_by_value;
use super::tenant;
use crate::item::{ClaimOwner, IndexPartition};
use crate::{Key, ListQuery, Result, Table};

pub fn organization_by_domain(company: CompanyId, domain: &MailDomain) -> Key<ClaimOwner<OrganizationId>> {
    Key::at(config_item_by_value::<Organization>(company, Organization::DOMAINS, domain.as_str()).0)
}

/// An organization's members, oldest first.
pub fn organization_members(company: CompanyId, organization: OrganizationId) -> ListQuery<Person> {
    ListQuery::over_indexes([members(company, organization)])
}

/// The contacts at `domains` who are in no organization, and would join one that listed their domain.
pub fn contacts_at(company: CompanyId, domains: &[MailDomain]) -> ListQuery<Person> {
    ListQuery::over_indexes(domains.iter().map(|domain| at_domain(company, domain)))
}

/// The person's partition of [`organization_members`] or of [`contacts_at`], if they are in either list.
pub(super) fn index_partition(person: &Person) -> Option<IndexPartition> {
    let company = person.company?;
    match person.organization_id {
        Some(organization) => Some(members(company, organization)),
        None => person.organization_domain().map(|domain| at_domain(company, &domain)),
    }
}

fn members(company: CompanyId, organization: OrganizationId) -> IndexPartition {
    IndexPartition::new(4, format!("{}#ORGANIZATION#{organization}", tenant(company.number())))
}

fn at_domain(company: CompanyId, domain: &MailDomain) -> IndexPartition {
    IndexPartition::new(4, format!("{}#DOMAIN#{domain}", tenant(company.number())))
}

impl Table {
    /// The person numbers of an organization's newest members. It reads only the index, in one round trip.
    pub async fn member_numbers(
        &self,
        company: CompanyId,
        organization: OrganizationId,
        limit: usize,
    ) -> Result<Vec<u64>> {
        let list = organization_members(company, organization).newest_first();
        let (rows, _) = self.candidates(&list.plan, None, limit).await?;
        Ok(rows.iter().filter_map(|row| row.position.rsplit('#').next()?.parse().ok()).collect())
    }
}
