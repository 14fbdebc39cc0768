//! What one caller may do in one company.

use deskless_domain::companies::branding::Branding;
use deskless_domain::companies::config::department::Membership;
use deskless_domain::companies::{AgentScope, Company, CompanyName, CompanyStatus};
use deskless_domain::events::Actor;
use deskless_domain::handle::Slug;
use deskless_domain::id::{ApiKeyId, CompanyId, DepartmentId, PersonId};
use deskless_domain::identity::person::Person;
use deskless_domain::identity::sso::SsoProvider;
use deskless_domain::locale::Locale;
use deskless_domain::search::Language;
use deskless_domain::time_zone::TimeZoneName;

use super::{AccessDenied, Action, Grant, Protected, Rank};
use crate::{AuthenticatedPerson, Caller};

/// One caller's access to one company. The company's record stays hidden until an [`Action`] is checked.
#[derive(Debug, Clone)]
pub struct CompanyAccess {
    company: Company,
    pub(super) person: Option<PersonId>,
    pub(super) rank: Rank,
    api_key: Option<ApiKeyId>,
    pub(super) departments: Vec<Membership>,
}

impl CompanyAccess {
    pub fn new(caller: Option<&Caller>, company: Option<Protected<Company>>) -> Result<Self, AccessDenied> {
        let access = Self::of(caller.map(Caller::person), company)?;
        let Some(caller) = caller.filter(|caller| caller.only_company().is_some()) else { return Ok(access) };
        match access.company.status {
            _ if !caller.reaches(access.company.id) => Err(AccessDenied::NotFound),
            CompanyStatus::Suspended => Err(AccessDenied::Suspended),
            CompanyStatus::Active => {
                let departments =
                    if caller.may(Action::WorkTickets) { access.departments } else { Vec::new() };
                Ok(Self {
                    rank: caller.rank(),
                    api_key: caller.api_key().map(|key| key.id),
                    departments,
                    ..access
                })
            }
        }
    }

    pub(super) fn of(
        person: Option<&Person>,
        company: Option<Protected<Company>>,
    ) -> Result<Self, AccessDenied> {
        let company = company.ok_or(AccessDenied::NotFound)?.into_inner();
        // Contacts and guests exist for one company only.
        if person.is_some_and(|person| !person.is_account() && person.company != Some(company.id)) {
            return Err(AccessDenied::NotFound);
        }
        let rank = person.map_or(Rank::Outsider, |person| Rank::in_company(person, company.id));
        if company.status == CompanyStatus::Suspended && !rank.may(Action::AdministerCompanies) {
            return Err(AccessDenied::Suspended);
        }
        let departments =
            person.filter(|person| person.is_staff_of(company.id)).map(|person| person.departments.clone());
        Ok(Self {
            company,
            person: person.map(|person| person.id),
            rank,
            api_key: None,
            departments: departments.unwrap_or_default(),
        })
    }

    pub fn company_id(&self) -> CompanyId {
        self.company.id
    }

    pub fn public_company(&self) -> PublicCompany {
        PublicCompany::of(&self.company)
    }

    pub fn default_department(&self) -> Option<DepartmentId> {
        self.company.default_department
    }

    /// This needs no rank, because anyone may start to sign in through the provider. Its secret is encrypted.
    pub fn sso_provider(&self) -> Option<&SsoProvider> {
        self.company.sso.as_ref()
    }

    pub fn time_zone(&self) -> &TimeZoneName {
        &self.company.time_zone
    }

    /// Whether the caller's rank allows `action`, or the company's settings extend it to its agents.
    pub fn may(&self, action: Action) -> bool {
        let is_extended_to_agents = match action {
            Action::SeeAllTickets => self.company.agent_scope == AgentScope::All,
            Action::AssignTickets => self.company.agents_assign,
            _ => false,
        };
        self.rank.may(action) || (is_extended_to_agents && self.rank.may(Action::WorkTickets))
    }

    /// The same access as if the company did not let its agents assign.
    pub fn without_agent_assignment(mut self) -> Self {
        self.company.agents_assign = false;
        self
    }

    /// Whether the caller's reply to an unassigned ticket assigns it to them. A reply by API key does not.
    pub fn takes_tickets_by_replying(&self) -> bool {
        self.company.agents_assign && self.is_staff() && self.api_key.is_none()
    }

    pub fn has_queue_rows(&self) -> bool {
        self.company.has_queue_rows
    }

    pub fn has_search_documents(&self) -> bool {
        self.company.has_search_documents
    }

    pub fn search_language(&self) -> Language {
        self.company.search_language
    }

    pub fn is_staff(&self) -> bool {
        self.may(Action::WorkTickets)
    }

    /// Checks that the caller may do `action`. An outsider gets `NotFound`, so that they learn nothing. A
    /// member whose rank is too low gets `Forbidden`.
    pub fn allow(&self, action: Action) -> Result<Grant, AccessDenied> {
        match self.rank {
            _ if self.may(action) => Ok(self.grant()),
            Rank::Outsider => Err(AccessDenied::NotFound),
            _ => Err(AccessDenied::Forbidden),
        }
    }

    pub fn company(&self) -> Result<&Company, AccessDenied> {
        self.allow(Action::ReadCompany).map(|_| &self.company)
    }

    /// Unwraps a person so that staff can apply the company's rules to them, such as whether they can be
    /// assigned. Returns `None` for someone who belongs to another company, as if they did not exist.
    pub fn member(&self, person: Option<Protected<Person>>) -> Option<Person> {
        let person = person.filter(|_| self.may(Action::WorkTickets))?.into_inner();
        (person.company == Some(self.company.id) && !person.is_deleted()).then_some(person)
    }

    /// Staff and anonymous callers may specify a new ticket's requester. A signed-in customer can only create
    /// tickets for themselves.
    pub fn allow_naming_requester(&self) -> Result<(), AccessDenied> {
        if self.person.is_some() { self.rank.require(Action::WorkTickets) } else { Ok(()) }
    }

    /// Unwraps the contact who is to be a new ticket's requester.
    pub fn requester_contact(
        &self,
        contact: Option<Protected<Person>>,
    ) -> Result<Option<Person>, AccessDenied> {
        self.allow_naming_requester()?;
        Ok(contact
            .map(Protected::into_inner)
            .filter(|contact| !contact.is_account() && contact.company == Some(self.company.id)))
    }

    pub(super) fn grant(&self) -> Grant {
        Grant::in_company(self.person.map_or(Actor::Anonymous, Actor::Person), Some(self.company.id))
            .with_api_key(self.api_key)
    }
}

impl Caller {
    /// The caller's rank in their own company. An API key has the lower of its own role and its creator's
    /// role. Neither it nor a session from a provider is ever a superuser.
    pub(super) fn rank(&self) -> Rank {
        let person = self.person();
        match self.api_key() {
            Some(key) => Rank::of_role(key.role.min(person.role)),
            None if self.sso_origin().is_some() => Rank::of_role(person.role),
            None => Rank::of(person),
        }
    }

    /// Whether the caller's rank in their own company allows `action`.
    pub fn may(&self, action: Action) -> bool {
        self.rank().may(action)
    }

    /// Fails for a contact or guest whose company is suspended, since they exist only in that company. An
    /// account stays usable.
    pub fn require_not_suspended(&self) -> Result<(), AccessDenied> {
        if self.person().is_account() { Ok(()) } else { self.own_company().map(drop) }
    }

    /// Access to the caller's own company.
    pub fn own_company(&self) -> Result<CompanyAccess, AccessDenied> {
        CompanyAccess::new(Some(self), self.company.clone().map(Protected::new))
    }
}

impl AuthenticatedPerson {
    pub fn company_access(&self, company: Option<Protected<Company>>) -> Result<CompanyAccess, AccessDenied> {
        CompanyAccess::of(Some(self.person()), company)
    }
}

/// What anyone may know of a company.
#[derive(Debug, Clone)]
pub struct PublicCompany {
    pub id: CompanyId,
    pub name: CompanyName,
    pub slug: Slug,
    pub status: CompanyStatus,
    pub language: Locale,
    pub branding: Branding,
    pub satisfaction_enabled: bool,
}

impl PublicCompany {
    fn of(company: &Company) -> Self {
        Self {
            id: company.id,
            name: company.name.clone(),
            slug: company.slug.clone(),
            status: company.status,
            language: company.language,
            branding: company.branding.clone(),
            satisfaction_enabled: company.satisfaction_enabled,
        }
    }
}

impl Protected<Company> {
    pub fn public_company(&self) -> PublicCompany {
        PublicCompany::of(&self.0)
    }
}
