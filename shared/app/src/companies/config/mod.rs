//! Listing, creating, editing and deleting config resources, for every kind alike.
//!
//! A kind implements `ConfigResource` and `ConfigInput` in the domain crate, and needs no code here. In each
//! use case, `company` is the caller's own unless it is named.

mod own_item;
mod shared_item;

use deskless_auth::policy::{AccessDenied, Action, CompanyAccess};
use deskless_domain::companies::config::{CompanyConfig, ConfigInput, ConfigResource, Storage};
use deskless_domain::events::NewEvent;
use deskless_domain::handle::Slug;
use deskless_domain::id::CompanyId;
use deskless_domain::input::{Field, ValidationErrors};
use deskless_store::keys;
use uuid::Uuid;

use crate::context::{UnitOfWork, retry_on_conflict};
use crate::{PageRequest, Paginated, RequestContext, Result};

pub(crate) use own_item::{
    delete_as_system, stage_count, stage_delete as stage_delete_own_item, stage_put as stage_own_item,
};
pub(crate) use shared_item::load_config;

/// A resource with the company that it belongs to.
pub struct ConfigView<T> {
    pub company: CompanyId,
    pub resource: T,
}

/// Oldest first.
pub async fn list<T: ConfigResource>(
    context: &RequestContext,
    company: &Field<Slug>,
    page_request: &PageRequest,
) -> Result<Paginated<ConfigView<T>>> {
    let mut work = context.begin();
    let access = authorize::<T>(&mut work, company, Action::to_read::<T>()).await?;
    let page = match T::STORAGE {
        Storage::Shared { .. } => shared_item::list(&mut work, &access, page_request).await?,
        Storage::OwnItem(_) => own_item::list(&work, &access, page_request).await?,
    };
    Ok(page.map(|resource| ConfigView { company: access.company_id(), resource }))
}

pub async fn read<T: ConfigResource>(
    context: &RequestContext,
    company: &Field<Slug>,
    id: Uuid,
) -> Result<ConfigView<T>> {
    let mut work = context.begin();
    let access = authorize::<T>(&mut work, company, Action::to_read::<T>()).await?;
    let resource = load(&mut work, &access, id).await?;
    Ok(ConfigView { company: access.company_id(), resource })
}

pub async fn create<I: ConfigInput>(
    context: &RequestContext,
    company: &Field<Slug>,
    input: &I,
) -> Result<ConfigView<I::Resource>> {
    save(context, company, None, input).await
}

pub async fn edit<I: ConfigInput>(
    context: &RequestContext,
    company: &Field<Slug>,
    id: Uuid,
    input: &I,
) -> Result<ConfigView<I::Resource>> {
    save(context, company, Some(id), input).await
}

pub async fn delete<T: ConfigResource>(
    context: &RequestContext,
    company: &Field<Slug>,
    id: Uuid,
) -> Result<()> {
    retry_on_conflict(|| async {
        let mut work = context.begin();
        let access = authorize::<T>(&mut work, company, Action::ManageConfig).await?;
        let resource: T = load(&mut work, &access, id).await?;
        let mut transaction = work.transaction(access.allow(Action::ManageConfig)?);
        match T::STORAGE {
            Storage::Shared { .. } => {
                shared_item::stage_delete(&mut work, &mut transaction, &access, &resource).await?
            }
            Storage::OwnItem(_) => {
                own_item::stage_delete::<T>(&mut work, &mut transaction, &access, id).await?
            }
        }
        let event = NewEvent::for_config(T::DELETED, access.company_id(), id, Some(&resource), None);
        work.commit(transaction, [event]).await
    })
    .await
}

/// Edits the resource with `id`, or creates one.
async fn save<T: ConfigResource>(
    context: &RequestContext,
    company: &Field<Slug>,
    id: Option<Uuid>,
    input: &impl ConfigInput<Resource = T>,
) -> Result<ConfigView<T>> {
    let action =
        if id.is_some() && input.is_edit_for_agents() { Action::WorkTickets } else { Action::ManageConfig };
    retry_on_conflict(|| async {
        let mut work = context.begin();
        let (access, config) = authorize_and_load_config(&mut work, company, action).await?;
        let company = access.company_id();
        let before: Option<T> = match id {
            Some(id) => Some(load(&mut work, &access, id).await?),
            None => None,
        };

        let mut errors = ValidationErrors::default();
        let mut resource = before.clone().unwrap_or_else(|| input.blank(work.now));
        input.apply(&mut resource, &config, &mut errors);
        own_item::check_unique(&mut work, company, &resource, &mut errors).await?;
        errors.finish()?;
        if before.as_ref() == Some(&resource) {
            return Ok(ConfigView { company, resource });
        }

        let mut transaction = work.transaction(access.allow(action)?);
        match T::STORAGE {
            Storage::Shared { .. } => shared_item::stage_put(&mut transaction, &config, resource.clone())?,
            Storage::OwnItem(_) => {
                own_item::stage_put(&mut work.loader, &mut transaction, &access, resource.clone()).await?
            }
        }
        let kind = if before.is_some() { T::UPDATED } else { T::CREATED };
        let event = NewEvent::for_config(kind, company, resource.uuid(), before.as_ref(), Some(&resource));
        work.commit(transaction, [event]).await?;
        Ok(ConfigView { company, resource })
    })
    .await
}

async fn load<T: ConfigResource>(work: &mut UnitOfWork<'_>, access: &CompanyAccess, id: Uuid) -> Result<T> {
    match T::STORAGE {
        Storage::Shared { .. } => {
            Ok(load_config(work, access).await?.find(id).cloned().ok_or(AccessDenied::NotFound)?)
        }
        Storage::OwnItem(_) => Ok(own_item::load(work, access, id).await?.resource),
    }
}

/// Reads the shared item along with the caller, but only for a kind that is stored in it.
async fn authorize<T: ConfigResource>(
    work: &mut UnitOfWork<'_>,
    company: &Field<Slug>,
    action: Action,
) -> Result<CompanyAccess> {
    if let Storage::Shared { .. } = T::STORAGE {
        prefetch_own_config(work);
    }
    work.require_company_access(company, action).await
}

pub(crate) async fn authorize_and_load_config(
    work: &mut UnitOfWork<'_>,
    company: &Field<Slug>,
    action: Action,
) -> Result<(CompanyAccess, CompanyConfig)> {
    prefetch_own_config(work);
    let access = work.require_company_access(company, action).await?;
    let config = load_config(work, &access).await?;
    Ok((access, config))
}

/// Queues the shared item of the company that the caller's token names.
pub(crate) fn prefetch_own_config(work: &mut UnitOfWork<'_>) {
    if let Some(company) = work.context.company_hint() {
        work.loader.prefetch(keys::company_config(company));
    }
}
