//! Creating, editing, transferring and deleting a company.

use deskless_auth::policy::{AccessDenied, Action, CompanyAccess, Grant};
use deskless_domain::companies::Company;
use deskless_domain::conflict::Conflict;
use deskless_domain::events::{EventKind, NewEvent};
use deskless_domain::handle::Slug;
use deskless_domain::id::IdRef;
use deskless_domain::identity::person::{Person, Role};
use deskless_domain::input::{Field, ValidationErrors};
use deskless_store::{Transaction, keys};

use super::fields::CompanyFields;
use super::{hosted_mailbox, logo};
use crate::context::{UnitOfWork, retry_on_conflict};
use crate::identity::people::stage_person;
use crate::{RequestContext, Result};

/// Creates a company with the caller as its owner. The caller leaves their current company, if they have one.
pub async fn create(context: &RequestContext, fields: &CompanyFields) -> Result<Company> {
    retry_on_conflict(|| async {
        let mut work = context.begin();
        fields.prefetch(&mut work.loader);
        let caller = work.caller().await?;
        caller.require_password_session()?;
        if !caller.may(Action::AdministerCompanies) {
            context.settings().allow_sign_up()?;
        }
        let before = caller.person();
        if before.role == Role::Owner {
            return Err(Conflict::AlreadyOwner.into());
        }
        let mut owner = before.clone();
        if !owner.is_account() {
            return Err(AccessDenied::Forbidden.into());
        }
        let mut errors = ValidationErrors::default();
        let company = fields.build_company(&mut work, &mut owner, &mut errors).await?;
        let company = errors.finish_with(company)?;

        let mut transaction = work.transaction(Grant::to_create_company(&owner, &company)?);
        let created = stage_create(&mut transaction, &company, fields)?;
        let mut events = stage_person(&work, &mut transaction, before, &mut owner)?;
        events.push(created);
        work.commit(transaction, events).await?;
        Ok(company)
    })
    .await
}

/// Stages a new company, with its mailbox's name and its logo.
pub(super) fn stage_create(
    transaction: &mut Transaction,
    company: &Company,
    fields: &CompanyFields,
) -> Result<NewEvent> {
    transaction.create(company)?;
    hosted_mailbox::stage_claim(transaction, None, company)?;
    logo::stage(transaction, company.id, &fields.branding)?;
    Ok(NewEvent::for_company(EventKind::CompanyCreated, company))
}

pub async fn edit(context: &RequestContext, slug: &Slug, fields: &CompanyFields) -> Result<Company> {
    retry_on_conflict(|| async {
        let mut work = context.begin();
        fields.prefetch(&mut work.loader);
        let access = access_for_update(&mut work, slug).await?;
        let grant = access.allow(Action::ManageCompany)?;
        let before = access.company()?;

        let mut errors = ValidationErrors::default();
        let mut after = fields.edited_company(&mut work, &access, &mut errors).await?;
        let superuser_fields =
            |company: &Company| (company.plan.clone(), company.status, company.daily_mail_limit);
        if superuser_fields(&after) != superuser_fields(before) {
            access.allow(Action::AdministerCompanies)?;
        }
        errors.finish()?;
        if after == *before {
            return Ok(after);
        }

        after.updated_at = work.now;
        let mut transaction = work.transaction(grant);
        transaction.update(before, &mut after)?;
        hosted_mailbox::stage_claim(&mut transaction, before.mailbox.as_ref(), &after)?;
        logo::stage(&mut transaction, after.id, &fields.branding)?;
        let event = NewEvent::for_company(EventKind::CompanyUpdated, &after).with_diff(before, &after);
        work.commit(transaction, [event]).await?;
        Ok(after)
    })
    .await
}

/// Makes a member the owner. The former owner becomes an admin.
pub async fn transfer(context: &RequestContext, slug: &Slug, new_owner: &Field<IdRef>) -> Result<Company> {
    retry_on_conflict(|| async {
        let mut work = context.begin();
        if let Some(new_owner) = new_owner.get() {
            work.loader.prefetch(keys::person(*new_owner));
        }
        let access = access_for_update(&mut work, slug).await?;
        let mut transaction = work.transaction(access.allow(Action::ManageCompany)?);
        let before = access.company()?;
        let new_owner = access.member(work.person(ValidationErrors::only(new_owner)?).await?);
        let new_owner = new_owner
            .filter(|new_owner| new_owner.is_account() && new_owner.is_active())
            .ok_or(Conflict::InvalidNewOwner)?;
        if new_owner.id == before.owner {
            return Ok(before.clone());
        }

        let mut after = Company { owner: new_owner.id, updated_at: work.now, ..before.clone() };
        transaction.update(before, &mut after)?;
        let mut events =
            vec![NewEvent::for_company(EventKind::CompanyUpdated, &after).with_diff(before, &after)];
        if let Some(former_owner) = access.member(work.person(before.owner.into()).await?) {
            let mut demoted = Person { role: Role::Admin, ..former_owner.clone() };
            events.extend(stage_person(&work, &mut transaction, &former_owner, &mut demoted)?);
        }
        let mut promoted = new_owner.clone();
        promoted.make_owner();
        events.extend(stage_person(&work, &mut transaction, &new_owner, &mut promoted)?);
        work.commit(transaction, events).await?;
        Ok(after)
    })
    .await
}

/// Ends all access to the company at once, and frees its slug. The event then starts a job that erases its
/// data.
pub async fn delete(context: &RequestContext, slug: &Slug) -> Result<()> {
    retry_on_conflict(|| async {
        let mut work = context.begin();
        let (_, access) = work.company_access(slug).await?;
        let mut transaction = work.transaction(access.allow(Action::ManageCompany)?);
        transaction.tombstone(access.company()?)?;
        work.commit(transaction, [NewEvent::for_company(EventKind::CompanyDeleted, access.company()?)]).await
    })
    .await
}

async fn access_for_update(work: &mut UnitOfWork<'_>, slug: &Slug) -> Result<CompanyAccess> {
    let (_, access) = work.company_access(slug).await?;
    work.reload_for_update(&access).await
}
