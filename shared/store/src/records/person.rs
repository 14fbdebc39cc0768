use deskless_domain::handle::{Email, Handle, Username};
use deskless_domain::id::{CompanyId, PersonId, Ref};
use deskless_domain::person::Person;

use super::tenant;
use crate::item::{Claim, Holder, List, Listing, Place};
use crate::{Feed, Key, Record};

pub(crate) fn partition(person_number: u64) -> String {
    format!("P#{person_number}")
}

/// The key is the id's number, so check a result against a UUID with [`Ref::names`].
pub fn person(person: impl Into<Ref>) -> Key<Person> {
    Key::new(partition(person.into().number()), "PERSON")
}

pub fn account_by_email(email: &Email) -> Key<Holder<PersonId>> {
    Key::at(Place::claim(format!("EMAIL#{}", email.folded())))
}

pub fn account_by_username(username: &Username) -> Key<Holder<PersonId>> {
    Key::at(Place::claim(format!("USERNAME#{}", username.folded())))
}

/// A company's people, oldest first.
pub fn members(company: CompanyId) -> Feed<Person> {
    Feed::of([of_company(company, true)])
}

/// [`members`], and those whom lists leave out.
pub fn people_tied_to(company: CompanyId) -> Feed<Person> {
    Feed::of([of_company(company, true), of_company(company, false)])
}

/// The people of all companies and of none, oldest first.
pub fn everyone() -> Feed<Person> {
    Feed::of([all()])
}

fn of_company(company: CompanyId, listed: bool) -> List {
    List::new(1, format!("{}#{}", tenant(company.number()), if listed { "PEOPLE" } else { "UNLISTED" }))
}

fn all() -> List {
    List::new(2, "PEOPLE")
}

impl Record for Person {
    record!("person", sealed, version);

    fn key(&self) -> Key<Self> {
        person(self.id)
    }

    /// An account is its holder's, and outlives any company.
    fn tenant(&self) -> Option<CompanyId> {
        None
    }

    fn listings(&self) -> Vec<Listing> {
        let listed = !self.is_deleted();
        let lists = [self.company.map(|company| of_company(company, listed)), listed.then(all)];
        let position = format!("{}#{}", self.created_at, self.id.number());
        lists.into_iter().flatten().map(|list| list.at(&position)).collect()
    }

    fn claims(&self) -> Vec<Claim> {
        let keys =
            [self.email.as_ref().map(account_by_email), self.username.as_ref().map(account_by_username)];
        keys.into_iter().flatten().map(|key| Claim { place: key.0, holder: Some(self.id.uuid()) }).collect()
    }
}
