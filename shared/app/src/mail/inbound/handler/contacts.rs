//! The contacts of a message's sender and of its other recipients.

use deskless_domain::events::NewEvent;
use deskless_domain::handle::{Email, Handle};
use deskless_domain::id::PersonId;
use deskless_domain::identity::person::Person;
use deskless_domain::tickets::{MAX_CC_PARTICIPANTS, Ticket};
use deskless_mail::{Authentication, Mailbox};

use super::message::InboundMessage;
use crate::identity::contacts::{self, ContactAddress};
use crate::{Result, Worker};

impl InboundMessage<'_> {
    /// The account that a reply token proved, or else the contact at `sender`.
    pub(super) async fn author(
        &self,
        authenticated: Option<Person>,
        sender: Option<&Mailbox>,
    ) -> Result<Option<PersonId>> {
        if let Some(account) = authenticated.filter(Person::is_account) {
            return Ok(Some(account.id));
        }
        let Some(sender) = sender else { return Ok(None) };
        let contact = self.contact(sender).await?;
        self.add_missing_name(&contact).await?;
        Ok(Some(contact.id))
    }

    /// Finds or creates the contact. Their unverified sessions are revoked.
    pub(super) async fn contact(&self, mailbox: &Mailbox) -> Result<Person> {
        let Worker { table, clock, system, .. } = self.worker;
        let address = ContactAddress::new(mailbox.email.clone(), mailbox.name.clone());
        let grant = system.grant(Some(self.company.id));
        contacts::find_or_create(table, clock, grant, &address, |contact| Some(system.open(contact))).await
    }

    /// Gives a nameless contact the name under which they wrote this message.
    async fn add_missing_name(&self, before: &Person) -> Result<()> {
        let writer = self.writer().filter(|writer| has_address(before, &writer.email));
        let name = writer.and_then(|writer| writer.name.clone());
        if name.is_none() || before.own_name().is_some() || self.authentication() == Authentication::Failed {
            return Ok(());
        }
        let mut transaction = self.worker.transaction(Some(self.company.id));
        let mut after = Person { updated_at: transaction.now(), ..before.clone().named(name) };
        transaction.update(before, &mut after)?;
        Ok(self.worker.table.commit(transaction, NewEvent::person_edit(before, &after)).await?)
    }

    /// Adds the message's other recipients as participants. Returns the customers who got it from its sender.
    pub(super) async fn add_cc_participants(&self, ticket: &mut Ticket) -> Result<Vec<PersonId>> {
        let mut customers = self.worker.read_people(ticket.customers()).await?;
        for copied in self.copied_people() {
            let is_customer = customers.iter().any(|customer| has_address(customer, &copied.email));
            if !is_customer && ticket.participants.len() < MAX_CC_PARTICIPANTS {
                let contact = self.contact(copied).await?;
                ticket.participants.extend(contact.is_active().then_some(contact.id));
                customers.push(contact);
            }
        }
        Ok(self.customers_among_recipients(&customers))
    }

    pub(super) fn customers_among_recipients(&self, customers: &[Person]) -> Vec<PersonId> {
        let recipients = || self.mail.to.iter().chain(&self.mail.cc);
        let got_it =
            |customer: &&Person| recipients().any(|recipient| has_address(customer, &recipient.email));
        customers.iter().filter(got_it).map(|customer| customer.id).collect()
    }

    /// The contacts of the message's other recipients.
    pub(super) async fn copied_contacts(&self) -> Result<Vec<PersonId>> {
        let mut contacts = Vec::new();
        for copied in self.copied_people().into_iter().take(MAX_CC_PARTICIPANTS) {
            let contact = self.contact(copied).await?.id;
            contacts.extend((!contacts.contains(&contact)).then_some(contact));
        }
        Ok(contacts)
    }

    /// The recipients, apart from those that deliver to this help desk. If none is known to, then any address in
    /// `To` or at the company's own domain may be the alias that does.
    fn copied_people(&self) -> Vec<&Mailbox> {
        let mail = self.mail;
        let is_shared = |recipient: &Mailbox| self.is_shared_address(&recipient.email);
        if mail.to.iter().chain(&mail.cc).any(is_shared) {
            return mail.cc.iter().chain(&mail.to).filter(|recipient| !is_shared(recipient)).collect();
        }
        mail.cc.iter().filter(|recipient| !recipient.email.shares_domain_with(&self.company.email)).collect()
    }
}

fn has_address(person: &Person, address: &Email) -> bool {
    person.email.as_ref().is_some_and(|own| own.matches(address))
}
