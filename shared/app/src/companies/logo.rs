//! Storing and reading the image of a company's logo.

use deskless_auth::policy::AccessDenied;
use deskless_domain::companies::branding::{BrandingFields, Logo, LogoId, LogoImage};
use deskless_domain::handle::Slug;
use deskless_domain::id::CompanyId;
use deskless_store::{Transaction, keys};

use crate::{RequestContext, Result};

/// Stages the image that `fields` sets or removes, if any.
pub(super) fn stage(
    transaction: &mut Transaction,
    company: CompanyId,
    fields: &BrandingFields,
) -> Result<()> {
    let Some(image) = fields.logo.get().cloned() else { return Ok(()) };
    Ok(transaction.overwrite(&Logo { company, image })?)
}

/// The present logo, and its id. Anyone may read it.
pub async fn read_logo(context: &RequestContext, slug: &Slug) -> Result<(LogoId, LogoImage)> {
    let context = context.anonymously();
    let mut work = context.begin();
    let company = work.company_access(slug).await?.1.public_company();
    let id = company.branding.logo.ok_or(AccessDenied::NotFound)?;
    let image = work.loader.get(keys::logo(company.id)).await?.and_then(|logo| logo.image);
    Ok((id, image.ok_or(AccessDenied::NotFound)?))
}
