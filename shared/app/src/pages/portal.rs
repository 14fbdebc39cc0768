use deskless_auth::Unauthenticated;
use deskless_auth::policy::{AccessDenied, CompanyAccess, PublicCompany};
use deskless_domain::companies::config::CompanyConfig;
use deskless_domain::handle::Slug;
use deskless_domain::identity::person::Person;

use crate::companies::config::load_config;
use crate::{RequestContext, Result};

/// What a company shows to its customers.
pub struct PortalData {
    pub company: PublicCompany,
    pub config: CompanyConfig,
    /// The contact or guest who is signed in.
    pub visitor: Option<Person>,
}

pub async fn portal(context: &RequestContext, slug: &Slug) -> Result<PortalData> {
    let mut work = context.begin();
    let company = work.loader.company_by_slug(slug).await?.ok_or(AccessDenied::NotFound)?;
    let visitor = work.optional_caller().await?.map(|caller| caller.person().clone());
    // A sign-in from when the slug was another company's counts for nothing, and so does an account's.
    if visitor.as_ref().is_some_and(|visitor| visitor.is_account() || visitor.company != Some(company.id())) {
        return Err(Unauthenticated::Invalid.into());
    }
    let access = CompanyAccess::new(None, Some(company))?;
    Ok(PortalData {
        company: access.public_company(),
        config: load_config(&mut work, &access).await?,
        visitor,
    })
}
