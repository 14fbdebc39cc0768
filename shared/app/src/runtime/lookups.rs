//! What background work often needs to read, or to have.

use deskless_auth::policy::{AuthorizedTicket, Protected};
use deskless_domain::companies::Company;
use deskless_domain::companies::config::CompanyConfig;
use deskless_domain::handle::Email;
use deskless_domain::id::{AttachmentId, CompanyId, PersonId, TicketId};
use deskless_domain::identity::person::Person;
use deskless_domain::identity::profile::FullName;
use deskless_domain::tickets::Ticket;
use deskless_domain::tickets::conversation::Attachment;
use deskless_store::keys;

use crate::identity::contacts;
use crate::{Result, Worker};

impl Worker {
    pub(crate) async fn company_config(&self, company: CompanyId) -> Result<CompanyConfig> {
        Ok(self.read(keys::company_config(company)).await?.unwrap_or(CompanyConfig::empty(company)))
    }

    pub(crate) async fn read_people(&self, ids: impl IntoIterator<Item = PersonId>) -> Result<Vec<Person>> {
        self.read_all(ids.into_iter().map(keys::person).collect()).await
    }

    /// Those that still exist, in order.
    pub(crate) async fn read_attachments(
        &self,
        ticket: TicketId,
        ids: &[AttachmentId],
    ) -> Result<Vec<Attachment>> {
        self.read_all(keys::possible_attachments(ticket, ids)).await
    }

    /// The ticket as `person` would be let see it.
    pub(crate) fn ticket_seen_by(
        &self,
        person: &Person,
        company: &Company,
        ticket: &Ticket,
    ) -> Option<AuthorizedTicket> {
        let access = self
            .system
            .access_of(Some(Protected::new(person.clone())), Some(Protected::new(company.clone())))?;
        access.ticket(Some(Protected::new(ticket.clone()))).ok()
    }

    pub(crate) async fn find_contact(&self, company: CompanyId, email: &Email) -> Result<Option<Person>> {
        match self.table.loader().claim_owner(keys::contact_by_email(company, email)).await? {
            Some(id) => self.read(keys::person(id)).await,
            None => Ok(None),
        }
    }

    /// The company's contact at `email`, made if need be and ready to be given a ticket.
    pub(crate) async fn find_or_create_contact(
        &self,
        company: CompanyId,
        email: &Email,
        name: Option<FullName>,
    ) -> Result<Person> {
        let open = |contact| Some(self.system.open(contact));
        let grant = self.system.grant(Some(company));
        contacts::find_or_create(&self.table, &self.clock, grant, (email, name), open).await
    }
}
