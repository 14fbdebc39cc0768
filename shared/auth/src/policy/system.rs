//! The authority of work that has no caller.

use deskless_domain::companies::Company;
use deskless_domain::events::Actor;
use deskless_domain::id::{CompanyId, PersonId};
use deskless_domain::identity::person::Person;

use super::{CompanyAccess, Grant, Protected};

/// Opens anything, for jobs, mail and operators' commands. It must never stand in for a caller's own rights:
/// `clippy.toml` bans [`Background::assume`] outside the places that allow it by name.
#[derive(Debug, Clone, Copy)]
pub struct SystemAccess(());

impl SystemAccess {
    pub fn new() -> Self {
        Self(())
    }

    pub fn open<T>(self, record: Protected<T>) -> T {
        record.into_inner()
    }

    /// What `person` would be let see of `company`, for deciding what to tell them.
    pub fn access_of(
        self,
        person: Option<Protected<Person>>,
        company: Option<Protected<Company>>,
    ) -> Option<CompanyAccess> {
        CompanyAccess::of(Some(&person.map(Protected::into_inner).filter(Person::is_active)?), company).ok()
    }

    /// For a change that is made in the name of whoever sent a mail.
    pub fn grant_for(self, sender: Option<PersonId>, company: CompanyId) -> Grant {
        Grant::in_company(sender.map_or(Actor::System, Actor::Person), Some(company))
    }

    pub fn grant(self, company: Option<CompanyId>) -> Grant {
        Grant::in_company(Actor::System, company)
    }
}
