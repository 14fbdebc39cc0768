//! The data that every page of a company's customer portal needs.

use deskless_auth::Unauthenticated;
use deskless_auth::policy::{AccessDenied, CompanyAccess, PublicCompany};
use deskless_domain::companies::config::CompanyConfig;
use deskless_domain::handle::Slug;
use deskless_domain::identity::person::Person;
use deskless_domain::input::{Field, ValidationErrors};
use deskless_domain::locale::Locale;

use crate::companies::config::load_config;
use crate::identity::sessions::verify_link;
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
    // The portal refuses an account's session. It also refuses a session from when the slug belonged to
    // another company.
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

/// The language for a browser that asks for none of ours. It is that of the person to whom the link with `token` was
/// mailed, or else the visitor's, or else the company's.
pub async fn portal_language(context: &RequestContext, slug: &Slug, token: &Field<String>) -> Result<Locale> {
    let mut work = context.begin();
    let company = work.loader.company_by_slug(slug).await?.ok_or(AccessDenied::NotFound)?;
    let visitor = work.optional_caller().await.ok().flatten();
    let link = verify_link(&mut work, token, |_| true, &mut ValidationErrors::default()).await?;
    let recipient_language = link.and_then(|(_, recipient)| recipient.person().language);
    let visitor_language = visitor.and_then(|visitor| visitor.person().language);
    Ok(recipient_language.or(visitor_language).unwrap_or(company.public_company().language))
}
