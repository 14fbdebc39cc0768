//! Founding, reading, editing and deleting companies.

use deskless_auth::policy::{AccessDenied, Action, CompanyAccess, Grant, PublicCompany};
use deskless_domain::company::{Company, CompanyName, CompanyStatus, Plan};
use deskless_domain::conflict::Conflict;
use deskless_domain::event::{EventKind, NewEvent};
use deskless_domain::handle::{Email, Handle, Slug};
use deskless_domain::id::{DepartmentId, IdRef};
use deskless_domain::input::{Field, FieldError, ValidationErrors};
use deskless_domain::mail::MailName;
use deskless_domain::person::{Person, Role};
use deskless_domain::text::{LongText, Phone};
use deskless_store::{BatchLoader, feeds, keys};

use crate::call::{Attempt, retrying};
use crate::{Call, Listed, Paging, Result, mailboxes};

/// A company's fields, for founding or editing it.
#[derive(Default)]
pub struct CompanyFields {
    pub name: Field<CompanyName>,
    pub slug: Field<Slug>,
    pub email: Field<Email>,
    pub phone: Field<Phone>,
    pub address: Field<LongText>,
    pub description: Field<LongText>,
    pub default_department: Field<Option<DepartmentId>>,
    pub mail_name: Field<MailName>,
    pub plan: Field<Plan>,
    pub status: Field<CompanyStatus>,
}

/// Every company for a superuser, and their own for anyone else whose rank allows `action`.
pub async fn list(call: &Call, action: Action, paging: &Paging) -> Result<Listed<Company>> {
    let caller = call.attempt().caller().await?;
    if caller.may(Action::CrossCompanies) {
        let open = |company| CompanyAccess::new(Some(&caller), Some(company)).ok()?.company().ok().cloned();
        return call.list(&feeds::companies(), paging, open).await;
    }
    if !caller.may(action) || caller.person().company.is_none() {
        return Ok(Listed::whole([]));
    }
    Ok(Listed::whole([caller.own_company()?.company()?.clone()]))
}

pub async fn read(call: &Call, slug: &Slug) -> Result<Company> {
    let (_, access) = call.attempt().enter(slug).await?;
    Ok(access.company()?.clone())
}

pub async fn read_own(call: &Call) -> Result<Company> {
    Ok(call.attempt().caller().await?.own_company()?.company()?.clone())
}

pub async fn signboard(call: &Call, id: IdRef) -> Result<PublicCompany> {
    let company =
        call.attempt().reads.get(keys::company(id)).await?.filter(|company| company.is_named_by(id));
    Ok(company.ok_or(AccessDenied::NotFound)?.public_company())
}

/// The caller founds a company and becomes its owner, leaving any other.
pub async fn found(call: &Call, fields: &CompanyFields) -> Result<Company> {
    retrying(|| async {
        let mut attempt = call.attempt();
        fields.want(&mut attempt.reads);
        let caller = attempt.caller_in_person().await?;
        let before = caller.person();
        if before.role == Role::Owner {
            return Err(Conflict::AlreadyOwner.into());
        }
        let mut founder = before.clone();
        if !founder.is_account() {
            return Err(AccessDenied::Forbidden.into());
        }
        let mut errors = ValidationErrors::default();
        let company = fields.found(&mut attempt, &mut founder, &mut errors).await?;
        let company = errors.finish_with(company)?;

        let mut transaction = attempt.change(Grant::to_create_company(&founder, &company)?);
        transaction.create(&company)?;
        mailboxes::stage(&mut transaction, None, &company)?;
        let mut events = attempt.stage_person(&mut transaction, before, &mut founder)?;
        events.push(NewEvent::for_company(EventKind::CompanyCreated, &company));
        attempt.commit(transaction, events).await?;
        Ok(company)
    })
    .await
}

pub async fn edit(call: &Call, slug: &Slug, fields: &CompanyFields) -> Result<Company> {
    retrying(|| async {
        let mut attempt = call.attempt();
        fields.want(&mut attempt.reads);
        let (_, access) = attempt.enter(slug).await?;
        let grant = access.allow(Action::ManageCompany)?;
        let before = access.company()?;

        let (mut after, mut errors) = (before.clone(), ValidationErrors::default());
        errors.apply(&fields.name, &mut after.name);
        errors.apply(&fields.slug, &mut after.slug);
        if !after.slug.matches(&before.slug) && is_taken(&mut attempt.reads, &after.slug).await? {
            errors.add(fields.slug.name(), FieldError::Taken);
        }
        errors.apply(&fields.email, &mut after.email);
        errors.apply(&fields.phone, &mut after.phone);
        errors.apply(&fields.address, &mut after.address);
        errors.apply(&fields.description, &mut after.description);
        if !fields.default_department.is_absent()
            && fields.default_department.get() != Some(&before.default_department)
        {
            errors.apply(
                &attempt.directory(&access).await?.check_department(&fields.default_department),
                &mut after.default_department,
            );
        }
        if let Some(name) = errors.optional(&fields.mail_name) {
            errors.check(
                fields.mail_name.name(),
                mailboxes::rename(&mut attempt.reads, &call.settings().mail, &mut after, name).await?,
            );
        }
        errors.apply(&fields.plan, &mut after.plan);
        errors.apply(&fields.status, &mut after.status);
        if (&after.plan, after.status) != (&before.plan, before.status) {
            access.allow(Action::AdministerCompanies)?;
        }
        errors.finish()?;
        if after == *before {
            return Ok(after);
        }

        after.updated_at = attempt.now;
        let mut transaction = attempt.change(grant);
        transaction.update(before, &mut after)?;
        mailboxes::stage(&mut transaction, before.mailbox.as_ref(), &after)?;
        attempt
            .commit(
                transaction,
                [NewEvent::for_company(EventKind::CompanyUpdated, &after).with_diff(before, &after)],
            )
            .await?;
        Ok(after)
    })
    .await
}

/// Makes a member the owner, and the owner an admin.
pub async fn transfer(call: &Call, slug: &Slug, heir: &Field<IdRef>) -> Result<Company> {
    retrying(|| async {
        let mut attempt = call.attempt();
        heir.get().into_iter().for_each(|heir| attempt.reads.prefetch(keys::person(*heir)));
        let (_, access) = attempt.enter(slug).await?;
        let mut transaction = attempt.change(access.allow(Action::ManageCompany)?);
        let before = access.company()?;
        let heir = access.member(attempt.person(ValidationErrors::only(heir)?).await?);
        let heir =
            heir.filter(|heir| heir.is_account() && heir.is_active()).ok_or(Conflict::InvalidNewOwner)?;
        if heir.id == before.owner {
            return Ok(before.clone());
        }

        let mut after = Company { owner: heir.id, updated_at: attempt.now, ..before.clone() };
        transaction.update(before, &mut after)?;
        let mut events =
            vec![NewEvent::for_company(EventKind::CompanyUpdated, &after).with_diff(before, &after)];
        let owner = access.member(attempt.person(before.owner.into()).await?);
        for (person, role) in owner.map(|owner| (owner, Role::Admin)).into_iter().chain([(heir, Role::Owner)])
        {
            events.extend(attempt.stage_person(
                &mut transaction,
                &person,
                &mut Person { role, ..person.clone() },
            )?);
        }
        attempt.commit(transaction, events).await?;
        Ok(after)
    })
    .await
}

/// Closes the company's doors at once and frees its slug. Erasure follows from the event.
pub async fn delete(call: &Call, slug: &Slug) -> Result<()> {
    retrying(|| async {
        let mut attempt = call.attempt();
        let (_, access) = attempt.enter(slug).await?;
        let mut transaction = attempt.change(access.allow(Action::ManageCompany)?);
        transaction.tombstone(access.company()?)?;
        attempt
            .commit(transaction, [NewEvent::for_company(EventKind::CompanyDeleted, access.company()?)])
            .await
    })
    .await
}

impl CompanyFields {
    pub(crate) fn want(&self, loader: &mut BatchLoader) {
        self.slug_candidates().iter().for_each(|slug| loader.prefetch(keys::company_by_slug(slug)));
    }

    /// The company that these fields describe, with `founder` made its owner.
    pub(crate) async fn found(
        &self,
        attempt: &mut Attempt<'_>,
        founder: &mut Person,
        errors: &mut ValidationErrors,
    ) -> Result<Option<Company>> {
        let name = errors.required(&self.name);
        let mut slug = None;
        for candidate in self.slug_candidates() {
            if slug.is_none() && !is_taken(&mut attempt.reads, &candidate).await? {
                slug = Some(candidate);
            }
        }
        if slug.is_none() && errors.optional(&self.slug).is_some() {
            errors.add(self.slug.name(), FieldError::Taken);
        }
        let email = errors.optional(&self.email).or_else(|| founder.email.clone());
        let (mut phone, mut address, mut description) = Default::default();
        errors.apply(&self.phone, &mut phone);
        errors.apply(&self.address, &mut address);
        errors.apply(&self.description, &mut description);
        if slug.is_none() && name.is_some() && self.slug.is_absent() {
            // Even the random suffix was taken. Another attempt draws a new one.
            return Err(deskless_store::Error::Stale.into());
        }
        let Some(((name, slug), email)) = name.zip(slug).zip(email) else { return Ok(None) };

        let mailbox = Some(mailboxes::first(&mut attempt.reads, &attempt.call.settings().mail, &slug).await?);
        let company = Company {
            phone,
            address,
            description,
            mailbox,
            ..Company::new(founder.id, name, slug, email, attempt.now)
        };
        founder.leave_company();
        (founder.company, founder.role) = (Some(company.id), Role::Owner);
        Ok(Some(company))
    }

    fn slug_candidates(&self) -> Vec<Slug> {
        match (self.slug.get(), self.name.get()) {
            (Some(slug), _) => vec![slug.clone()],
            (None, Some(name)) if self.slug.is_absent() => Slug::candidates(name.as_str()).into(),
            (None, _) => Vec::new(),
        }
    }
}

async fn is_taken(loader: &mut BatchLoader<'_>, slug: &Slug) -> Result<bool> {
    Ok(loader.exists(keys::company_by_slug(slug)).await?)
}
