//! Storing what a message encloses, and the message itself.

use bytes::Bytes;
use deskless_domain::events::{EventKind, NewEvent};
use deskless_domain::id::{AttachmentId, PersonId, TicketId};
use deskless_domain::tickets::conversation::{
    Attachment, FILES_PER_COMMENT, FileSize, Filename, MimeType, Visibility,
};
use deskless_store::{ObjectKey, Transaction, keys};

use super::InboundMessage;
use super::to_ticket::Entry;
use crate::Result;
use crate::context::retry_on_conflict;

/// The original takes a comment's last place.
pub(super) const MAX_FILES: usize = FILES_PER_COMMENT - 1;

impl InboundMessage<'_> {
    /// Adds a record for each file and then the original, which is for staff only. A suspect message gets only that.
    pub(super) fn stage_attachments(
        &self,
        entry: &mut Entry,
        with_enclosed: bool,
    ) -> Result<Vec<AttachmentId>> {
        let visibility = entry.comment.as_ref().map_or(Visibility::Public, |comment| comment.visibility);
        let enclosed = self.mail.files.iter().take(if with_enclosed { MAX_FILES } else { 0 });
        let enclosed =
            enclosed.map(|file| (file.name.clone(), file.mime_type.clone(), file.bytes.len(), false));
        let mut ids = Vec::new();
        for (filename, mime_type, size, is_original) in
            enclosed.chain([(Filename::sanitized("original.eml"), MimeType::mail(), self.raw.len(), true)])
        {
            let file = Attachment {
                id: AttachmentId::generate(),
                version: 0,
                company: self.company.id,
                ticket: entry.ticket.id,
                uploader: entry.author,
                comment: entry.comment.as_ref().map(|comment| comment.id),
                visibility: if is_original { Visibility::Internal } else { visibility },
                filename,
                mime_type,
                size: FileSize::of(size),
                complete: false,
                announced_with: None,
                is_original,
                created_at: self.worker.clock.now(),
            };
            entry.transaction.create(&file)?;
            entry.events.push(NewEvent::for_attachment(EventKind::AttachmentAnnounced, &entry.ticket, &file));
            ids.push(file.id);
        }
        entry.comment.iter_mut().for_each(|comment| comment.attachments.clone_from(&ids));
        Ok(ids)
    }

    /// Uploads and completes those of `ids` that are not yet complete.
    pub(super) async fn store_files(&self, ticket: TicketId, ids: &[AttachmentId]) -> Result<()> {
        let (worker, bucket) = (self.worker, self.worker.bucket()?);
        for (index, file) in self.incomplete(ticket, ids).await? {
            let bytes = match self.mail.files.get(index) {
                Some(enclosed) if !file.is_original => Bytes::copy_from_slice(&enclosed.bytes),
                _ => self.raw.clone(),
            };
            bucket.put(worker.system, &ObjectKey::file(ticket, file.id), &file.mime_type, bytes).await?;
        }
        retry_on_conflict(|| async {
            let (files, Some(ticket)) =
                (self.incomplete(ticket, ids).await?, worker.read(keys::ticket(ticket)).await?)
            else {
                return Ok(());
            };
            let Some((_, first)) = files.first() else { return Ok(()) };
            let author = Some(first.uploader).filter(|author| *author != PersonId::SYSTEM);
            let (mut transaction, mut events) = (
                Transaction::new(worker.system.grant_for(author, ticket.company), worker.clock.now()),
                Vec::new(),
            );
            for (_, before) in files {
                let mut after = Attachment { complete: true, ..before.clone() };
                transaction.update(&before, &mut after)?;
                events.push(NewEvent::for_attachment(EventKind::AttachmentAdded, &ticket, &after));
            }
            Ok(worker.table.commit(transaction, events).await?)
        })
        .await
    }

    async fn incomplete(&self, ticket: TicketId, ids: &[AttachmentId]) -> Result<Vec<(usize, Attachment)>> {
        let files =
            self.worker.read_attachments(ticket, ids).await?.into_iter().filter(|file| !file.complete);
        Ok(files.filter_map(|file| Some((ids.iter().position(|id| *id == file.id)?, file))).collect())
    }
}
