//! Permission to write. The store requires a [`Grant`] for every transaction.

use deskless_domain::companies::Company;
use deskless_domain::events::Actor;
use deskless_domain::id::{ApiKeyId, CompanyId, PersonId};
use deskless_domain::identity::person::Person;

use super::AccessDenied;

/// Who makes a change, and which records it may write.
#[derive(Debug, Clone, Copy)]
pub struct Grant {
    actor: Actor,
    scope: Scope,
    api_key: Option<ApiKeyId>,
}

#[derive(Debug, Clone, Copy)]
enum Scope {
    /// Only records that belong to no person and no company, such as a socket.
    Unowned,
    /// Unowned records, and one person's own: their profile, sessions and notifications.
    Person(PersonId),
    /// Records that belong to no company, including any person's, and those of this company if there is one.
    /// This scope requires a rank check.
    Company(Option<CompanyId>),
}

impl Grant {
    pub(super) fn in_company(actor: Actor, company: Option<CompanyId>) -> Self {
        Self { actor, scope: Scope::Company(company), api_key: None }
    }

    pub(crate) fn for_own_records(person: PersonId) -> Self {
        Self { actor: Actor::Person(person), scope: Scope::Person(person), api_key: None }
    }

    pub(super) fn with_api_key(self, api_key: Option<ApiKeyId>) -> Self {
        Self { api_key, ..self }
    }

    /// Anyone may register. The grant covers only the new person's records.
    pub fn to_register(new_person: &Person) -> Self {
        Self::for_own_records(new_person.id)
    }

    /// For writes that need no permission, such as requesting an emailed link.
    pub fn anonymous() -> Self {
        Self { actor: Actor::Anonymous, scope: Scope::Unowned, api_key: None }
    }

    /// Anyone with an account may create a company, with themselves as its owner.
    pub fn to_create_company(owner: &Person, company: &Company) -> Result<Self, AccessDenied> {
        let may_create = owner.is_account() && company.owner == owner.id;
        let grant = Self::in_company(Actor::Person(owner.id), Some(company.id));
        may_create.then_some(grant).ok_or(AccessDenied::Forbidden)
    }

    /// Whether this may write a record that belongs to `tenant` and to `owner`.
    pub fn covers(self, tenant: Option<CompanyId>, owner: Option<PersonId>) -> bool {
        let is_unowned = tenant.is_none() && owner.is_none();
        match self.scope {
            Scope::Unowned => is_unowned,
            Scope::Person(person) => is_unowned || owner == Some(person),
            Scope::Company(company) => tenant.is_none() || tenant == company,
        }
    }

    pub fn actor(self) -> Actor {
        self.actor
    }

    pub fn api_key(self) -> Option<ApiKeyId> {
        self.api_key
    }

    pub fn company(self) -> Option<CompanyId> {
        match self.scope {
            Scope::Company(company) => company,
            Scope::Unowned | Scope::Person(_) => None,
        }
    }
}
