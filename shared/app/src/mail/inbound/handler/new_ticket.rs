//! Turning a message into a new ticket.

use deskless_domain::events::NewEvent;
use deskless_domain::handle::{Email, Handle};
use deskless_domain::id::{PersonId, TicketId};
use deskless_domain::identity::person::Person;
use deskless_domain::input::Input;
use deskless_domain::mail::{Forward, MailOrigin, MailThread, SubjectKind, split_forward};
use deskless_domain::text::shorten;
use deskless_domain::tickets::conversation::{Attachment, Visibility};
use deskless_domain::tickets::{Channel, Description, Ticket, Title};
use deskless_mail::{Authentication, Mailbox};
use deskless_store::keys;

use super::message::{InboundMessage, invalid_text};
use super::store::MessageChange;
use crate::Result;
use crate::mail::inbound::{Outcome, Received};
use crate::tickets::write::TicketChange;

impl InboundMessage<'_> {
    /// `related` is a ticket that the message refers to, though its sender may not write on it.
    pub(super) async fn create_ticket(&self, related: Option<TicketId>) -> Result<Received> {
        let mut ticket = self.draft_ticket(None).await?;
        if let Some((forwarder, forward)) = self.staff_forward(&ticket).await? {
            return self.create_from_forward(ticket, &forwarder, &forward).await;
        }
        let requester = self.requester();
        ticket.requester = self.author(None, requester).await?;
        let is_from =
            |from: &Mailbox| requester.is_some_and(|requester| requester.email.matches(&from.email));
        let from = (!self.mail.from.iter().any(is_from)).then(|| self.mail.raw_from.clone());
        let origin = self.origin_of_ticket(&mut ticket, requester).await?;
        ticket.mail = Some(MailOrigin { from, related_ticket: related, ..origin });
        self.store_ticket(ticket, None).await
    }

    /// `author` is set if a reply token proves who wrote.
    pub(super) async fn create_follow_up(&self, closed: Ticket, author: Option<Person>) -> Result<Received> {
        let mut ticket = self.draft_ticket(Some(&closed)).await?;
        ticket.requester = self.author(author, self.writer()).await?;
        ticket.mail = Some(self.origin_of_ticket(&mut ticket, self.writer()).await?);
        self.store_ticket(ticket, Some(closed)).await
    }

    /// The ticket without its people.
    async fn draft_ticket(&self, follows: Option<&Ticket>) -> Result<Ticket> {
        let worker = self.worker;
        let company = self.company;
        let config = worker.company_config(company.id).await?;
        let departments = [
            follows.and_then(|closed| closed.department),
            self.mailbox().and_then(|mailbox| mailbox.department),
            company.default_department,
        ];
        let grant = worker.system.grant(Some(company.id));
        Ok(Ticket {
            id: *self.new_ticket.get_or_try_init(|| worker.table.next_ticket_id(grant)).await?,
            title: Title::parse(&shorten(&self.mail.subject, Title::MAX_CHARS))
                .unwrap_or_else(|_| Title::unknown()),
            description: Description::parse(&self.text("", true)).map_err(invalid_text)?,
            channel: Channel::Mail,
            mailbox: self.mailbox().map(|mailbox| mailbox.id).or(follows.and_then(|closed| closed.mailbox)),
            department: departments.into_iter().find_map(|department| config.existing_department(department)),
            follows: follows.map(|closed| closed.id),
            ..Ticket::draft(company.id, worker.clock.now())
        })
    }

    /// Also adds the people in Cc to the ticket.
    async fn origin_of_ticket(&self, ticket: &mut Ticket, requester: Option<&Mailbox>) -> Result<MailOrigin> {
        let also_to = self.add_cc_participants(ticket).await?;
        Ok(MailOrigin { also_to, wants_no_answer: self.wants_no_answer(requester), ..self.origin() })
    }

    async fn store_ticket(&self, ticket: Ticket, follows: Option<Ticket>) -> Result<Received> {
        let (id, author) = (ticket.id, ticket.requester.unwrap_or(PersonId::SYSTEM));
        let link = follows.filter(|closed| closed.followed_by.is_none()).map(|before| {
            let after = Ticket { followed_by: Some(id), ..before.clone() };
            let events = NewEvent::ticket_edit(&before, &after);
            TicketChange::bookkeeping(&before, after, events)
        });
        let files = self.attachments(id, author, None, true);
        let change = TicketChange::create(ticket);
        self.store(MessageChange { change, link, author, thread: MailThread::Customer, files }).await?;
        Ok(Received { outcome: Outcome::Ticket, ticket: Some(id), reason: None })
    }

    /// The staff member in `From` and the customer's email that they forward, if the message is such a forward.
    async fn staff_forward(&self, ticket: &Ticket) -> Result<Option<(Person, Forward)>> {
        let is_reply = self.subject_kind() == SubjectKind::Reply;
        let Some(from) = self.mail.from.as_ref().filter(|_| !is_reply) else { return Ok(None) };
        let Some(forward) = split_forward(ticket.description.as_str()) else { return Ok(None) };
        let Some(forwarder) = self.staff_at(&from.email).await? else { return Ok(None) };
        let is_internal =
            self.own_addresses.contains(&forward.from) || self.staff_at(&forward.from).await?.is_some();
        Ok((!is_internal).then_some((forwarder, forward)))
    }

    async fn staff_at(&self, address: &Email) -> Result<Option<Person>> {
        let account = self.worker.table.loader().claim_owner(keys::account_by_email(address)).await?;
        let account = self.worker.read_people(account).await?.pop();
        Ok(account.filter(|account| account.is_active_staff_of(self.company.id)))
    }

    /// Anyone can put a colleague's address in `From`. Without proof, the ticket stays the forwarder's until staff
    /// confirm it.
    async fn create_from_forward(
        &self,
        mut ticket: Ticket,
        forwarder: &Person,
        forward: &Forward,
    ) -> Result<Received> {
        let (author, thread, note) = if self.authentication() == Authentication::Passed {
            let customer = Mailbox { email: forward.from.clone(), name: forward.full_name() };
            ticket.requester = Some(self.contact(&customer).await?.id);
            (forwarder.id, MailThread::Staff, ticket.unwrap_forward(forward, forwarder.id))
        } else {
            ticket.requester = self.author(None, self.writer()).await?;
            ticket.mail =
                Some(MailOrigin { is_unproven_forward: true, wants_no_answer: true, ..self.origin() });
            (ticket.requester.unwrap_or(PersonId::SYSTEM), MailThread::Customer, None)
        };
        let id = ticket.id;
        // The forwarder may have added files that are not the customer's.
        let for_staff = |file| Attachment { visibility: Visibility::Internal, ..file };
        let files = self.attachments(id, author, None, true).into_iter().map(for_staff).collect();
        let change = note.into_iter().fold(TicketChange::create(ticket), TicketChange::with_comment);
        self.store(MessageChange { change, link: None, author, thread, files }).await?;
        Ok(Received { outcome: Outcome::Ticket, ticket: Some(id), reason: None })
    }
}
