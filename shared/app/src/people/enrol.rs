//! New people: someone registers, or an admin adds them.

use deskless_auth::password::Hasher;
use deskless_auth::policy::{AccessDenied, Grant};
use deskless_domain::company::Company;
use deskless_domain::conflict::Conflict;
use deskless_domain::event::{EventKind, NewEvent};
use deskless_domain::input::{Field, FieldError, ValidationErrors};
use deskless_domain::person::{Person, PersonKind, Role};
use deskless_domain::profile::{Password, PasswordHash};
use deskless_domain::sign_in::AuthChannel;
use deskless_domain::time::Time;
use deskless_store::{BatchLoader, Table, Transaction};
use tokio::sync::OnceCell;

use super::{Placement, ProfileFields};
use crate::call::retrying;
use crate::companies::CompanyFields;
use crate::sign_in::Session;
use crate::throttle::Limit;
use crate::{Call, Result};

#[derive(Default)]
pub struct Newcomer {
    pub profile: ProfileFields,
    pub password: Field<Password>,
    pub password_confirm: Field<String>,
}

/// What someone who signs up asks to be.
pub enum Ambition {
    User,
    Owner(Box<CompanyFields>),
    /// A role that nobody can give themselves.
    Other,
}

/// A new password, hashed at most once however often the attempt is repeated.
#[derive(Default)]
pub(crate) struct HashOnce(OnceCell<PasswordHash>);

impl HashOnce {
    pub async fn of(&self, hasher: &Hasher, password: &Password) -> Result<PasswordHash> {
        Ok(self.0.get_or_try_init(|| hasher.hash(password)).await?.clone())
    }
}

/// Makes an account, without signing it in.
pub async fn register(call: &Call, newcomer: &Newcomer, channel: AuthChannel) -> Result<Person> {
    call.throttle(Limit::Registration(channel)).await?;
    let hash = HashOnce::default();
    retrying(|| async {
        let (mut attempt, mut errors) = (call.attempt(), ValidationErrors::default());
        let person = newcomer.draft(&mut attempt.reads, attempt.now, &mut errors).await?;
        errors.finish()?;
        let person = newcomer.secure(person, &call.app.hasher, &hash).await?;
        let mut transaction = attempt.change(Grant::to_register(&person));
        attempt.remember_client(&mut transaction, &person)?;
        enrol(attempt.table, transaction, person).await
    })
    .await
}

/// Makes an account and signs it in, founding its company in the same transaction if it wants one.
pub async fn sign_up(
    call: &Call,
    newcomer: &Newcomer,
    ambition: &Ambition,
    channel: AuthChannel,
) -> Result<(Session, Option<Company>)> {
    call.throttle(Limit::Registration(channel)).await?;
    let founding = match ambition {
        Ambition::User => None,
        Ambition::Owner(fields) => Some(fields),
        Ambition::Other => return Err(AccessDenied::RoleNotSelectable.into()),
    };
    let hash = HashOnce::default();
    retrying(|| async {
        let (mut attempt, mut errors) = (call.attempt(), ValidationErrors::default());
        founding.iter().for_each(|fields| fields.want(&mut attempt.reads));
        let mut person = newcomer.draft(&mut attempt.reads, attempt.now, &mut errors).await?;
        let company = match founding {
            Some(fields) => fields.found(&mut attempt, &mut person, &mut errors).await?,
            None => None,
        };
        errors.finish()?;
        let person = newcomer.secure(person, &call.app.hasher, &hash).await?;

        let grant = company
            .as_ref()
            .map_or(Ok(Grant::to_register(&person)), |company| Grant::to_create_company(&person, company))?;
        let (mut transaction, mut events) =
            (attempt.change(grant), vec![NewEvent::for_person(EventKind::PersonCreated, &person)]);
        transaction.create(&person)?;
        if let Some(company) = &company {
            transaction.create(company)?;
            crate::mailboxes::stage(&mut transaction, None, company)?;
            events.push(NewEvent::for_company(EventKind::CompanyCreated, company));
        }
        Ok((attempt.commit_signing_in(transaction, events, person, channel).await?, company))
    })
    .await
}

/// Makes an account or a contact in the caller's company. An account without a password cannot
/// sign in until it is reset.
pub async fn add(
    call: &Call,
    kind: &Field<PersonKind>,
    newcomer: &Newcomer,
    placement: &Placement,
) -> Result<Person> {
    let hash = HashOnce::default();
    retrying(|| async {
        let (mut attempt, mut errors) = (call.attempt(), ValidationErrors::default());
        newcomer.profile.want(&mut attempt.reads);
        let caller = attempt.caller().await?;
        caller.allow_adding(Role::User)?;
        let role = placement.role(Role::User, &mut errors).unwrap_or(Role::User);
        let mut grant = caller.allow_adding(role)?;
        let company = attempt
            .destination(&caller, &placement.company, &mut errors)
            .await?
            .unwrap_or(caller.person().company);

        let mut person = match (errors.optional(kind).unwrap_or(PersonKind::Account), company) {
            (PersonKind::Account, _) => Person::new(PersonKind::Account, attempt.now),
            (PersonKind::Contact, Some(company)) => {
                grant = attempt.access(Some(&caller), company).await?.allow_inviting(role)?;
                Person::contact(company, attempt.now)
            }
            _ => {
                return Err(ValidationErrors::one(
                    kind.name(),
                    FieldError::other("Add an account, or a contact of a company."),
                )
                .into());
            }
        };
        newcomer.describe(&mut attempt.reads, &mut person, &mut errors).await?;
        errors.optional(&placement.active).into_iter().for_each(|active| person.set_active(active));
        errors.finish()?;
        person.set_membership(company, role)?;
        enrol(attempt.table, attempt.change(grant), newcomer.secure(person, &call.app.hasher, &hash).await?)
            .await
    })
    .await
}

impl Newcomer {
    /// The account that these fields describe, still without its password.
    pub(crate) async fn draft(
        &self,
        loader: &mut BatchLoader<'_>,
        now: Time,
        errors: &mut ValidationErrors,
    ) -> Result<Person> {
        let mut person = Person::new(PersonKind::Account, now);
        self.describe(loader, &mut person, errors).await.map(|()| person)
    }

    async fn describe(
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

    /// Gives `person` the password. It comes last, so that a refused request costs no hash.
    pub(crate) async fn secure(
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

pub(crate) async fn enrol(table: &Table, mut transaction: Transaction, person: Person) -> Result<Person> {
    transaction.create(&person)?;
    table.commit(transaction, [NewEvent::for_person(EventKind::PersonCreated, &person)]).await?;
    Ok(person)
}
