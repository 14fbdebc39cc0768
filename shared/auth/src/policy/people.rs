//! Who sees a person, and what they may do to them.

use std::ops::Deref;

use deskless_domain::events::Actor;
use deskless_domain::id::{ApiKeyId, CompanyId, PersonId};
use deskless_domain::identity::person::{Person, Role};

use super::{AccessDenied, Action, Grant, Protected, Rank};
use crate::Caller;

/// Which people a caller sees. Each row of a list must still pass [`Caller::see`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum PeopleScope {
    Everyone,
    Company(CompanyId),
    Themselves,
}

/// A person whom the caller may see.
#[derive(Debug, Clone)]
pub struct AuthorizedPerson {
    person: Person,
    viewer: PersonId,
    api_key: Option<ApiKeyId>,
    rank: Rank,
}

impl Caller {
    pub fn people_scope(&self) -> Result<PeopleScope, AccessDenied> {
        if self.may(Action::CrossCompanies) {
            Ok(PeopleScope::Everyone)
        } else if self.may(Action::ManagePeople) {
            Ok(PeopleScope::Company(self.own_company()?.company_id()))
        } else {
            Ok(PeopleScope::Themselves)
        }
    }

    pub fn see_self(&self) -> AuthorizedPerson {
        self.authorize_person(self.person().clone())
    }

    pub fn see(&self, person: Option<Protected<Person>>) -> Result<AuthorizedPerson, AccessDenied> {
        self.see_deleted(person.filter(|person| !person.0.is_deleted()))
    }

    /// Like [`Caller::see`], but also accepts a deleted person, whose name is still stored.
    pub fn see_deleted(&self, person: Option<Protected<Person>>) -> Result<AuthorizedPerson, AccessDenied> {
        let person = person.ok_or(AccessDenied::NotFound)?.into_inner();
        if person.id == self.person().id {
            return Ok(self.see_self());
        }
        match self.people_scope()? {
            PeopleScope::Everyone => Ok(self.authorize_person(person)),
            PeopleScope::Company(company) if person.company == Some(company) => {
                Ok(self.authorize_person(person))
            }
            _ => Err(AccessDenied::OtherCompany),
        }
    }

    /// Authorizes a person who is to be given a role: anyone the caller sees, or an account with no company.
    pub fn see_for_role_change(
        &self,
        person: Option<Protected<Person>>,
    ) -> Result<AuthorizedPerson, AccessDenied> {
        self.rank().require(Action::ManagePeople)?;
        match person.map(Protected::into_inner) {
            Some(person) if person.company.is_none() && person.is_account() && !person.is_deleted() => {
                self.people_scope()?;
                Ok(self.authorize_person(person))
            }
            other => self.see(other.map(Protected::new)),
        }
    }

    /// Permission to create a person with `role`.
    pub fn allow_adding(&self, role: Role) -> Result<Grant, AccessDenied> {
        allow_granting(self.rank(), role)?;
        self.people_scope()?;
        let grant = Grant::in_company(Actor::Person(self.person().id), self.person().company);
        Ok(grant.with_api_key(self.api_key().map(|key| key.id)))
    }

    fn authorize_person(&self, person: Person) -> AuthorizedPerson {
        AuthorizedPerson {
            person,
            viewer: self.person().id,
            api_key: self.api_key().map(|key| key.id),
            rank: self.rank(),
        }
    }
}

impl AuthorizedPerson {
    pub fn into_inner(self) -> Person {
        self.person
    }

    pub fn is_caller(&self) -> bool {
        self.person.id == self.viewer
    }

    /// Permission to change the name, username and phone.
    pub fn allow_edit(&self) -> Result<Grant, AccessDenied> {
        match self.api_key {
            _ if !self.is_caller() => self.allow_managing(),
            Some(_) => Err(AccessDenied::SessionRequired),
            None => Ok(Grant::for_own_records(self.viewer)),
        }
    }

    /// Permission to manage someone else, who must have a lower rank than the caller.
    pub fn allow_managing(&self) -> Result<Grant, AccessDenied> {
        self.rank.require(Action::ManagePeople)?;
        (self.rank > Rank::of(&self.person)).then(|| self.grant()).ok_or(AccessDenied::Forbidden)
    }

    pub fn allow_role(&self, role: Role) -> Result<Grant, AccessDenied> {
        if self.is_caller() {
            return Err(AccessDenied::OwnRole);
        }
        allow_granting(self.rank, role)?;
        self.allow_managing()
    }

    /// Permission for changes that could take an account away from its holder: resetting the password,
    /// changing the address, and deactivating or deleting it.
    ///
    /// A company can add any account that has no company. So it gets this permission only while the account
    /// has no tickets with another company.
    pub fn allow_account_control(&self) -> Result<Grant, AccessDenied> {
        let grant = self.allow_managing()?;
        let has_no_other_tickets = self.company.is_some_and(|company| !self.has_tickets_outside(company));
        (has_no_other_tickets || self.rank.may(Action::CrossCompanies))
            .then_some(grant)
            .ok_or(AccessDenied::SharedAccount)
    }

    fn grant(&self) -> Grant {
        Grant::in_company(Actor::Person(self.viewer), self.company).with_api_key(self.api_key)
    }
}

impl Deref for AuthorizedPerson {
    type Target = Person;

    fn deref(&self) -> &Person {
        &self.person
    }
}

pub(super) fn allow_granting(rank: Rank, role: Role) -> Result<(), AccessDenied> {
    rank.require(Action::ManagePeople)?;
    if role >= Role::Admin && !rank.may(Action::GrantAdmin) { Err(AccessDenied::AdminGrant) } else { Ok(()) }
}
