//! The keys of people, their claims on addresses, usernames and identities, and the lists of people.

use deskless_domain::handle::{Email, Handle, Username};
use deskless_domain::id::{CompanyId, IdRef, PersonId};
use deskless_domain::identity::person::{Person, PersonKind};
use deskless_domain::time::Time;

use super::{organization, sso, tenant};
use crate::item::{Claim, ClaimOwner, IndexEntry, IndexPartition, PrimaryKey};
use crate::{Key, ListQuery, PeopleGroup, Record, people_search};

pub(crate) fn partition(person_number: u64) -> String {
    format!("P#{person_number}")
}

/// The key contains only the id's number, so check the result against a UUID with [`IdRef::matches`].
pub fn person(person: impl Into<IdRef>) -> Key<Person> {
    Key::new(partition(person.into().number()), "PERSON")
}

pub fn account_by_email(email: &Email) -> Key<ClaimOwner<PersonId>> {
    Key::at(PrimaryKey::claim(format!("EMAIL#{}", email.normalized())))
}

pub fn account_by_username(username: &Username) -> Key<ClaimOwner<PersonId>> {
    Key::at(PrimaryKey::claim(format!("USERNAME#{}", username.normalized())))
}

pub fn contact_by_email(company: CompanyId, email: &Email) -> Key<ClaimOwner<PersonId>> {
    Key::at(PrimaryKey::claim(format!("{}#CONTACT#{}", tenant(company.number()), email.normalized())))
}

/// `digest` is the value of [`Person::imported_name`].
pub fn contact_by_imported_name(company: CompanyId, digest: &str) -> Key<ClaimOwner<PersonId>> {
    Key::at(PrimaryKey::claim(format!("{}#IMPORTNAME#{digest}", tenant(company.number()))))
}

/// A company's agents, admins and owner, oldest first.
pub fn staff(company: CompanyId) -> ListQuery<Person> {
    ListQuery::over_indexes([staff_of(company)])
}

/// A company's people, oldest first.
pub fn members(company: CompanyId) -> ListQuery<Person> {
    ListQuery::over_indexes([of_company(company, true)])
}

/// The [`members`], and also the guests and deleted people, whom that list leaves out.
pub fn all_people_of(company: CompanyId) -> ListQuery<Person> {
    ListQuery::over_indexes([of_company(company, true), of_company(company, false)])
}

/// The people of all companies and of none, oldest first.
pub fn all_people() -> ListQuery<Person> {
    ListQuery::over_indexes([all()])
}

pub(crate) fn search_partition(company: CompanyId, group: PeopleGroup) -> String {
    let group = match group {
        PeopleGroup::Staff => "STAFF",
        PeopleGroup::Customers => "CUSTOMERS",
    };
    format!("{}#NAMES#{group}", tenant(company.number()))
}

/// Whether lists and searches show the person.
pub(crate) fn is_listed(person: &Person) -> bool {
    !person.is_deleted() && person.kind != PersonKind::Guest
}

fn of_company(company: CompanyId, listed: bool) -> IndexPartition {
    IndexPartition::new(
        1,
        format!("{}#{}", tenant(company.number()), if listed { "PEOPLE" } else { "UNLISTED" }),
    )
}

fn staff_of(company: CompanyId) -> IndexPartition {
    IndexPartition::new(3, format!("{}#STAFF", tenant(company.number())))
}

fn all() -> IndexPartition {
    IndexPartition::new(2, "PEOPLE")
}

impl Record for Person {
    record!("person", protected, version);

    fn key(&self) -> Key<Self> {
        person(self.id)
    }

    /// An account belongs to its holder and not to a company, so it survives the company's deletion.
    fn tenant(&self) -> Option<CompanyId> {
        self.company.filter(|_| !self.is_account())
    }

    fn owner(&self) -> Option<PersonId> {
        Some(self.id)
    }

    fn index_entries(&self) -> Vec<IndexEntry> {
        let listed = is_listed(self);
        let staff = self.company.filter(|company| self.is_staff_of(*company)).map(staff_of);
        let lists = [
            self.company.map(|company| of_company(company, listed)),
            listed.then(all),
            staff,
            organization::index_partition(self),
        ];
        let position = format!("{}#{}", self.created_at, self.id.number());
        lists.into_iter().flatten().map(|list| list.at(&position)).collect()
    }

    fn claims(&self) -> Vec<Claim> {
        let by_email = |email| match self.tenant() {
            Some(company) => contact_by_email(company, email),
            None => account_by_email(email),
        };
        // Someone with an address can sign in, and must not be given a namesake's tickets.
        let imported_name = self.tenant().zip(self.imported_name.as_deref()).filter(|_| self.email.is_none());
        let keys = [
            self.email.as_ref().map(by_email),
            self.username.as_ref().map(account_by_username),
            imported_name.map(|(company, digest)| contact_by_imported_name(company, digest)),
            self.company
                .zip(self.sso_link.as_ref())
                .map(|(company, link)| sso::account_by_identity(company, &link.identity)),
        ];
        let keys = keys.into_iter().flatten().map(|key| key.0).chain(people_search::rows_of(self));
        keys.map(|key| Claim { key, owner: Some(self.id.uuid()) }).collect()
    }

    /// A guest who created no ticket is deleted when they expire.
    fn ttl(&self) -> Option<Time> {
        self.guest_until.filter(|_| self.has_tickets_with.is_empty())
    }
}
