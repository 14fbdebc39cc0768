//! Setting up what a company's tickets can have. Each kind of entry says how it is made and edited;
//! the rest is alike for all.

mod departments;
mod fields;
mod issue_types;
mod sla_policies;

pub use departments::DepartmentDraft;
use deskless_auth::policy::{AccessDenied, Action, CompanyAccess};
use deskless_domain::directory::{CompanyConfig, ConfigEntry};
use deskless_domain::event::{EventKind, NewEvent};
use deskless_domain::handle::Slug;
use deskless_domain::id::CompanyId;
use deskless_domain::input::{Field, ValidationErrors};
use deskless_domain::time::Time;
use deskless_store::keys;
use uuid::Uuid;

use crate::call::{Attempt, retrying};
use crate::{Call, Listed, Paging, Result};

pub use fields::FieldDraft;
pub use issue_types::{IssueTypeDraft, retire};
pub use sla_policies::SlaPolicyDraft;

/// A kind of entry, with its rules of access and its events.
pub trait Kept: ConfigEntry {
    const READ: Action;
    const CREATED: EventKind;
    const UPDATED: EventKind;
    const DELETED: EventKind;

    /// Removes the other entries that mean nothing once this one is deleted.
    fn remove_dependents(&self, _: &mut CompanyConfig) {}
}

/// The fields of a request that makes or edits an entry.
pub trait Draft: Sync {
    type Entry: Kept;

    /// A new entry, for [`Draft::apply`] to fill in.
    fn start(&self, now: Time) -> Self::Entry;

    /// Writes the fields that were sent onto `entry`, which may be one of `directory`'s own.
    fn apply(&self, entry: &mut Self::Entry, config: &CompanyConfig, errors: &mut ValidationErrors);
}

/// An entry with the company that it belongs to.
pub struct Owned<T> {
    pub company: CompanyId,
    pub entry: T,
}

/// `company` is the caller's own unless named, here and below. Entries come oldest first.
pub async fn list<T: Kept>(call: &Call, company: &Field<Slug>, paging: &Paging) -> Result<Listed<Owned<T>>> {
    let (_, config) = call.attempt().directory_for(company, T::READ).await?;
    let entries = call.list_of(T::all(&config).clone(), T::uuid, paging)?;
    Ok(entries.map(|entry| Owned { company: config.company, entry }))
}

pub async fn read<T: Kept>(call: &Call, company: &Field<Slug>, id: Uuid) -> Result<Owned<T>> {
    let (_, config) = call.attempt().directory_for(company, T::READ).await?;
    Ok(Owned { company: config.company, entry: config.find(id).cloned().ok_or(AccessDenied::NotFound)? })
}

pub async fn create<D: Draft>(call: &Call, company: &Field<Slug>, draft: &D) -> Result<Owned<D::Entry>> {
    put(call, company, draft, None).await
}

pub async fn edit<D: Draft>(
    call: &Call,
    company: &Field<Slug>,
    id: Uuid,
    draft: &D,
) -> Result<Owned<D::Entry>> {
    put(call, company, draft, Some(id)).await
}

pub async fn delete<T: Kept>(call: &Call, company: &Field<Slug>, id: Uuid) -> Result<()> {
    retrying(|| async {
        let mut attempt = call.attempt();
        let (access, before) = attempt.directory_for(company, Action::ManageConfig).await?;
        let entry: &T = before.find(id).ok_or(AccessDenied::NotFound)?;
        let mut after = before.clone();
        T::all_mut(&mut after).retain(|other| other.uuid() != id);
        entry.remove_dependents(&mut after);
        let events = NewEvent::for_config(T::DELETED, before.company, id, Some(entry), None);
        attempt.save_directory(&access, &before, after, events).await
    })
    .await
}

async fn put<D: Draft>(
    call: &Call,
    company: &Field<Slug>,
    draft: &D,
    id: Option<Uuid>,
) -> Result<Owned<D::Entry>> {
    retrying(|| async {
        let (mut attempt, mut errors) = (call.attempt(), ValidationErrors::default());
        let (access, before) = attempt.directory_for(company, Action::ManageConfig).await?;
        let stored = id.map(|id| before.find::<D::Entry>(id).ok_or(AccessDenied::NotFound)).transpose()?;
        let mut entry = stored.cloned().unwrap_or_else(|| draft.start(attempt.now));
        draft.apply(&mut entry, &before, &mut errors);
        errors.finish()?;

        if stored != Some(&entry) {
            let mut after = before.clone();
            after.put(entry.clone()).map_err(|error| ValidationErrors::one("company", error))?;
            let kind = if stored.is_some() { D::Entry::UPDATED } else { D::Entry::CREATED };
            let events = NewEvent::for_config(kind, before.company, entry.uuid(), stored, Some(&entry));
            attempt.save_directory(&access, &before, after, events).await?;
        }
        Ok(Owned { company: before.company, entry })
    })
    .await
}

impl Attempt<'_> {
    pub(crate) async fn directory(&mut self, access: &CompanyAccess) -> Result<CompanyConfig> {
        Ok(access.company_config(self.reads.get(keys::company_config(access.company_id())).await?))
    }

    pub(crate) async fn directory_for(
        &mut self,
        company: &Field<Slug>,
        action: Action,
    ) -> Result<(CompanyAccess, CompanyConfig)> {
        self.call.company_hint().into_iter().for_each(|own| self.reads.prefetch(keys::company_config(own)));
        let access = self.office(company, action).await?;
        let config = self.directory(&access).await?;
        Ok((access, config))
    }

    async fn save_directory(
        &self,
        access: &CompanyAccess,
        before: &CompanyConfig,
        mut after: CompanyConfig,
        events: NewEvent,
    ) -> Result<()> {
        let mut transaction = self.change(access.allow(Action::ManageConfig)?);
        transaction.upsert(before, &mut after)?;
        self.commit(transaction, [events]).await
    }
}
