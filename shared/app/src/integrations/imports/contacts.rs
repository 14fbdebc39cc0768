//! The contacts whom imported tickets name.

use std::collections::HashMap;
use std::sync::{Mutex, PoisonError};

use deskless_auth::policy::Action;
use deskless_domain::events::{EventKind, NewEvent};
use deskless_domain::handle::{Email, Handle};
use deskless_domain::id::PersonId;
use deskless_domain::identity::person::Person;
use deskless_domain::identity::profile::FullName;
use deskless_domain::integrations::import::ImportedTicket;
use deskless_domain::tickets::Ticket;
use deskless_store::keys;

use super::batch::{ImportBatch, Importer};
use crate::Result;
use crate::context::retry_on_conflict;
use crate::identity::contacts::{self, ContactAddress};

/// What to do about a contact who does not exist.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum IfMissing {
    Create,
    /// Returns an id that nobody has. That is enough to tell that a ticket differs.
    UsePlaceholderId,
}

/// The contacts that a batch has looked up, by address and by whether a name was given.
#[derive(Default)]
pub(super) struct ContactCache(Mutex<HashMap<(String, bool, IfMissing), PersonId>>);

impl ImportBatch<'_> {
    pub(super) async fn contact(
        &self,
        email: &Email,
        name: Option<&FullName>,
        if_missing: IfMissing,
    ) -> Result<PersonId> {
        let cache = || self.contacts.0.lock().unwrap_or_else(PoisonError::into_inner);
        let cache_key = (email.normalized(), name.is_some(), if_missing);
        if let Some(id) = cache().get(&cache_key) {
            return Ok(*id);
        }
        let Importer { table, clock, access, .. } = self.importer;
        let id = match if_missing {
            IfMissing::Create => {
                let grant = access.allow(Action::ManageIntegrations)?;
                let address = ContactAddress::new(email.clone(), name.cloned());
                let authorize = |contact| access.member(Some(contact));
                let contact = contacts::find_or_create(table, clock, grant, &address, authorize).await?;
                if let Some(name) = name.filter(|_| contact.own_name().is_none()) {
                    retry_on_conflict(|| self.add_missing_name(contact.id, name)).await?;
                }
                contact.id
            }
            IfMissing::UsePlaceholderId => {
                let owner =
                    table.loader().claim_owner(keys::contact_by_email(access.company_id(), email)).await?;
                owner.unwrap_or_else(PersonId::generate)
            }
        };
        Ok(*cache().entry(cache_key).or_insert(id))
    }

    /// An earlier row may have given only the contact's address.
    async fn add_missing_name(&self, id: PersonId, name: &FullName) -> Result<()> {
        let nameless = self.people([id]).await?.pop().filter(|contact| contact.own_name().is_none());
        let Some(before) = nameless else { return Ok(()) };
        let mut after = before.clone().named(Some(name.clone()));
        let mut transaction = self.importer.transaction()?;
        transaction.update(&before, &mut after)?;
        let event = NewEvent::for_person(EventKind::PersonUpdated, &after).with_diff(&before, &after);
        Ok(self.importer.table.commit(transaction, [event]).await?)
    }

    /// A requester who is known only by name stays `present_requester`, if that is their name.
    pub(super) async fn requester(
        &self,
        imported: &ImportedTicket,
        present_requester: Option<&Person>,
        if_missing: IfMissing,
    ) -> Result<Option<PersonId>> {
        Ok(match (&imported.requester_email, &imported.requester_name, present_requester) {
            (Some(email), name, _) => Some(self.contact(email, name.as_ref(), if_missing).await?),
            (None, Some(name), Some(person)) if has_name(person, name) => Some(person.id),
            (None, Some(name), _) => Some(retry_on_conflict(|| self.contact_named(name, if_missing)).await?),
            (None, None, _) => None,
        })
    }

    /// Sets the requester and the participants.
    pub(super) async fn set_customers(
        &self,
        ticket: &mut Ticket,
        imported: &ImportedTicket,
        present_requester: Option<&Person>,
        if_missing: IfMissing,
    ) -> Result<()> {
        ticket.requester = self.requester(imported, present_requester, if_missing).await?;
        ticket.participants.clear();
        for person in &imported.participants {
            let id = self.contact(&person.email, person.name.as_ref(), if_missing).await?;
            if !ticket.has_customer(id) {
                ticket.participants.push(id);
            }
        }
        Ok(())
    }

    /// Rows that give the same name and no address share one contact. It cannot sign in, so no customer reads a
    /// namesake's tickets.
    async fn contact_named(&self, name: &FullName, if_missing: IfMissing) -> Result<PersonId> {
        let Importer { table, access, .. } = self.importer;
        let company = access.company_id();
        let digest = name.digest();
        match table.loader().claim_owner(keys::contact_by_imported_name(company, &digest)).await? {
            Some(id) => return Ok(id),
            None if if_missing == IfMissing::UsePlaceholderId => return Ok(PersonId::generate()),
            None => {}
        }
        let mut transaction = self.importer.transaction()?;
        let mut contact = Person::contact(company, transaction.now()).named(Some(name.clone()));
        contact.imported_name = Some(digest);
        transaction.create(&contact)?;
        table.commit(transaction, [NewEvent::for_person(EventKind::PersonCreated, &contact)]).await?;
        Ok(contact.id)
    }
}

pub(super) fn has_name(person: &Person, name: &FullName) -> bool {
    let present = FullName { first: person.first_name.clone(), last: person.last_name.clone() }.digest();
    [Some(&present), person.imported_name.as_ref()].contains(&Some(&name.digest()))
}
