//! Creating people: someone registers, or an admin adds them.

use deskless_auth::password::Hasher;
use deskless_auth::policy::Grant;
use deskless_domain::conflict::Conflict;
use deskless_domain::events::{EventKind, NewEvent};
use deskless_domain::identity::person::{Person, PersonKind, Role};
use deskless_domain::identity::profile::Password;
use deskless_domain::identity::session::AuthChannel;
use deskless_domain::input::{Field, FieldError, ValidationErrors};
use deskless_domain::time::Time;
use deskless_store::{BatchLoader, Table, Transaction};

use super::membership::requested_company;
use super::{MembershipFields, ProfileFields};
use crate::context::rate_limits::RateLimitKind;
use crate::context::retry_on_conflict;
use crate::identity::passwords::{HashOnce, remember_client};
use crate::{RequestContext, Result};

#[derive(Default)]
pub struct NewUser {
    pub profile: ProfileFields,
    pub password: Field<Password>,
    pub password_confirm: Field<String>,
}

/// Creates an account, without signing it in.
pub async fn register(context: &RequestContext, new_user: &NewUser, channel: AuthChannel) -> Result<Person> {
    context.settings().allow_sign_up()?;
    context.check_rate_limit(RateLimitKind::Registration(channel)).await?;
    let hash = HashOnce::default();
    retry_on_conflict(|| async {
        let mut work = context.begin();
        let mut errors = ValidationErrors::default();
        let person = new_user.draft(&mut work.loader, work.now, &mut errors).await?;
        errors.finish()?;
        let person = new_user.with_password(person, &context.app.hasher, &hash).await?;
        let mut transaction = work.transaction(Grant::to_register(&person));
        remember_client(&work, &mut transaction, &person)?;
        commit_new_person(work.table, transaction, person).await
    })
    .await
}

/// Creates an account or a contact in the caller's company. An account without a password cannot sign in
/// until its password is reset.
pub async fn add(
    context: &RequestContext,
    kind: &Field<PersonKind>,
    new_user: &NewUser,
    membership: &MembershipFields,
) -> Result<Person> {
    let hash = HashOnce::default();
    retry_on_conflict(|| async {
        let mut work = context.begin();
        let mut errors = ValidationErrors::default();
        new_user.profile.prefetch(&mut work.loader);
        let caller = work.caller().await?;
        caller.allow_adding(Role::User)?;
        let role = membership.role(Role::User, &mut errors).unwrap_or(Role::User);
        let mut grant = caller.allow_adding(role)?;
        let company = requested_company(&mut work, &caller, &membership.company, &mut errors)
            .await?
            .unwrap_or(caller.person().company);

        let mut person = match (errors.optional(kind).unwrap_or(PersonKind::Account), company) {
            (PersonKind::Account, _) => Person::new(PersonKind::Account, work.now),
            (PersonKind::Contact, Some(company)) => {
                grant = work.company_access_by_id(Some(&caller), company).await?.allow_inviting(role)?;
                Person::contact(company, work.now)
            }
            _ => {
                return Err(ValidationErrors::one(
                    kind.name(),
                    FieldError::other("Add an account, or a contact of a company."),
                )
                .into());
            }
        };
        new_user.apply_to(&mut work.loader, &mut person, &mut errors).await?;
        if let Some(active) = errors.optional(&membership.active) {
            person.set_active(active);
        }
        errors.finish()?;
        person.set_membership(company, role)?;
        // Only now is it known whether they are a customer.
        let mut errors = ValidationErrors::default();
        membership.customer.apply(&mut work.loader, &mut person, &mut errors).await?;
        errors.finish()?;
        let person = new_user.with_password(person, &context.app.hasher, &hash).await?;
        commit_new_person(work.table, work.transaction(grant), person).await
    })
    .await
}

impl NewUser {
    /// The account that these fields describe, still without its password.
    pub(crate) async fn draft(
        &self,
        loader: &mut BatchLoader<'_>,
        now: Time,
        errors: &mut ValidationErrors,
    ) -> Result<Person> {
        let mut person = Person::new(PersonKind::Account, now);
        self.apply_to(loader, &mut person, errors).await.map(|()| person)
    }

    pub(crate) async fn apply_to(
        &self,
        loader: &mut BatchLoader<'_>,
        person: &mut Person,
        errors: &mut ValidationErrors,
    ) -> Result<()> {
        self.profile.apply_new(loader, person, errors).await?;
        let typed = errors.optional(&self.password).zip(errors.optional(&self.password_confirm));
        if typed.is_some_and(|(password, again)| password.expose() != again) {
            errors.add(self.password_confirm.name(), FieldError::other("Passwords do not match."));
        }
        Ok(())
    }

    /// Sets the person's password. Call it last, so that a refused request does not pay for a hash.
    pub(crate) async fn with_password(
        &self,
        mut person: Person,
        hasher: &Hasher,
        hash: &HashOnce,
    ) -> Result<Person> {
        match self.password.get() {
            Some(_) if !person.is_account() => return Err(Conflict::NoPassword.into()),
            Some(password) => person.password = Some(hash.of(hasher, password).await?),
            None => {}
        }
        Ok(person)
    }
}

pub(crate) async fn commit_new_person(
    table: &Table,
    mut transaction: Transaction,
    person: Person,
) -> Result<Person> {
    transaction.create(&person)?;
    table.commit(transaction, [NewEvent::for_person(EventKind::PersonCreated, &person)]).await?;
    Ok(person)
}
