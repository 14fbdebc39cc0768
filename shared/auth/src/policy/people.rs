//! Who sees a person, and what they may do to them.

use std::ops::Deref;

use deskless_domain::event::Actor;
use deskless_domain::id::{ApiKeyId, CompanyId, PersonId};
use deskless_domain::person::{Person, Role};

use super::{Action, Denied, Grant, Rank, Sealed};
use crate::Caller;

/// Which people a caller sees. Each row of a list is still put to [`Caller::see`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum PeopleReach {
    Everyone,
    Company(CompanyId),
    Themselves,
}

/// A person whom the caller may see.
#[derive(Debug, Clone)]
pub struct SeenPerson {
    person: Person,
    viewer: PersonId,
    api_key: Option<ApiKeyId>,
    rank: Rank,
}

impl Caller {
    pub fn people_reach(&self) -> Result<PeopleReach, Denied> {
        if self.may(Action::CrossCompanies) {
            Ok(PeopleReach::Everyone)
        } else if self.may(Action::ManagePeople) {
            Ok(PeopleReach::Company(self.at_home()?.company_id()))
        } else {
            Ok(PeopleReach::Themselves)
        }
    }

    pub fn themselves(&self) -> SeenPerson {
        self.seen(self.person().clone())
    }

    pub fn see(&self, person: Option<Sealed<Person>>) -> Result<SeenPerson, Denied> {
        self.see_remains(person.filter(|person| !person.0.is_deleted()))
    }

    /// As [`Caller::see`], also for someone who was deleted and whose name is still kept.
    pub fn see_remains(&self, person: Option<Sealed<Person>>) -> Result<SeenPerson, Denied> {
        let person = person.ok_or(Denied::NotFound)?.open();
        if person.id == self.person().id {
            return Ok(self.themselves());
        }
        match self.people_reach()? {
            PeopleReach::Everyone => Ok(self.seen(person)),
            PeopleReach::Company(company) if person.company == Some(company) => Ok(self.seen(person)),
            _ => Err(Denied::Elsewhere),
        }
    }

    /// Opens someone to be given a role: anyone the caller sees, or an account with no company.
    pub fn recruit(&self, person: Option<Sealed<Person>>) -> Result<SeenPerson, Denied> {
        self.rank().require(Action::ManagePeople)?;
        match person.map(Sealed::open) {
            Some(person) if person.company.is_none() && person.is_account() && !person.is_deleted() => {
                self.people_reach()?;
                Ok(self.seen(person))
            }
            other => self.see(other.map(Sealed::new)),
        }
    }

    /// Leave to bring someone new into the desk with `role`.
    pub fn allow_adding(&self, role: Role) -> Result<Grant, Denied> {
        allow_granting(self.rank(), role)?;
        self.people_reach()?;
        let grant = Grant::in_company(Actor::Person(self.person().id), self.person().company);
        Ok(grant.through(self.key().map(|key| key.id)))
    }

    fn seen(&self, person: Person) -> SeenPerson {
        SeenPerson {
            person,
            viewer: self.person().id,
            api_key: self.key().map(|key| key.id),
            rank: self.rank(),
        }
    }
}

impl SeenPerson {
    pub fn into_inner(self) -> Person {
        self.person
    }

    pub fn is_caller(&self) -> bool {
        self.person.id == self.viewer
    }

    /// Leave to change the name, username and phone.
    pub fn allow_edit(&self) -> Result<Grant, Denied> {
        match self.api_key {
            _ if !self.is_caller() => self.allow_managing(),
            Some(_) => Err(Denied::ByKey),
            None => Ok(Grant::for_own_records(self.viewer)),
        }
    }

    /// Leave to act on someone else, who must be of lower rank.
    pub fn allow_managing(&self) -> Result<Grant, Denied> {
        self.rank.require(Action::ManagePeople)?;
        (self.rank > Rank::of(&self.person)).then(|| self.grant()).ok_or(Denied::Forbidden)
    }

    pub fn allow_role(&self, role: Role) -> Result<Grant, Denied> {
        if self.is_caller() {
            return Err(Denied::OwnRole);
        }
        allow_granting(self.rank, role)?;
        self.allow_managing()
    }

    /// Leave for what could take an account from its holder: resetting the password, changing the
    /// address, deactivating or deleting it. A company can link any free account, so it gets this
    /// only while the account has no tickets with another.
    pub fn allow_control(&self) -> Result<Grant, Denied> {
        let grant = self.allow_managing()?;
        let ours_alone = self.company.is_some_and(|company| !self.has_tickets_outside(company));
        (ours_alone || self.rank.may(Action::CrossCompanies)).then_some(grant).ok_or(Denied::NotOursAlone)
    }

    fn grant(&self) -> Grant {
        Grant::in_company(Actor::Person(self.viewer), self.company).through(self.api_key)
    }
}

impl Deref for SeenPerson {
    type Target = Person;

    fn deref(&self) -> &Person {
        &self.person
    }
}

pub(super) fn allow_granting(rank: Rank, role: Role) -> Result<(), Denied> {
    rank.require(Action::ManagePeople)?;
    if role >= Role::Admin && !rank.may(Action::GrantAdmin) { Err(Denied::AdminGrant) } else { Ok(()) }
}
