//! Listing and reading companies.

use deskless_auth::policy::{AccessDenied, Action, CompanyAccess, PublicCompany};
use deskless_domain::companies::Company;
use deskless_domain::handle::Slug;
use deskless_domain::id::IdRef;
use deskless_store::{keys, lists};

use crate::{PageRequest, Paginated, RequestContext, Result};

/// Lists every company for a superuser. Anyone else gets their own company, if their rank allows `action`.
pub async fn list(
    context: &RequestContext,
    action: Action,
    page_request: &PageRequest,
) -> Result<Paginated<Company>> {
    let caller = context.begin().caller().await?;
    if caller.may(Action::CrossCompanies) {
        let open = |company| CompanyAccess::new(Some(&caller), Some(company)).ok()?.company().ok().cloned();
        return context.list_page(&lists::companies(), page_request, open).await;
    }
    if !caller.may(action) || caller.person().company.is_none() {
        return Ok(Paginated::single_page([]));
    }
    Ok(Paginated::single_page([caller.own_company()?.company()?.clone()]))
}

pub async fn read(context: &RequestContext, slug: &Slug) -> Result<Company> {
    let (_, access) = context.begin().company_access(slug).await?;
    Ok(access.company()?.clone())
}

pub async fn read_own(context: &RequestContext) -> Result<Company> {
    Ok(context.begin().caller().await?.own_company()?.company()?.clone())
}

pub async fn read_public(context: &RequestContext, id: IdRef) -> Result<PublicCompany> {
    let company =
        context.begin().loader.get(keys::company(id)).await?.filter(|company| company.is_named_by(id));
    Ok(company.ok_or(AccessDenied::NotFound)?.public_company())
}
