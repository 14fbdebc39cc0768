//! Setting up what a company's tickets can have. Each kind of entry says how it is made and edited;
//! the rest is alike for all.

mod departments;
mod fields;
mod issue_types;
mod sla_policies;

pub use departments::DepartmentInput;
use deskless_auth::policy::{AccessDenied, Action, CompanyAccess};
use deskless_domain::companies::config::{CompanyConfig, ConfigEntry};
use deskless_domain::events::{EventKind, NewEvent};
use deskless_domain::handle::Slug;
use deskless_domain::id::CompanyId;
use deskless_domain::input::{Field, ValidationErrors};
use deskless_domain::time::Time;
use deskless_store::keys;
use uuid::Uuid;

use crate::context::{UnitOfWork, retry_on_conflict};
use crate::{PageRequest, Paginated, RequestContext, Result};

pub use fields::FieldInput;
pub use issue_types::{IssueTypeInput, retire};
pub use sla_policies::SlaPolicyInput;

/// A kind of entry, with its rules of access and its events.
pub trait ConfigResource: ConfigEntry {
    const READ: Action;
    const CREATED: EventKind;
    const UPDATED: EventKind;
    const DELETED: EventKind;

    /// Removes the other entries that mean nothing once this one is deleted.
    fn remove_dependents(&self, _: &mut CompanyConfig) {}
}

/// The fields of a request that makes or edits an entry.
pub trait ConfigInput: Sync {
    type Entry: ConfigResource;

    /// A new entry, for [`Draft::apply`] to fill in.
    fn start(&self, now: Time) -> Self::Entry;

    /// Writes the fields that were sent onto `entry`, which may be one of `directory`'s own.
    fn apply(&self, entry: &mut Self::Entry, config: &CompanyConfig, errors: &mut ValidationErrors);
}

/// An entry with the company that it belongs to.
pub struct ConfigView<T> {
    pub company: CompanyId,
    pub entry: T,
}

/// `company` is the caller's own unless named, here and below. Entries come oldest first.
pub async fn list<T: ConfigResource>(
    context: &RequestContext,
    company: &Field<Slug>,
    page_request: &PageRequest,
) -> Result<Paginated<ConfigView<T>>> {
    let (_, config) = authorize_and_load_config(&mut context.begin(), company, T::READ).await?;
    let entries = context.page_of(T::all(&config).clone(), T::uuid, page_request)?;
    Ok(entries.map(|entry| ConfigView { company: config.company, entry }))
}

pub async fn read<T: ConfigResource>(
    context: &RequestContext,
    company: &Field<Slug>,
    id: Uuid,
) -> Result<ConfigView<T>> {
    let (_, config) = authorize_and_load_config(&mut context.begin(), company, T::READ).await?;
    Ok(ConfigView { company: config.company, entry: config.find(id).cloned().ok_or(AccessDenied::NotFound)? })
}

pub async fn create<D: ConfigInput>(
    context: &RequestContext,
    company: &Field<Slug>,
    draft: &D,
) -> Result<ConfigView<D::Entry>> {
    put(context, company, draft, None).await
}

pub async fn edit<D: ConfigInput>(
    context: &RequestContext,
    company: &Field<Slug>,
    id: Uuid,
    draft: &D,
) -> Result<ConfigView<D::Entry>> {
    put(context, company, draft, Some(id)).await
}

pub async fn delete<T: ConfigResource>(
    context: &RequestContext,
    company: &Field<Slug>,
    id: Uuid,
) -> Result<()> {
    retry_on_conflict(|| async {
        let mut work = context.begin();
        let (access, before) = authorize_and_load_config(&mut work, company, Action::ManageConfig).await?;
        let entry: &T = before.find(id).ok_or(AccessDenied::NotFound)?;
        let mut after = before.clone();
        T::all_mut(&mut after).retain(|other| other.uuid() != id);
        entry.remove_dependents(&mut after);
        let events = NewEvent::for_config(T::DELETED, before.company, id, Some(entry), None);
        save_config(&work, &access, &before, after, events).await
    })
    .await
}

async fn put<D: ConfigInput>(
    context: &RequestContext,
    company: &Field<Slug>,
    draft: &D,
    id: Option<Uuid>,
) -> Result<ConfigView<D::Entry>> {
    retry_on_conflict(|| async {
        let (mut work, mut errors) = (context.begin(), ValidationErrors::default());
        let (access, before) = authorize_and_load_config(&mut work, company, Action::ManageConfig).await?;
        let stored = id.map(|id| before.find::<D::Entry>(id).ok_or(AccessDenied::NotFound)).transpose()?;
        let mut entry = stored.cloned().unwrap_or_else(|| draft.start(work.now));
        draft.apply(&mut entry, &before, &mut errors);
        errors.finish()?;

        if stored != Some(&entry) {
            let mut after = before.clone();
            after.put(entry.clone()).map_err(|error| ValidationErrors::one("company", error))?;
            let kind = if stored.is_some() { D::Entry::UPDATED } else { D::Entry::CREATED };
            let events = NewEvent::for_config(kind, before.company, entry.uuid(), stored, Some(&entry));
            save_config(&work, &access, &before, after, events).await?;
        }
        Ok(ConfigView { company: before.company, entry })
    })
    .await
}

pub(crate) async fn load_config(work: &mut UnitOfWork<'_>, access: &CompanyAccess) -> Result<CompanyConfig> {
    Ok(access.company_config(work.loader.get(keys::company_config(access.company_id())).await?))
}

pub(crate) async fn authorize_and_load_config(
    work: &mut UnitOfWork<'_>,
    company: &Field<Slug>,
    action: Action,
) -> Result<(CompanyAccess, CompanyConfig)> {
    work.context.company_hint().into_iter().for_each(|own| work.loader.prefetch(keys::company_config(own)));
    let access = work.require_company_access(company, action).await?;
    let config = load_config(work, &access).await?;
    Ok((access, config))
}

async fn save_config(
    work: &UnitOfWork<'_>,
    access: &CompanyAccess,
    before: &CompanyConfig,
    mut after: CompanyConfig,
    events: NewEvent,
) -> Result<()> {
    let mut transaction = work.transaction(access.allow(Action::ManageConfig)?);
    transaction.upsert(before, &mut after)?;
    work.commit(transaction, [events]).await
}
