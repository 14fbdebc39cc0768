//! Putting a message on a ticket: as a new ticket, a reply or a note.

use deskless_domain::events::{EventKind, NewEvent};
use deskless_domain::handle::{Email, Handle};
use deskless_domain::id::PersonId;
use deskless_domain::identity::person::Person;
use deskless_domain::input::Input;
use deskless_domain::mail::{MailOrigin, MailThread, MessageKey, MessageRef, QuarantineReason, SubjectKind};
use deskless_domain::text::{LONG_TEXT_BYTES, shorten};
use deskless_domain::tickets::conversation::{Attachment, Comment, CommentBody, Sender, Visibility};
use deskless_domain::tickets::{Channel, Description, MAX_CC_PARTICIPANTS, Participants, Ticket, Title};
use deskless_mail::Mailbox;
use deskless_store::{Transaction, keys};

use super::attachments::MAX_FILES;
use super::message::InboundMessage;
use crate::identity::contacts;
use crate::identity::contacts::ContactAddress;
use crate::mail::inbound::{Outcome, Received};
use crate::tickets::write;
use crate::tickets::write::{StagedTicket, TicketChange};
use crate::{Error, Result, Worker};

impl InboundMessage<'_> {
    /// Creates a ticket, as the follow-up of `closed` if there is one.
    pub(super) async fn create_ticket(
        &self,
        closed: Option<Ticket>,
        author: Option<Person>,
    ) -> Result<Received> {
        let worker = self.worker;
        let now = worker.clock.now();
        let requester = self.author(author).await?;
        let mut transaction = Transaction::new(worker.system.grant_for(requester, self.company.id), now);
        let mut loader = worker.table.loader();
        let config =
            loader.get(keys::company_config(self.company.id)).await?.map(|config| worker.system.open(config));
        let department =
            closed.as_ref().and_then(|closed| closed.department).or(self.company.default_department);
        let subject = shorten(&self.mail.subject, Title::MAX_CHARS);
        let mut ticket = Ticket {
            requester,
            title: Title::parse(&subject).unwrap_or_else(|_| Title::unknown()),
            description: Description::parse(&self.text("", true)).map_err(invalid_text)?,
            channel: Channel::Mail,
            department: config.and_then(|config| config.existing_department(department)),
            follows: closed.as_ref().map(|closed| closed.id),
            ..Ticket::draft(self.company.id, now)
        };
        ticket.mail = Some(self.add_cc_participants(&mut ticket).await?);
        ticket.id =
            *self.new_ticket.get_or_try_init(|| worker.table.next_ticket_id(transaction.grant())).await?;
        let files = self.attachments(ticket.id, requester.unwrap_or(PersonId::SYSTEM), None, true);

        let mut staged = write::stage(&mut loader, &mut transaction, TicketChange::create(ticket)).await?;
        if let Some(before) = closed.filter(|closed| closed.followed_by.is_none()) {
            let after = Ticket { followed_by: Some(staged.ticket.id), ..before.clone() };
            let events = NewEvent::ticket_edit(&before, &after);
            let link = TicketChange::bookkeeping(&before, after, events);
            staged.events.extend(write::stage(&mut loader, &mut transaction, link).await?.events);
        }
        let id = staged.ticket.id;
        self.stage_message_refs(
            &mut transaction,
            &staged.ticket,
            requester.unwrap_or(PersonId::SYSTEM),
            MailThread::Customer,
            &files,
        )
        .await?;
        self.commit(transaction, staged, &files).await?;
        Ok(Received { outcome: Outcome::Ticket, ticket: Some(id), reason: None })
    }

    pub(super) async fn add_reply(&self, before: Ticket, author: Option<Person>) -> Result<Received> {
        let Some(author) = self.author(author).await? else {
            return self.add_note(before, None, Some(QuarantineReason::NoSender)).await;
        };
        let mut after = before.clone();
        if !before.has_customer(author) {
            // Without room for another participant, the sender would get no answers on this ticket.
            if before.participants.len() >= Participants::MAX {
                return self.create_ticket(None, None).await;
            }
            after.participants.push(author);
        }
        let origin = self.add_cc_participants(&mut after).await?;
        let reply = self.comment(&after, author, &self.text("", true), Visibility::Public, origin)?;
        self.add_comment(TicketChange::edit(&before, after), reply, MailThread::Customer, None).await
    }

    /// Adds the message as an internal note, even on a closed ticket. Without an `author`, the note's text
    /// names the sender.
    pub(super) async fn add_note(
        &self,
        ticket: Ticket,
        author: Option<Person>,
        reason: Option<QuarantineReason>,
    ) -> Result<Received> {
        let description = reason.map_or("An answer to a staff notification", QuarantineReason::description);
        let lead = match author {
            Some(_) => String::new(),
            None => format!("{description}, from {}: {}\n\n", self.mail.raw_from, self.mail.subject),
        };
        let sender = match (reason, &author) {
            (Some(_), _) => Sender::Automatic,
            (None, Some(_)) => Sender::Staff,
            (None, None) => Sender::ThirdParty,
        };
        let author = author.map_or(PersonId::SYSTEM, |author| author.id);
        let origin = MailOrigin { message_id: self.mail.message_id.clone(), ..MailOrigin::default() };
        let note =
            self.comment(&ticket, author, &self.text(&lead, reason.is_none()), Visibility::Internal, origin)?;
        let note = Comment { sent_by: Some(sender), ..note };
        let thread = if reason.is_none() { MailThread::Staff } else { MailThread::Customer };
        self.add_comment(TicketChange::edit(&ticket, ticket.clone()), note, thread, reason).await
    }

    /// Adds a third party's answer as a note. Nobody in its headers joins the ticket.
    pub(super) async fn add_side_message(&self, ticket: Ticket) -> Result<Received> {
        let Some(author) = self.author(None).await? else { return self.add_note(ticket, None, None).await };
        let origin = MailOrigin { message_id: self.mail.message_id.clone(), ..MailOrigin::default() };
        let note = self.comment(&ticket, author, &self.text("", true), Visibility::Internal, origin)?;
        let note = Comment { sent_by: Some(Sender::ThirdParty), ..note };
        self.add_comment(TicketChange::edit(&ticket, ticket.clone()), note, MailThread::Side, None).await
    }

    /// `reason` is why the message is suspect, if it is.
    async fn add_comment(
        &self,
        change: TicketChange,
        mut comment: Comment,
        thread: MailThread,
        reason: Option<QuarantineReason>,
    ) -> Result<Received> {
        let Comment { ticket, author, .. } = comment;
        let files = self.attachments(ticket, author, Some(&comment), reason.is_none());
        comment.attachments = files.iter().map(|file| file.id).collect();
        let sender = Some(author).filter(|author| *author != PersonId::SYSTEM);
        let mut transaction =
            Transaction::new(self.worker.system.grant_for(sender, self.company.id), comment.created_at);
        let change = match reason {
            None => change.with_comment(comment),
            Some(QuarantineReason::Bounce) => change.with_comment_as(EventKind::MailFailed, comment),
            Some(_) => change.with_comment_as(EventKind::MailNoted, comment),
        };
        let staged = write::stage(&mut self.worker.table.loader(), &mut transaction, change).await?;
        self.stage_message_refs(&mut transaction, &staged.ticket, author, thread, &files).await?;
        self.commit(transaction, staged, &files).await?;
        Ok(Received { outcome: Outcome::Comment, ticket: Some(ticket), reason })
    }

    /// Stages the items by which a second delivery, or an answer to this message, finds the ticket.
    async fn stage_message_refs(
        &self,
        transaction: &mut Transaction,
        ticket: &Ticket,
        correspondent: PersonId,
        thread: MailThread,
        files: &[Attachment],
    ) -> Result<()> {
        let company = self.company.id;
        let message_ref = |key| {
            let mut message_ref = MessageRef::new(ticket, correspondent, thread, self.worker.clock.now());
            message_ref.key_digest = keys::message_key_digest(key);
            message_ref
        };
        let mut by_content = message_ref(MessageKey::Content(&self.mail.digest));
        by_content.files = files.iter().map(|file| file.id).collect();
        transaction.create(&by_content)?;
        let Some(id) = &self.mail.message_id else { return Ok(()) };
        // Some programs give two messages the same id. The id then keeps pointing to the first message.
        let key = MessageKey::Received(id);
        if !self.worker.table.loader().exists(keys::message_ref(company, key)).await? {
            let mut by_id = message_ref(key);
            by_id.message_id = Some(id.clone());
            transaction.create(&by_id)?;
        }
        Ok(())
    }

    /// Commits the files' records before it uploads them, so that no object is ever without its record.
    async fn commit(
        &self,
        mut transaction: Transaction,
        staged: StagedTicket,
        files: &[Attachment],
    ) -> Result<()> {
        let StagedTicket { ticket, mut events } = staged;
        for file in files {
            transaction.create(file)?;
            events.push(NewEvent::for_attachment(EventKind::AttachmentAnnounced, &ticket, file));
        }
        self.worker.table.commit(transaction, events).await?;
        let ids: Vec<_> = files.iter().map(|file| file.id).collect();
        self.store_files(ticket.id, &ids).await
    }

    /// The author is the account that a reply token proved, or else the contact at the sender's address. That
    /// contact's unverified sessions are then revoked.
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

    /// Adds the other recipients as participants, except for addresses that deliver to this help desk.
    async fn add_cc_participants(&self, ticket: &mut Ticket) -> Result<MailOrigin> {
        let mail = self.mail;
        let delivers_here = |email: &Email| {
            self.settings.is_own(email.as_str())
                || email.matches(&self.company.email)
                || mail.routed_to.contains(&email.normalized())
        };
        let mut customers = self.worker.read_people(ticket.customers()).await?;
        let has_address =
            |person: &Person, email: &Email| person.email.as_ref().is_some_and(|own| own.matches(email));
        // If no recipient is known to deliver here, then any address in To or at the company's own domain may
        // be the alias that does. Those are not added.
        let shows_our_address =
            mail.to.iter().chain(&mail.cc).any(|recipient| delivers_here(&recipient.email));
        let is_alias = |email: &Email| !shows_our_address && email.shares_domain_with(&self.company.email);
        let named: Vec<_> = mail.cc.iter().chain(mail.to.iter().filter(|_| shows_our_address)).collect();
        for copied in named {
            if !delivers_here(&copied.email)
                && !is_alias(&copied.email)
                && ticket.participants.len() < MAX_CC_PARTICIPANTS
                && !customers.iter().any(|customer| has_address(customer, &copied.email))
            {
                let contact = self.contact(copied).await?;
                ticket.participants.extend(contact.is_active().then_some(contact.id));
                customers.push(contact);
            }
        }
        customers.retain(|customer| {
            mail.to.iter().chain(&mail.cc).any(|recipient| has_address(customer, &recipient.email))
        });
        let is_unattended =
            self.sender().is_some_and(|sender| deskless_mail::is_no_reply_address(sender.email.as_str()));
        Ok(MailOrigin {
            message_id: mail.message_id.clone(),
            also_to: customers.iter().map(|customer| customer.id).collect(),
            wants_no_answer: mail.suppresses_auto_reply || is_unattended || self.is_released,
            is_forward: SubjectKind::of(&mail.subject) == SubjectKind::Forward,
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

    /// The message's text after `lead`. A notice is added if some text or files are only in the original.
    fn text(&self, lead: &str, with_files: bool) -> String {
        const MAX_BYTES: usize = LONG_TEXT_BYTES - 300;
        let mail = self.mail;
        let mut text =
            format!("{lead}{}", if mail.text.trim().is_empty() { "(no text)" } else { &mail.text });
        if text.len() > MAX_BYTES || mail.is_partial {
            text.truncate(text.floor_char_boundary(MAX_BYTES));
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
