//! What a caller may know about the people in a ticket, comment or event that they are shown.

use deskless_domain::handle::Email;
use deskless_domain::id::PersonId;
use deskless_domain::identity::person::{DELETED_NAME, Person, PersonKind};

use super::{AuthorizedTicket, CompanyAccess, Protected};

#[derive(Debug, Clone)]
pub struct PersonSummary {
    pub name: String,
    /// Whether the name is the person's own, and not a placeholder such as "Customer".
    pub is_named: bool,
    pub is_guest: bool,
    /// Only staff get the address, and only for their company's own people and their tickets' requesters.
    pub email: Option<Email>,
}

impl CompanyAccess {
    pub fn person_summary(&self, id: PersonId, person: Option<Protected<Person>>) -> PersonSummary {
        if id == PersonId::SYSTEM {
            return PersonSummary { name: "Deskless".to_owned(), ..PersonSummary::default() };
        }
        let Some(person) = person.map(Protected::into_inner) else { return PersonSummary::default() };
        let is_member = self.member(Some(Protected::new(person.clone()))).is_some();
        PersonSummary::of(person, is_member)
    }
}

impl AuthorizedTicket {
    /// The requester's id, if the caller may read the requester's details. Only staff on the ticket may.
    pub fn readable_requester(&self) -> Option<PersonId> {
        self.requester.filter(|_| self.is_staff_view())
    }

    /// The requester's address, for staff on the ticket and for the requester.
    pub fn requester_address(&self, person: Option<Protected<Person>>) -> Option<Email> {
        self.allow_edit().ok()?;
        person.map(Protected::into_inner).filter(|person| Some(person.id) == self.requester)?.email
    }

    /// The requester's summary. It includes their address, even if their account belongs to another company.
    pub fn requester_summary(&self, person: Option<Protected<Person>>) -> Option<PersonSummary> {
        let id = self.readable_requester()?;
        let person = person.map(Protected::into_inner).filter(|person| person.id == id);
        Some(person.map(|person| PersonSummary::of(person, true)).unwrap_or_default())
    }
}

impl PersonSummary {
    fn of(person: Person, with_email: bool) -> Self {
        Self {
            name: person.display_name(),
            is_named: person.own_name().is_some(),
            is_guest: person.kind == PersonKind::Guest,
            email: person.email.filter(|_| with_email),
        }
    }

    pub fn address_or_name(&self) -> &str {
        self.email.as_ref().map_or(&self.name, Email::as_str)
    }

    /// The best label for the person: their own name, or else their address, or else the placeholder.
    pub fn label(&self) -> &str {
        self.email.as_ref().filter(|_| !self.is_named).map_or(&self.name, Email::as_str)
    }
}

impl Default for PersonSummary {
    fn default() -> Self {
        Self { name: DELETED_NAME.to_owned(), is_named: false, is_guest: false, email: None }
    }
}
