//! The config resources that are stored as one item each.

use deskless_auth::policy::CompanyAccess;
use deskless_domain::SourceItem;
use deskless_domain::companies::config::{ConfigItem, ConfigResource};
use deskless_domain::events::NewEvent;
use deskless_domain::id::CompanyId;
use deskless_domain::input::{FieldError, ValidationErrors};
use deskless_store::{BatchLoader, ConfigCount, Record, Transaction, keys, lists};
use uuid::Uuid;

use crate::context::UnitOfWork;
use crate::{PageRequest, Paginated, Result, Worker};

pub(super) async fn list<T: ConfigResource>(
    work: &UnitOfWork<'_>,
    access: &CompanyAccess,
    page_request: &PageRequest,
) -> Result<Paginated<T>> {
    let authorize = |item| access.config_item(Some(item)).ok().map(|item| item.resource);
    work.context.list_page(&lists::config_items::<T>(access.company_id()), page_request, authorize).await
}

pub(super) async fn load<T: ConfigResource>(
    work: &mut UnitOfWork<'_>,
    access: &CompanyAccess,
    id: Uuid,
) -> Result<ConfigItem<T>> {
    Ok(access.config_item(work.loader.get(keys::config_item::<T>(access.company_id(), id)).await?)?)
}

/// This check only attaches the errors to their fields. The claims in the transaction are what keeps the name
/// and the values unique.
pub(super) async fn check_unique<T: ConfigResource>(
    work: &mut UnitOfWork<'_>,
    company: CompanyId,
    resource: &T,
    errors: &mut ValidationErrors,
) -> Result<()> {
    let name = resource
        .unique_name()
        .map(|(field, name)| (field, keys::config_item_by_name::<T>(company, name), FieldError::Taken));
    let values = resource.unique_values().into_iter().map(|(field, value)| {
        let error = FieldError::other(format!("{value} already belongs to another of your {}.", T::PLURAL));
        (field, keys::config_item_by_value::<T>(company, field, value), error)
    });
    let claims: Vec<_> = name.into_iter().chain(values).collect();
    claims.iter().for_each(|(_, key, _)| work.loader.prefetch(key.clone()));
    for (field, key, error) in claims {
        if work.loader.claim_owner(key).await?.is_some_and(|owner| owner != resource.uuid()) {
            errors.add(field, error);
        }
    }
    Ok(())
}

pub(crate) async fn stage_put<T: ConfigResource>(
    loader: &mut BatchLoader<'_>,
    transaction: &mut Transaction,
    access: &CompanyAccess,
    resource: T,
) -> Result<()> {
    let company = access.company_id();
    if let Some(stored) = loader.get(keys::config_item::<T>(company, resource.uuid())).await? {
        let before = access.config_item(Some(stored))?;
        return Ok(transaction.update(&before, &mut ConfigItem { resource, ..before.clone() })?);
    }
    if stage_count(loader, transaction, ConfigCount::zero::<T>(company), 1).await? > T::MAX {
        return Err(ValidationErrors::one("company", T::limit_error()).into());
    }
    Ok(transaction.create(&ConfigItem { company, version: 0, source: SourceItem::default(), resource })?)
}

pub(crate) async fn stage_delete<T: ConfigResource>(
    work: &mut UnitOfWork<'_>,
    transaction: &mut Transaction,
    access: &CompanyAccess,
    id: Uuid,
) -> Result<()> {
    transaction.delete(&load::<T>(work, access, id).await?)?;
    stage_count(&mut work.loader, transaction, ConfigCount::zero::<T>(access.company_id()), -1)
        .await
        .map(drop)
}

/// Deletes a resource on behalf of a background job, if it still exists.
pub(crate) async fn delete_as_system<T: ConfigResource>(
    worker: &Worker,
    company: CompanyId,
    id: Uuid,
) -> Result<()> {
    let Some(item) = worker.read(keys::config_item::<T>(company, id)).await? else { return Ok(()) };
    let mut transaction = worker.transaction(Some(company));
    transaction.delete(&item)?;
    stage_count(&mut worker.table.loader(), &mut transaction, ConfigCount::zero::<T>(company), -1).await?;
    let event = NewEvent::for_config(T::DELETED, company, id, Some(&item.resource), None);
    Ok(worker.table.commit(transaction, [event]).await?)
}

/// Adds `difference` to the count that starts as `zero`, and returns the new count.
pub(crate) async fn stage_count(
    loader: &mut BatchLoader<'_>,
    transaction: &mut Transaction,
    zero: ConfigCount,
    difference: isize,
) -> Result<usize> {
    let before = loader.get(zero.key()).await?.unwrap_or(zero);
    let mut after = before.clone();
    after.count = before.count.saturating_add_signed(difference);
    transaction.upsert(&before, &mut after)?;
    Ok(after.count)
}
