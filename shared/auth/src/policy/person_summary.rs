//! What a caller learns of someone who has a part in what they are being shown.

use deskless_domain::handle::Email;
use deskless_domain::id::PersonId;
use deskless_domain::identity::person::{DELETED_NAME, Person, PersonKind};

use super::{AuthorizedTicket, CompanyAccess, Protected};

#[derive(Debug, Clone)]
pub struct PersonSummary {
    pub name: String,
    /// Whether the name is the person's own, and no stand-in such as "Customer".
    pub is_named: bool,
    pub is_guest: bool,
    /// Only for staff, and only of their company's own people and of their tickets' requesters.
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
    /// The requester, if the caller may read who that is. Staff on the ticket may, and nobody else.
    pub fn readable_requester(&self) -> Option<PersonId> {
        self.requester.filter(|_| self.is_staff_view())
    }

    /// With their address, also where they are an account of another company.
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

    /// The most telling thing to call them.
    pub fn label(&self) -> &str {
        self.email.as_ref().filter(|_| !self.is_named).map_or(&self.name, Email::as_str)
    }
}

impl Default for PersonSummary {
    fn default() -> Self {
        Self { name: DELETED_NAME.to_owned(), is_named: false, is_guest: false, email: None }
    }
}
