//! Finding organizations and their members. Creating, editing and deleting one is `companies::config`'s job.

use std::collections::HashSet;

use deskless_auth::policy::{Action, CompanyAccess};
use deskless_domain::id::CompanyId;
use deskless_domain::identity::organization::{Organization, OrganizationId};
use deskless_domain::identity::person::Person;
use deskless_domain::identity::search::normalize;
use deskless_domain::input::Field;
use deskless_store::{BatchLoader, Table, keys, lists};

use crate::{RequestContext, Result};

/// The keys of this many members fit in one response from the index.
const MAX_FILTERED_MEMBERS: usize = 5000;

/// The organizations of the caller's company whose name or a domain contains `text`, in the order of their
/// names. It reads all of the company's organizations, which are limited in number.
pub async fn search(context: &RequestContext, text: &str) -> Result<Vec<Organization>> {
    let access = context.begin().require_company_access(&Field::default(), Action::WorkTickets).await?;
    let stored = context.app.table.all(&lists::config_items::<Organization>(access.company_id())).await?;
    let text = normalize(text.trim());
    let matches = |organization: &Organization| {
        normalize(organization.name.as_str()).contains(&text)
            || organization.domains.0.iter().any(|domain| domain.as_str().contains(&text))
    };
    let all = stored.into_iter().filter_map(|item| Some(access.config_item(Some(item)).ok()?.resource));
    let mut found: Vec<_> = all.filter(matches).collect();
    found.sort_by_cached_key(|organization| normalize(organization.name.as_str()));
    Ok(found)
}

/// The organization of the caller's company that has this name, in any letter case.
pub async fn find_by_name(context: &RequestContext, name: &str) -> Result<Option<OrganizationId>> {
    let mut work = context.begin();
    let access = work.require_company_access(&Field::default(), Action::WorkTickets).await?;
    let claim = keys::config_item_by_name::<Organization>(access.company_id(), name);
    Ok(work.loader.claim_owner(claim).await?.map(OrganizationId::from))
}

/// The person numbers of an organization's newest members, in one round trip. Only staff get any.
pub(crate) async fn member_numbers(
    table: &Table,
    access: &CompanyAccess,
    organization: OrganizationId,
) -> Result<HashSet<u64>> {
    if !access.is_staff() {
        return Ok(HashSet::new());
    }
    Ok(table
        .member_numbers(access.company_id(), organization, MAX_FILTERED_MEMBERS)
        .await?
        .into_iter()
        .collect())
}

pub(crate) fn prefetch(loader: &mut BatchLoader, company: CompanyId, id: Option<OrganizationId>) {
    if let Some(id) = id {
        loader.prefetch(keys::config_item::<Organization>(company, id.uuid()));
    }
}

/// `None` also for an organization that was just deleted, and is still on its members.
pub(crate) async fn load(
    loader: &mut BatchLoader<'_>,
    access: &CompanyAccess,
    id: Option<OrganizationId>,
) -> Result<Option<Organization>> {
    let Some(id) = id else { return Ok(None) };
    let item = loader.get(keys::config_item::<Organization>(access.company_id(), id.uuid())).await?;
    Ok(access.config_item(item).ok().map(|item| item.resource))
}

/// Puts a contact in the organization that lists their domain, or in none. What staff have chosen stays.
pub(crate) async fn join_by_domain(loader: &mut BatchLoader<'_>, person: &mut Person) -> Result<()> {
    if !person.organization_is_chosen {
        person.organization_id = match person.company.zip(person.organization_domain()) {
            Some((company, domain)) => {
                loader.claim_owner(keys::organization_by_domain(company, &domain)).await?
            }
            None => None,
        };
    }
    Ok(())
}
