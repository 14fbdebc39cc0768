//! Deleting and erasing people. Deleting ends their access. Erasing also removes their name and addresses.

use deskless_auth::policy::{AccessDenied, Grant};
use deskless_domain::events::{EventKind, NewEvent};
use deskless_domain::id::IdRef;
use deskless_domain::identity::person::{Person, Role};
use deskless_domain::input::{Field, ValidationErrors};
use deskless_store::keys;

use super::identifiers;
use super::read::authorize_person;
use super::save::{record_former_address, save_person};
use crate::context::{UnitOfWork, retry_on_conflict};
use crate::identity::passwords::confirm_password;
use crate::{RequestContext, Result};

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
        let caller = work.account_caller().await?;
        caller.require_password_session()?;
        let me = caller.see_self();
        let grant = me.allow_edit()?;
        confirm_password(&mut work, &me, password, &mut errors).await?;
        errors.finish()?;
        commit_erasure(&work, grant, &me).await
    })
    .await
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
