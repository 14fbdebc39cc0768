//! The records that macros and rules refer to.

use super::AutoCloseDays;
use crate::companies::Company;
use crate::companies::config::CompanyConfig;
use crate::handle::{Email, Handle};
use crate::id::{IdRef, PersonId};
use crate::identity::organization::OrganizationId;
use crate::identity::person::Person;
use crate::input::FieldError;
use crate::mail::mailbox::{Mailbox, MailboxId};
use crate::tickets::Ticket;

/// A record that a macro or rule names, and that is not in the company's shared config.
#[derive(Debug, Clone, PartialEq)]
pub enum Reference {
    Person(IdRef),
    Organization(OrganizationId),
    Mailbox(MailboxId),
    MailboxAddress(Email),
}

/// The records of one company that are needed to check or apply some macros or rules. If a macro or rule names a
/// record that is not here, that record counts as deleted.
#[derive(Debug, Clone)]
pub struct AutomationContext {
    pub company_name: String,
    pub auto_close_days: Option<AutoCloseDays>,
    pub config: CompanyConfig,
    pub people: Vec<Person>,
    pub organizations: Vec<OrganizationId>,
    pub mailboxes: Vec<Mailbox>,
    /// The named addresses at which the company has a mailbox.
    pub mailbox_addresses: Vec<Email>,
}

impl AutomationContext {
    pub fn new(company: &Company, config: CompanyConfig) -> Self {
        Self {
            company_name: company.name.to_string(),
            auto_close_days: company.auto_close_days,
            config,
            people: Vec::new(),
            organizations: Vec::new(),
            mailboxes: Vec::new(),
            mailbox_addresses: Vec::new(),
        }
    }

    pub fn person(&self, id: Option<PersonId>) -> Option<&Person> {
        self.people.iter().find(|person| Some(person.id) == id)
    }

    pub fn active_staff(&self, named: IdRef) -> Result<&Person, FieldError> {
        let is_named =
            |person: &&Person| named.matches(person.id) && person.is_active_staff_of(self.config.company);
        self.people.iter().find(is_named).ok_or(FieldError::other("This person is not active staff."))
    }

    pub(super) fn mailbox_of(&self, ticket: &Ticket) -> Option<&Mailbox> {
        self.mailboxes.iter().find(|mailbox| Some(mailbox.id) == ticket.mailbox)
    }

    pub(super) fn check(&self, reference: &Reference) -> Result<(), FieldError> {
        let (exists, noun) = match reference {
            Reference::Person(named) => return self.active_staff(*named).map(drop),
            Reference::Organization(id) => (self.organizations.contains(id), "organization"),
            Reference::Mailbox(id) => (self.mailboxes.iter().any(|mailbox| mailbox.id == *id), "mailbox"),
            Reference::MailboxAddress(address) => {
                (self.mailbox_addresses.iter().any(|known| known.matches(address)), "mailbox")
            }
        };
        exists.then_some(()).ok_or_else(|| FieldError::no_such(noun))
    }
}
