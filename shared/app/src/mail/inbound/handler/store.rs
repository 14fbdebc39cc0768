//! Committing what a message adds to a ticket.

use deskless_domain::events::{EventKind, NewEvent};
use deskless_domain::id::PersonId;
use deskless_domain::mail::{MailThread, MessageKey, MessageRef};
use deskless_domain::tickets::Ticket;
use deskless_domain::tickets::conversation::Attachment;
use deskless_store::{Transaction, keys};

use super::message::InboundMessage;
use crate::Result;
use crate::tickets::write::{self, StagedTicket, TicketChange};

pub(super) struct MessageChange {
    pub(super) change: TicketChange,
    /// For a follow-up: the change that links the closed ticket to it.
    pub(super) link: Option<TicketChange>,
    pub(super) author: PersonId,
    /// Where an answer to this message belongs.
    pub(super) thread: MailThread,
    pub(super) files: Vec<Attachment>,
}

impl InboundMessage<'_> {
    /// The future is large, and every branch of the handler ends in it. Boxing it keeps their stack frames small.
    pub(super) fn store(&self, message: MessageChange) -> impl Future<Output = Result<()>> {
        Box::pin(self.commit_and_upload(message))
    }

    /// Commits the files' records before it uploads them, so that no object is ever without its record.
    async fn commit_and_upload(&self, message: MessageChange) -> Result<()> {
        let MessageChange { change, link, author, thread, files } = message;
        let worker = self.worker;
        let mut transaction = self.transaction_by(author);
        let mut loader = worker.table.loader();
        write::prefetch(&mut loader, self.company.id);
        loader.prefetch(keys::company_config(self.company.id));
        let is_id_taken = match &self.mail.message_id {
            Some(id) => loader.exists(keys::message_ref(self.company.id, MessageKey::Received(id))).await?,
            None => false,
        };
        let StagedTicket { ticket, mut events } = write::stage(&mut loader, &mut transaction, change).await?;
        if let Some(link) = link {
            events.extend(write::stage(&mut loader, &mut transaction, link).await?.events);
        }
        self.stage_message_refs(&mut transaction, &ticket, author, thread, &files, is_id_taken)?;
        for file in &files {
            transaction.create(file)?;
            events.push(NewEvent::for_attachment(EventKind::AttachmentAnnounced, &ticket, file));
        }
        worker.table.commit(transaction, events).await?;
        let ids: Vec<_> = files.iter().map(|file| file.id).collect();
        self.store_files(ticket.id, &ids).await
    }

    /// Stages the items by which a second delivery, or an answer to this message, finds the ticket.
    fn stage_message_refs(
        &self,
        transaction: &mut Transaction,
        ticket: &Ticket,
        correspondent: PersonId,
        thread: MailThread,
        files: &[Attachment],
        is_id_taken: bool,
    ) -> Result<()> {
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
        if !is_id_taken {
            let mut by_id = message_ref(MessageKey::Received(id));
            by_id.message_id = Some(id.clone());
            transaction.create(&by_id)?;
        }
        Ok(())
    }
}
