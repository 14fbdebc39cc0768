//! Putting a message on a ticket: as a new one, a reply or a note.

use deskless_domain::events::{EventKind, NewEvent};
use deskless_domain::handle::{Email, Handle};
use deskless_domain::id::PersonId;
use deskless_domain::identity::person::Person;
use deskless_domain::input::Input;
use deskless_domain::mail::{MailOrigin, MessageKey, MessageRef, QuarantineReason};
use deskless_domain::text::{LONG_TEXT_BYTES, shorten};
use deskless_domain::tickets::conversation::{Comment, CommentBody, Visibility};
use deskless_domain::tickets::{Channel, Description, MAX_PARTICIPANTS, Participants, Ticket, Title};
use deskless_mail::Mailbox;
use deskless_store::{Transaction, keys};

use super::attachments::MAX_FILES;
use super::{InboundMessage, Outcome, Received};
use crate::identity::contacts;
use crate::identity::contacts::ContactAddress;
use crate::tickets::comments;
use crate::{Error, Result, Worker};

/// A change that is being put together, with what it makes of the message.
pub(super) struct Entry {
    pub transaction: Transaction,
    pub events: Vec<NewEvent>,
    pub ticket: Ticket,
    pub comment: Option<Comment>,
    pub author: PersonId,
}

impl InboundMessage<'_> {
    /// Opens a ticket, as the follow-up of `closed` if there is one.
    pub(super) async fn create_ticket(
        &self,
        closed: Option<Ticket>,
        author: Option<Person>,
    ) -> Result<Received> {
        let (worker, company, now) = (self.worker, self.company, self.worker.clock.now());
        let requester = self.author(author).await?;
        let (grant, config) =
            (worker.system.grant_for(requester, company.id), worker.company_config(company.id).await?);
        let text = self.text("", true);
        let mut ticket = Ticket {
            requester,
            title: Title::parse(&shorten(&self.mail.subject, Title::MAX_CHARS))
                .unwrap_or_else(|_| Title::unknown()),
            description: Description::parse(&text).map_err(invalid_text)?,
            channel: Channel::Mail,
            department: config.existing_department(
                closed.as_ref().and_then(|closed| closed.department).or(company.default_department),
            ),
            follows: closed.as_ref().map(|closed| closed.id),
            ..Ticket::draft(company.id, now)
        };
        ticket.mail = Some(self.add_cc_participants(&mut ticket).await?);
        ticket.update_sla(None, &config, now);
        ticket.id = *self.new_ticket.get_or_try_init(|| worker.table.next_ticket_id(grant)).await?;
        let (mut transaction, mut events) =
            (Transaction::new(grant, now), vec![NewEvent::ticket_created(&ticket)]);
        transaction.create(&ticket)?;
        if let Some(before) = closed.filter(|closed| closed.followed_by.is_none()) {
            let mut after = Ticket { followed_by: Some(ticket.id), ..before.clone() };
            transaction.update(&before, &mut after)?;
            events.extend(NewEvent::ticket_edit(&before, &after));
        }
        self.commit(
            Entry {
                transaction,
                events,
                ticket,
                comment: None,
                author: requester.unwrap_or(PersonId::SYSTEM),
            },
            None,
        )
        .await
    }

    pub(super) async fn add_reply(&self, before: Ticket, author: Option<Person>) -> Result<Received> {
        let (worker, company) = (self.worker, self.company.id);
        let Some(author) = self.author(author).await? else {
            return self.add_note(before, None, Some(QuarantineReason::NoSender)).await;
        };
        let mut after = before.clone();
        if !before.has_customer(author) && before.participants.len() >= Participants::MAX {
            return self.create_ticket(None, None).await;
        }
        after.participants.extend((!before.has_customer(author)).then_some(author));
        let origin = self.add_cc_participants(&mut after).await?;
        let comment = self.comment(&after, author, &self.text("", true), Visibility::Public, origin)?;
        let mut transaction =
            Transaction::new(worker.system.grant_for(Some(author), company), comment.created_at);
        let events = comments::stage_reply(
            &mut transaction,
            &before,
            after.clone(),
            &comment,
            &worker.company_config(company).await?,
        )?;
        self.commit(Entry { transaction, events, ticket: after, comment: Some(comment), author }, None).await
    }

    /// Shows the message to staff only, also on a closed ticket. With no `author`, the note says whom it is from.
    pub(super) async fn add_note(
        &self,
        ticket: Ticket,
        author: Option<Person>,
        reason: Option<QuarantineReason>,
    ) -> Result<Received> {
        let (author, from) = (author.map(|author| author.id), &self.mail.raw_from);
        let what = reason.map_or("An answer to a staff notification", QuarantineReason::description);
        let lead = if author.is_none() {
            format!("{what}, from {from}: {}\n\n", self.mail.subject)
        } else {
            String::new()
        };
        let (grant, author) =
            (self.worker.system.grant_for(author, self.company.id), author.unwrap_or(PersonId::SYSTEM));
        let origin = MailOrigin { message_id: self.mail.message_id.clone(), ..MailOrigin::default() };
        let comment =
            self.comment(&ticket, author, &self.text(&lead, reason.is_none()), Visibility::Internal, origin)?;
        let kind = match reason {
            None => EventKind::TicketNoteAdded,
            Some(QuarantineReason::Bounce) => EventKind::MailFailed,
            Some(_) => EventKind::MailNoted,
        };
        let (mut transaction, events) = (
            Transaction::new(grant, comment.created_at),
            vec![NewEvent::for_comment(kind, &ticket, &comment)],
        );
        transaction.require_unchanged(&ticket);
        self.commit(Entry { transaction, events, ticket, comment: Some(comment), author }, reason).await
    }

    /// The records go first and the objects after, so that no object is ever without its record.
    async fn commit(&self, mut entry: Entry, reason: Option<QuarantineReason>) -> Result<Received> {
        let (company, ticket, mail) = (self.company.id, entry.ticket.id, self.mail);
        let files = self.stage_attachments(&mut entry, reason.is_none())?;
        let is_note =
            entry.comment.as_ref().is_some_and(|comment| comment.visibility == Visibility::Internal);
        let message_ref = |mark| MessageRef {
            company,
            ticket,
            key_digest: keys::message_key_digest(mark),
            correspondent: entry.author,
            for_staff: is_note && reason.is_none(),
            message_id: None,
            files: Vec::new(),
            at: self.worker.clock.now(),
        };
        entry
            .transaction
            .create(&MessageRef { files: files.clone(), ..message_ref(MessageKey::Content(&mail.digest)) })?;
        // Some programs give two messages one id, which then stays the first one's.
        if let Some(id) = &mail.message_id
            && !self
                .worker
                .table
                .loader()
                .exists(keys::message_ref(company, MessageKey::Received(id)))
                .await?
        {
            entry.transaction.create(&MessageRef {
                message_id: Some(id.clone()),
                ..message_ref(MessageKey::Received(id))
            })?;
        }
        entry.comment.iter().try_for_each(|comment| entry.transaction.create(comment))?;
        self.worker.table.commit(entry.transaction, entry.events).await?;
        self.store_files(ticket, &files).await?;
        let outcome = if entry.comment.is_some() { Outcome::Comment } else { Outcome::Ticket };
        Ok(Received { outcome, ticket: Some(ticket), reason })
    }

    /// The account that a token proved, or else the contact at the sender's address, whose typed sign-ins then end.
    async fn author(&self, authenticated: Option<Person>) -> Result<Option<PersonId>> {
        Ok(match (authenticated.filter(Person::is_account), self.sender()) {
            (Some(person), _) => Some(person.id),
            (None, Some(sender)) => Some(self.contact(sender).await?.id),
            (None, None) => None,
        })
    }

    async fn contact(&self, mailbox: &Mailbox) -> Result<Person> {
        let Worker { table, clock, system, .. } = self.worker;
        let address = ContactAddress { email: mailbox.email.clone(), name: mailbox.name.clone() };
        let grant = system.grant(Some(self.company.id));
        contacts::find_or_create(table, clock, grant, &address, |contact| Some(system.open(contact))).await
    }

    /// Makes the other recipients participants, short of the addresses that lead back here.
    async fn add_cc_participants(&self, ticket: &mut Ticket) -> Result<MailOrigin> {
        let mail = self.mail;
        let leads_here = |email: &Email| {
            self.settings.is_own(email.as_str())
                || email.matches(&self.company.email)
                || mail.routed_to.contains(&email.normalized())
        };
        let mut customers = self.worker.read_people(ticket.customers()).await?;
        let has =
            |person: &Person, email: &Email| person.email.as_ref().is_some_and(|own| own.matches(email));
        // Unless the mail shows which address led here, any at the company's own domain or in To may be that one.
        let is_plain = mail.to.iter().chain(&mail.cc).any(|party| leads_here(&party.email));
        let is_alias = |email: &Email| !is_plain && email.shares_domain_with(&self.company.email);
        let named: Vec<_> = mail.cc.iter().chain(mail.to.iter().filter(|_| is_plain)).collect();
        for copied in named {
            if !leads_here(&copied.email)
                && !is_alias(&copied.email)
                && ticket.participants.len() < MAX_PARTICIPANTS
                && !customers.iter().any(|customer| has(customer, &copied.email))
            {
                let contact = self.contact(copied).await?;
                ticket.participants.extend(contact.is_active().then_some(contact.id));
                customers.push(contact);
            }
        }
        customers.retain(|customer| mail.to.iter().chain(&mail.cc).any(|party| has(customer, &party.email)));
        let is_unattended =
            self.sender().is_some_and(|sender| deskless_mail::is_no_reply_address(sender.email.as_str()));
        Ok(MailOrigin {
            message_id: mail.message_id.clone(),
            also_to: customers.iter().map(|customer| customer.id).collect(),
            wants_no_answer: mail.suppresses_auto_reply || is_unattended || self.is_released,
        })
    }

    fn comment(
        &self,
        ticket: &Ticket,
        author: PersonId,
        text: &str,
        visibility: Visibility,
        origin: MailOrigin,
    ) -> Result<Comment> {
        let body = CommentBody::parse(text).map_err(invalid_text)?;
        Ok(Comment {
            mail: Some(origin),
            ..Comment::new(ticket, author, body, visibility, self.worker.clock.now())
        })
    }

    /// The message's text after `lead`, with a notice of whatever is only in the original.
    fn text(&self, lead: &str, with_files: bool) -> String {
        const ROOM: usize = LONG_TEXT_BYTES - 300;
        let mail = self.mail;
        let mut text =
            format!("{lead}{}", if mail.text.trim().is_empty() { "(no text)" } else { &mail.text });
        if text.len() > ROOM || mail.is_partial {
            text.truncate(text.floor_char_boundary(ROOM));
            text += "\n\n[This message was too long and is cut here. Staff can download the original.]";
        }
        if with_files && mail.files.len() > MAX_FILES {
            text += &format!(
                "\n\n[Only {MAX_FILES} of its {} files are attached. The original has all.]",
                mail.files.len()
            );
        }
        text
    }
}

fn invalid_text(error: deskless_domain::input::FieldError) -> Error {
    Error::Internal(format!("a mail's text does not fit: {error}"))
}
