//! New people: someone registers, or an admin adds them.

use deskless_auth::password::Hasher;
use deskless_auth::policy::{Denied, Grant};
use deskless_domain::company::Company;
use deskless_domain::conflict::Conflict;
use deskless_domain::event::{EventKind, Happening};
use deskless_domain::input::{Field, Problem, Problems};
use deskless_domain::person::{Person, PersonKind, Role};
use deskless_domain::profile::{Password, PasswordHash};
use deskless_domain::sign_in::Via;
use deskless_domain::time::Time;
use deskless_store::{Change, Reads, Table};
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
pub async fn register(call: &Call, newcomer: &Newcomer, via: Via) -> Result<Person> {
    call.throttle(Limit::Registration(via)).await?;
    let hash = HashOnce::default();
    retrying(|| async {
        let (mut attempt, mut problems) = (call.attempt(), Problems::default());
        let person = newcomer.draft(&mut attempt.reads, attempt.now, &mut problems).await?;
        problems.finish()?;
        let person = newcomer.secure(person, &call.app.hasher, &hash).await?;
        let mut change = attempt.change(Grant::to_register(&person));
        attempt.remember_client(&mut change, &person)?;
        enrol(attempt.table, change, person).await
    })
    .await
}

/// Makes an account and signs it in, founding its company in the same transaction if it wants one.
pub async fn sign_up(
    call: &Call,
    newcomer: &Newcomer,
    ambition: &Ambition,
    via: Via,
) -> Result<(Session, Option<Company>)> {
    call.throttle(Limit::Registration(via)).await?;
    let founding = match ambition {
        Ambition::User => None,
        Ambition::Owner(fields) => Some(fields),
        Ambition::Other => return Err(Denied::SelfAppointed.into()),
    };
    let hash = HashOnce::default();
    retrying(|| async {
        let (mut attempt, mut problems) = (call.attempt(), Problems::default());
        founding.iter().for_each(|fields| fields.want(&mut attempt.reads));
        let mut person = newcomer.draft(&mut attempt.reads, attempt.now, &mut problems).await?;
        let company = match founding {
            Some(fields) => fields.found(&mut attempt, &mut person, &mut problems).await?,
            None => None,
        };
        problems.finish()?;
        let person = newcomer.secure(person, &call.app.hasher, &hash).await?;

        let grant = company
            .as_ref()
            .map_or(Ok(Grant::to_register(&person)), |company| Grant::to_found(&person, company))?;
        let (mut change, mut told) =
            (attempt.change(grant), vec![Happening::to_person(EventKind::PersonCreated, &person)]);
        change.create(&person)?;
        if let Some(company) = &company {
            change.create(company)?;
            crate::mailboxes::stage(&mut change, None, company)?;
            told.push(Happening::to_company(EventKind::CompanyFounded, company));
        }
        Ok((attempt.commit_signing_in(change, told, person, via).await?, company))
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
        let (mut attempt, mut problems) = (call.attempt(), Problems::default());
        newcomer.profile.want(&mut attempt.reads);
        let caller = attempt.caller().await?;
        caller.allow_adding(Role::User)?;
        let role = placement.role(Role::User, &mut problems).unwrap_or(Role::User);
        let mut grant = caller.allow_adding(role)?;
        let company = attempt
            .destination(&caller, &placement.company, &mut problems)
            .await?
            .unwrap_or(caller.person().company);

        let mut person = match (problems.optional(kind).unwrap_or(PersonKind::Account), company) {
            (PersonKind::Account, _) => Person::new(PersonKind::Account, attempt.now),
            (PersonKind::Contact, Some(company)) => {
                grant = attempt.access(Some(&caller), company).await?.allow_inviting(role)?;
                Person::contact(company, attempt.now)
            }
            _ => {
                return Err(Problems::one(
                    kind.name(),
                    Problem::other("Add an account, or a contact of a company."),
                )
                .into());
            }
        };
        newcomer.describe(&mut attempt.reads, &mut person, &mut problems).await?;
        problems.optional(&placement.active).into_iter().for_each(|active| person.set_active(active));
        problems.finish()?;
        person.place(company, role)?;
        enrol(attempt.table, attempt.change(grant), newcomer.secure(person, &call.app.hasher, &hash).await?)
            .await
    })
    .await
}

impl Newcomer {
    /// The account that these fields describe, still without its password.
    pub(crate) async fn draft(
        &self,
        reads: &mut Reads<'_>,
        now: Time,
        problems: &mut Problems,
    ) -> Result<Person> {
        let mut person = Person::new(PersonKind::Account, now);
        self.describe(reads, &mut person, problems).await.map(|()| person)
    }

    async fn describe(
        &self,
        reads: &mut Reads<'_>,
        person: &mut Person,
        problems: &mut Problems,
    ) -> Result<()> {
        self.profile.apply_new(reads, person, problems).await?;
        let typed = problems.optional(&self.password).zip(problems.optional(&self.password_confirm));
        if typed.is_some_and(|(password, again)| password.expose() != again) {
            problems.add(self.password_confirm.name(), Problem::other("Passwords do not match."));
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

pub(crate) async fn enrol(table: &Table, mut change: Change, person: Person) -> Result<Person> {
    change.create(&person)?;
    table.commit(change, [Happening::to_person(EventKind::PersonCreated, &person)]).await?;
    Ok(person)
}
