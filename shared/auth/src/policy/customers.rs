//! Which of a company's customers its staff see.

use deskless_domain::identity::person::Person;

use super::{Action, AuthorizedTicket, CompanyAccess, Protected};

impl CompanyAccess {
    /// Whoever sees every ticket also sees every customer, and may list and search them.
    pub fn sees_all_customers(&self) -> bool {
        self.may(Action::SeeAllTickets)
    }

    /// Unwraps a customer whose details the caller may read, and whose organization and notes they may edit.
    /// An agent who does not see all customers must see one of their `tickets` as staff.
    pub fn customer<'a>(
        &self,
        person: Option<Protected<Person>>,
        tickets: impl IntoIterator<Item = &'a AuthorizedTicket>,
    ) -> Option<Person> {
        let person = self.member(person).filter(|person| person.is_customer_of(self.company_id()))?;
        let is_requester = tickets.into_iter().any(|ticket| ticket.readable_requester() == Some(person.id));
        // A superuser can be a customer, and nobody reads the notes about themselves.
        let is_caller = self.person == Some(person.id);
        ((self.sees_all_customers() || is_requester) && !is_caller).then_some(person)
    }
}
