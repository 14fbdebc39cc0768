//! Storing an inbound message's attachments, and the original message.

use bytes::Bytes;
use deskless_domain::SourceItem;
use deskless_domain::events::{EventKind, NewEvent};
use deskless_domain::id::{AttachmentId, PersonId, TicketId};
use deskless_domain::tickets::conversation::{
    Attachment, Comment, FILES_PER_COMMENT, FileSize, Filename, MimeType, Visibility,
};
use deskless_store::{ObjectKey, keys};

use super::message::InboundMessage;
use crate::Result;
use crate::context::retry_on_conflict;
use crate::mail::inbound::ORIGINAL_FILENAME;

/// One of a comment's files is reserved for the original message.
pub(super) const MAX_FILES: usize = FILES_PER_COMMENT - 1;

impl InboundMessage<'_> {
    /// Builds a record for each attached file, and a last one for the original message, which only staff can
    /// see. Without `with_files`, as for a suspect message, there is only the original.
    pub(super) fn attachments(
        &self,
        ticket: TicketId,
        uploader: PersonId,
        comment: Option<&Comment>,
        with_files: bool,
    ) -> Vec<Attachment> {
        let record = |filename, mime_type, size| Attachment {
            id: AttachmentId::generate(),
            version: 0,
            source: SourceItem::default(),
            company: self.company.id,
            ticket,
            uploader,
            comment: comment.map(|comment| comment.id),
            visibility: comment.map_or(Visibility::Public, |comment| comment.visibility),
            filename,
            mime_type,
            size: FileSize::of(size),
            complete: false,
            announced_with: None,
            is_original: false,
            created_at: self.worker.clock.now(),
        };
        let files = self.mail.files.iter().take(if with_files { MAX_FILES } else { 0 });
        let mut records: Vec<_> =
            files.map(|file| record(file.name.clone(), file.mime_type.clone(), file.bytes.len())).collect();
        let original = record(Filename::sanitized(ORIGINAL_FILENAME), MimeType::mail(), self.raw.len());
        records.push(Attachment { visibility: Visibility::Internal, is_original: true, ..original });
        records
    }

    /// Uploads the files among `ids` that are not yet complete, and marks them as complete.
    pub(super) async fn store_files(&self, ticket: TicketId, ids: &[AttachmentId]) -> Result<()> {
        let worker = self.worker;
        let bucket = self.worker.bucket()?;
        for (index, file) in self.incomplete_files(ticket, ids).await? {
            let bytes = match self.mail.files.get(index) {
                Some(attached) if !file.is_original => Bytes::copy_from_slice(&attached.bytes),
                _ => self.raw.clone(),
            };
            bucket.put(worker.system, &ObjectKey::file(ticket, file.id), &file.mime_type, bytes).await?;
        }
        retry_on_conflict(|| async {
            let files = self.incomplete_files(ticket, ids).await?;
            let Some(ticket) = worker.read(keys::ticket(ticket)).await? else { return Ok(()) };
            let Some((_, first)) = files.first() else { return Ok(()) };
            let mut transaction = self.transaction_by(first.uploader);
            let mut events = Vec::new();
            for (_, before) in files {
                let mut after = Attachment { complete: true, ..before.clone() };
                transaction.update(&before, &mut after)?;
                events.push(NewEvent::for_attachment(EventKind::AttachmentAdded, &ticket, &after));
            }
            Ok(worker.table.commit(transaction, events).await?)
        })
        .await
    }

    async fn incomplete_files(
        &self,
        ticket: TicketId,
        ids: &[AttachmentId],
    ) -> Result<Vec<(usize, Attachment)>> {
        let files =
            self.worker.read_attachments(ticket, ids).await?.into_iter().filter(|file| !file.complete);
        Ok(files.filter_map(|file| Some((ids.iter().position(|id| *id == file.id)?, file))).collect())
    }
}
