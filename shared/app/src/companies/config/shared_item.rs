//! The config resources that are stored together in a company's shared item.

use deskless_auth::policy::CompanyAccess;
use deskless_domain::companies::config::{CompanyConfig, ConfigResource};
use deskless_domain::input::ValidationErrors;
use deskless_store::{Transaction, keys};

use crate::context::UnitOfWork;
use crate::{PageRequest, Paginated, Result};

/// As much of the shared item as the caller may read.
pub(crate) async fn load_config(work: &mut UnitOfWork<'_>, access: &CompanyAccess) -> Result<CompanyConfig> {
    Ok(access.company_config(work.loader.get(keys::company_config(access.company_id())).await?))
}

pub(super) async fn list<T: ConfigResource>(
    work: &mut UnitOfWork<'_>,
    access: &CompanyAccess,
    page_request: &PageRequest,
) -> Result<Paginated<T>> {
    let config = load_config(work, access).await?;
    work.context.page_of(config.all().to_vec(), T::uuid, page_request)
}

pub(super) fn stage_put(
    transaction: &mut Transaction,
    before: &CompanyConfig,
    resource: impl ConfigResource,
) -> Result<()> {
    let mut after = before.clone();
    after.put(resource).map_err(|error| ValidationErrors::one("company", error))?;
    Ok(transaction.upsert(before, &mut after)?)
}

pub(super) async fn stage_delete(
    work: &mut UnitOfWork<'_>,
    transaction: &mut Transaction,
    access: &CompanyAccess,
    resource: &impl ConfigResource,
) -> Result<()> {
    let before = load_config(work, access).await?;
    let mut after = before.clone();
    after.remove(resource);
    Ok(transaction.update(&before, &mut after)?)
}
