//! New accounts: someone registers, or an admin adds them.

use deskless_auth::Caller;
use deskless_auth::password::Hasher;
use deskless_auth::policy::{Action, Denied, Grant};
use deskless_domain::event::{EventKind, Happening};
use deskless_domain::id::{CompanyId, Ref};
use deskless_domain::input::{Field, Problem, Problems};
use deskless_domain::person::{Password, PasswordHash, Person, PersonKind, Role};
use deskless_domain::time::Time;
use deskless_store::{Change, Reads, Table};
use tokio::sync::OnceCell;

use super::ProfileFields;
use crate::call::{Attempt, retrying};
use crate::{Call, Error, Result};

#[derive(Default)]
pub struct Newcomer {
    pub profile: ProfileFields,
    pub password: Field<Password>,
    pub password_confirm: Field<String>,
}

/// Where an admin puts someone.
#[derive(Default)]
pub struct Placement {
    pub role: Field<Role>,
    /// For superusers; anyone else can name only their own company.
    pub company: Field<Option<Ref>>,
    pub active: Field<bool>,
}

/// A new password, hashed at most once however often the attempt is repeated.
#[derive(Default)]
pub(crate) struct HashOnce(OnceCell<PasswordHash>);

impl HashOnce {
    pub async fn of(&self, hasher: &Hasher, password: &Password) -> Result<PasswordHash> {
        Ok(self.0.get_or_try_init(|| hasher.hash(password)).await?.clone())
    }
}

pub async fn register(call: &Call, newcomer: &Newcomer) -> Result<Person> {
    let hash = HashOnce::default();
    retrying(|| async {
        let mut attempt = call.attempt();
        let mut problems = Problems::default();
        let person = newcomer.draft(&mut attempt.reads, attempt.now, &mut problems).await?;
        problems.finish()?;
        let change = attempt.change(Grant::to_register(&person));
        newcomer.enrol(attempt.table, &call.app.hasher, &hash, change, person).await
    })
    .await
}

/// Makes an account in the caller's company. Without a password it cannot sign in until it gets one.
pub async fn add(call: &Call, newcomer: &Newcomer, placement: &Placement) -> Result<Person> {
    let hash = HashOnce::default();
    retrying(|| async {
        let mut attempt = call.attempt();
        newcomer.profile.want(&mut attempt.reads);
        let caller = attempt.caller().await?;
        caller.allow_adding(Role::User)?;

        let mut problems = Problems::default();
        let mut person = newcomer.draft(&mut attempt.reads, attempt.now, &mut problems).await?;
        let role = grantable(&placement.role, &mut problems).unwrap_or(Role::User);
        let company = attempt.destination(&caller, &placement.company, &mut problems).await?;
        problems.optional(&placement.active).into_iter().for_each(|active| person.set_active(active));
        let change = attempt.change(caller.allow_adding(role)?);
        problems.finish()?;
        person.place(company.unwrap_or(caller.person().company), role)?;
        newcomer.enrol(attempt.table, &call.app.hasher, &hash, change, person).await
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
        self.profile.apply_new(reads, &mut person, problems).await?;
        let typed = problems.optional(&self.password).zip(problems.optional(&self.password_confirm));
        if typed.is_some_and(|(password, again)| password.expose() != again) {
            problems.add(self.password_confirm.name(), Problem::other("Passwords do not match."));
        }
        Ok(person)
    }

    pub(crate) async fn enrol(
        &self,
        table: &Table,
        hasher: &Hasher,
        hash: &HashOnce,
        mut change: Change,
        mut person: Person,
    ) -> Result<Person> {
        if let Some(password) = self.password.get() {
            person.password = Some(hash.of(hasher, password).await?);
        }
        change.create(&person)?;
        table.commit(change, [Happening::to_person(EventKind::PersonCreated, &person)]).await?;
        Ok(person)
    }
}

/// The role in `field`, unless it is the one that cannot be given.
pub(super) fn grantable(field: &Field<Role>, problems: &mut Problems) -> Option<Role> {
    let not_owner = |role| match role {
        Role::Owner => Err(Problem::other("Ownership is reached only by founding a company or by transfer.")),
        role => Ok(role),
    };
    problems.optional(&field.clone().and_then(not_owner))
}

impl Attempt<'_> {
    /// The company, or lack of one, that `field` asks for, if it was sent.
    pub(super) async fn destination(
        &mut self,
        caller: &Caller,
        field: &Field<Option<Ref>>,
        problems: &mut Problems,
    ) -> Result<Option<Option<CompanyId>>> {
        let named = match problems.optional(field) {
            Some(Some(named)) => named,
            Some(None) => return Ok(Some(None)),
            None => return Ok(None),
        };
        let own = caller.person().company.is_some_and(|own| named.names(own));
        if !own && !caller.may(Action::CrossCompanies) {
            return Err(Denied::Forbidden.into());
        }
        match self.access(Some(caller), named).await {
            Ok(access) => Ok(Some(Some(access.company_id()))),
            Err(Error::Denied(Denied::NotFound)) => {
                problems.add(field.name(), Problem::other("There is no such company."));
                Ok(None)
            }
            Err(error) => Err(error),
        }
    }
}
