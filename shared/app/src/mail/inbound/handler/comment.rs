//! Adding a message to an existing ticket, as a reply or a note.

use deskless_domain::events::EventKind;
use deskless_domain::id::PersonId;
use deskless_domain::identity::person::Person;
use deskless_domain::input::Input;
use deskless_domain::mail::{MailOrigin, MailThread, QuarantineReason};
use deskless_domain::tickets::conversation::{Comment, CommentBody, Sender, Visibility};
use deskless_domain::tickets::{Participants, Status, Ticket};

use super::message::{InboundMessage, invalid_text};
use super::store::MessageChange;
use crate::Result;
use crate::mail::inbound::{Outcome, Received};
use crate::tickets::write::TicketChange;

/// What becomes of a reply's other recipients.
#[derive(Clone, Copy)]
pub(super) enum CcHandling {
    AddAsParticipants,
    /// They were in a merged ticket's conversation, and must not come to read the survivor's.
    LeaveOut,
}

impl InboundMessage<'_> {
    /// `author` is set if a reply token proves who wrote.
    pub(super) async fn add_reply(
        &self,
        before: Ticket,
        author: Option<Person>,
        cc: CcHandling,
    ) -> Result<Received> {
        let Some(author) = self.author(author, self.writer()).await? else {
            return self.add_unattributed_note(before, "An answer").await;
        };
        let mut after = before.clone();
        if !before.has_customer(author) {
            // Without room for another participant, the sender would get no answers on this ticket.
            if before.participants.len() >= Participants::MAX {
                return self.create_ticket(Some(before.id)).await;
            }
            after.participants.push(author);
        }
        let also_to = match cc {
            CcHandling::AddAsParticipants => self.add_cc_participants(&mut after).await?,
            CcHandling::LeaveOut => {
                self.customers_among_recipients(&self.worker.read_people(after.customers()).await?)
            }
        };
        let origin =
            MailOrigin { also_to, wants_no_answer: self.wants_no_answer(self.writer()), ..self.origin() };
        let reply = self.comment(&after, author, &self.text("", true), Visibility::Public)?;
        let reply = Comment { mail: Some(origin), ..reply };
        self.store_comment(TicketChange::edit(&before, after), reply, MailThread::Customer, None).await
    }

    /// Adds an answer to a staff notification. `author` is set if it comes from that notification's recipient.
    pub(super) async fn add_staff_note(&self, ticket: Ticket, author: Option<Person>) -> Result<Received> {
        let Some(author) = author else {
            return self.add_unattributed_note(ticket, "An answer to a staff notification").await;
        };
        let note = self.note(&ticket, author.id, Sender::Staff, &self.text("", true))?;
        self.store_comment(unchanged(&ticket), note, MailThread::Staff, None).await
    }

    /// Adds a side recipient's answer, and changes the ticket to `after`. Nobody in its headers joins the ticket.
    pub(super) async fn add_side_message(&self, before: &Ticket, after: Ticket) -> Result<Received> {
        let Some(author) = self.author(None, self.writer()).await? else {
            return self.add_unattributed_note(before.clone(), "An answer").await;
        };
        let mut note = self.note(before, author, Sender::ThirdParty, &self.text("", true))?;
        note.recipients.cc = self.copied_contacts().await?;
        self.store_comment(TicketChange::edit(before, after), note, MailThread::Side, None).await
    }

    /// Adds it as a side recipient's answer. It reopens a resolved survivor, since a customer waits for a reply.
    pub(super) async fn add_merged_customers_message(&self, survivor: Ticket) -> Result<Received> {
        let mut after = survivor.clone();
        if after.status.can_be_reopened() {
            after.set_status(Status::Open, self.worker.clock.now())?;
        }
        self.add_side_message(&survivor, after).await
    }

    /// Adds a suspect message without its files. It changes nothing about the ticket.
    pub(super) async fn add_suspect_note(
        &self,
        ticket: Ticket,
        reason: QuarantineReason,
    ) -> Result<Received> {
        let text = self.text(&self.lead(reason.description()), false);
        let note = self.note(&ticket, PersonId::SYSTEM, Sender::Automatic, &text)?;
        self.store_comment(unchanged(&ticket), note, MailThread::Customer, Some(reason)).await
    }

    /// Adds a person's message that cannot be shown under anyone's name.
    async fn add_unattributed_note(&self, ticket: Ticket, description: &str) -> Result<Received> {
        let text = self.text(&self.lead(description), true);
        let note = self.note(&ticket, PersonId::SYSTEM, Sender::ThirdParty, &text)?;
        self.store_comment(unchanged(&ticket), note, MailThread::Staff, None).await
    }

    /// Names the sender in a note that has no author.
    fn lead(&self, description: &str) -> String {
        format!("{description}, from {}: {}\n\n", self.mail.raw_from, self.mail.subject)
    }

    fn note(&self, ticket: &Ticket, author: PersonId, sender: Sender, text: &str) -> Result<Comment> {
        Ok(Comment { sent_by: Some(sender), ..self.comment(ticket, author, text, Visibility::Internal)? })
    }

    fn comment(
        &self,
        ticket: &Ticket,
        author: PersonId,
        text: &str,
        visibility: Visibility,
    ) -> Result<Comment> {
        let body = CommentBody::parse(text).map_err(invalid_text)?;
        let comment = Comment::new(ticket, author, body, visibility, self.worker.clock.now());
        Ok(Comment { mail: Some(self.origin()), ..comment })
    }

    /// `reason` is why the message is suspect, if it is.
    async fn store_comment(
        &self,
        change: TicketChange,
        mut comment: Comment,
        thread: MailThread,
        reason: Option<QuarantineReason>,
    ) -> Result<Received> {
        let Comment { ticket, author, .. } = comment;
        let files = self.attachments(ticket, author, Some(&comment), reason.is_none());
        comment.attachments = files.iter().map(|file| file.id).collect();
        let change = match reason {
            None => change.with_comment(comment),
            Some(QuarantineReason::Bounce) => change.with_comment_as(EventKind::MailFailed, comment),
            Some(_) => change.with_comment_as(EventKind::MailNoted, comment),
        };
        self.store(MessageChange { change, link: None, author, thread, files }).await?;
        Ok(Received { outcome: Outcome::Comment, ticket: Some(ticket), reason })
    }
}

/// A note can be added even to a closed ticket.
fn unchanged(ticket: &Ticket) -> TicketChange {
    TicketChange::edit(ticket, ticket.clone())
}
