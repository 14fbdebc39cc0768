//! Access for work that has no caller.

use deskless_domain::companies::Company;
use deskless_domain::events::Actor;
use deskless_domain::id::{CompanyId, PersonId};
use deskless_domain::identity::person::Person;

use super::{CompanyAccess, Grant, Protected};

/// Unwraps any record, for jobs, mail and operators' commands. It must never replace a caller's own
/// permissions. `clippy.toml` bans [`SystemAccess::acquire`], except in the places that explicitly allow it.
#[derive(Debug, Clone, Copy)]
pub struct SystemAccess(());

impl SystemAccess {
    pub fn acquire() -> Self {
        Self(())
    }

    pub fn open<T>(self, record: Protected<T>) -> T {
        record.into_inner()
    }

    /// The access that `person` would have to `company`. This decides what they may be notified of.
    pub fn access_of(
        self,
        person: Option<Protected<Person>>,
        company: Option<Protected<Company>>,
    ) -> Option<CompanyAccess> {
        CompanyAccess::of(Some(&person.map(Protected::into_inner).filter(Person::is_active)?), company).ok()
    }

    /// A grant for a change that is made on behalf of an email's sender.
    pub fn grant_for(self, sender: Option<PersonId>, company: CompanyId) -> Grant {
        Grant::in_company(sender.map_or(Actor::System, Actor::Person), Some(company))
    }

    pub fn grant(self, company: Option<CompanyId>) -> Grant {
        Grant::in_company(Actor::System, company)
    }
}
