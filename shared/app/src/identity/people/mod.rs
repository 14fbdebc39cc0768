//! People: creating, reading, editing, deleting and erasing them, and changing their membership.

mod create;
mod edit;
pub(crate) mod identifiers;
mod membership;
mod profile;

use deskless_auth::policy::{AccessDenied, AuthorizedPerson, Grant, PeopleScope};
use deskless_domain::conflict::Conflict;
use deskless_domain::events::{EventKind, NewEvent};
use deskless_domain::handle::Handle;
use deskless_domain::id::IdRef;
use deskless_domain::identity::person::{Person, PersonKind, Role};
use deskless_domain::input::{Field, ValidationErrors};
use deskless_domain::time::Time;
use deskless_store::{Transaction, keys, lists};

use crate::context::{UnitOfWork, retry_on_conflict};
use crate::{PageRequest, Paginated, RequestContext, Result};
use edit::confirm_password;

pub(crate) use create::commit_new_person;
pub use create::{NewUser, add, register};
pub use edit::{PersonEdit, edit};
pub(crate) use membership::grantable_role;
pub use membership::{MembershipFields, assign_role, leave};
pub use profile::ProfileFields;

#[derive(Default)]
pub struct PeopleFilter {
    pub role: Field<Role>,
    pub kind: Field<PersonKind>,
}

/// The accounts and contacts whom the caller sees, oldest first.
pub async fn list(
    context: &RequestContext,
    filter: &PeopleFilter,
    page_request: &PageRequest,
) -> Result<Paginated<Person>> {
    let caller = context.begin().caller().await?;
    let mut errors = ValidationErrors::default();
    let role = errors.optional(&filter.role);
    let kind = errors.optional(&filter.kind);
    context.finish_with_pagination(page_request, errors)?;
    let wanted = |person: &Person| {
        role.is_none_or(|role| person.role == role) && kind.is_none_or(|kind| person.kind == kind)
    };
    let list = match caller.people_scope()? {
        PeopleScope::Everyone => lists::all_people(),
        PeopleScope::Company(company) if role >= Some(Role::Agent) => lists::staff(company),
        PeopleScope::Company(company) => lists::members(company),
        PeopleScope::Themselves => {
            return Ok(Paginated::single_page(Some(caller.person().clone()).filter(wanted)));
        }
    };
    let authorize = |person| caller.see(Some(person)).ok().map(AuthorizedPerson::into_inner).filter(wanted);
    context.list_page(&list, page_request, authorize).await
}

pub async fn read(context: &RequestContext, id: IdRef) -> Result<Person> {
    Ok(authorize_person(&mut context.begin(), id).await?.into_inner())
}

/// Returns the caller, and the time when their token expires.
pub async fn me(context: &RequestContext) -> Result<(Person, Time)> {
    let person = read(context, context.person()?).await?;
    let expiry = context.claims()?.expires_at();
    let until = person.guest_until.map_or(expiry, |until| until.min(expiry));
    Ok((person, until))
}

/// Deletes a person of lower rank. An account that also has tickets with another company is only removed from
/// this company, which has no right to delete it.
pub async fn delete(context: &RequestContext, id: IdRef) -> Result<()> {
    retry_on_conflict(|| async {
        let mut work = context.begin();
        let person = authorize_person(&mut work, id).await?;
        let transaction = work.transaction(person.allow_managing()?);
        let after = match person.allow_account_control() {
            Ok(_) => person.deleted()?,
            Err(AccessDenied::SharedAccount) => {
                let mut removed = person.clone().into_inner();
                removed.set_membership(None, Role::User)?;
                removed
            }
            Err(denied) => return Err(denied.into()),
        };
        save_person(&work, transaction, &person, after).await.map(drop)
    })
    .await
}

/// Deletes a person and erases their name. It also works on a person who is already deleted. A job then
/// removes the name and address from wherever else Deskless has stored them.
pub async fn erase(context: &RequestContext, id: IdRef) -> Result<()> {
    retry_on_conflict(|| async {
        let mut work = context.begin();
        work.loader.prefetch(keys::person(id));
        let before = work.caller().await?.see_deleted(work.person(id).await?)?;
        commit_erasure(&work, before.allow_account_control()?, &before).await
    })
    .await
}

/// Erases the caller's own account. An owner must first transfer or delete the company.
pub async fn erase_self(context: &RequestContext, password: &Field<String>) -> Result<()> {
    retry_on_conflict(|| async {
        let mut work = context.begin();
        let mut errors = ValidationErrors::default();
        let me = work.caller().await?.see_self();
        let grant = me.allow_edit()?;
        if !me.is_account() {
            return Err(Conflict::NoPassword.into());
        }
        confirm_password(&mut work, &me, password, &mut errors).await?;
        errors.finish()?;
        commit_erasure(&work, grant, &me).await
    })
    .await
}

/// Keeps a digest of a person's former address, so that a later erasure can find their emails.
fn record_former_address(before: &Person, after: &mut Person) {
    let Some(former) = &before.email else { return };
    // If an unverified address is replaced, it may never have been theirs, so it is not recorded.
    let is_given_up = after.email.as_ref().is_none_or(|now| !now.matches(former) && !before.unverified);
    if is_given_up {
        after.erasure_hints.add_address(identifiers::address_digest(former.as_str()));
    }
}

async fn commit_erasure(work: &UnitOfWork<'_>, grant: Grant, before: &Person) -> Result<()> {
    let mut transaction = work.transaction(grant);
    let mut after = Person { updated_at: work.now, ..before.erased()? };
    record_former_address(before, &mut after);
    if let Some(name) = before.own_name() {
        after.erasure_hints.name = identifiers::name_digest(&name);
    }
    transaction.update(before, &mut after)?;
    let event = NewEvent::for_person(EventKind::PersonErased, &after).with_diff(before, &after);
    work.commit(transaction, [event]).await
}

pub(crate) async fn authorize_person(work: &mut UnitOfWork<'_>, id: IdRef) -> Result<AuthorizedPerson> {
    work.loader.prefetch(keys::person(id));
    let caller = work.caller().await?;
    Ok(caller.see(work.person(id).await?)?)
}

/// Adds a person's edit to `transaction`, and returns its events.
pub(crate) fn stage_person(
    work: &UnitOfWork<'_>,
    transaction: &mut Transaction,
    before: &Person,
    after: &mut Person,
) -> Result<Vec<NewEvent>> {
    if after == before {
        return Ok(Vec::new());
    }
    after.updated_at = work.now;
    record_former_address(before, after);
    transaction.update(before, after)?;
    Ok(NewEvent::person_edit(before, after))
}

/// Commits `transaction` with a person's edit, unless the edit changes nothing.
pub(crate) async fn save_person(
    work: &UnitOfWork<'_>,
    mut transaction: Transaction,
    before: &Person,
    mut after: Person,
) -> Result<Person> {
    let events = stage_person(work, &mut transaction, before, &mut after)?;
    if !events.is_empty() {
        work.commit(transaction, events).await?;
    }
    Ok(after)
}
