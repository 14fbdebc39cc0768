//! What a caller learns of someone who has a part in what they are being shown.

use deskless_domain::handle::Email;
use deskless_domain::id::PersonId;
use deskless_domain::person::{DELETED_NAME, Person, PersonKind};

use super::{Access, Sealed, SeenTicket};

#[derive(Debug, Clone)]
pub struct Card {
    pub name: String,
    /// Whether the name is the person's own, and no stand-in such as "Customer".
    pub is_named: bool,
    pub is_guest: bool,
    /// Only for staff, and only of their company's own people and of their tickets' requesters.
    pub email: Option<Email>,
}

impl Access {
    pub fn card(&self, id: PersonId, person: Option<Sealed<Person>>) -> Card {
        if id == PersonId::SYSTEM {
            return Card { name: "Deskless".to_owned(), ..Card::default() };
        }
        let Some(person) = person.map(Sealed::open) else { return Card::default() };
        let is_member = self.member(Some(Sealed::new(person.clone()))).is_some();
        Card::of(person, is_member)
    }
}

impl SeenTicket {
    /// The requester, if the caller may read who that is. Staff on the ticket may, and nobody else.
    pub fn readable_requester(&self) -> Option<PersonId> {
        self.requester.filter(|_| self.as_staff())
    }

    /// With their address, also where they are an account of another company.
    pub fn requester_card(&self, person: Option<Sealed<Person>>) -> Option<Card> {
        let id = self.readable_requester()?;
        let person = person.map(Sealed::open).filter(|person| person.id == id);
        Some(person.map(|person| Card::of(person, true)).unwrap_or_default())
    }
}

impl Card {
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

impl Default for Card {
    fn default() -> Self {
        Self { name: DELETED_NAME.to_owned(), is_named: false, is_guest: false, email: None }
    }
}
