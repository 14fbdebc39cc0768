//! Attaching files to an email.

use std::time::Duration;

use deskless_domain::tickets::conversation::{Attachment, Comment};
use deskless_domain::time::Time;
use deskless_store::{ObjectKey, lists};

use super::context::EmailContext;
use crate::Result;
use crate::mail::outbound::{EmailAttachment, OutgoingMail};

/// How long a message waits for its files.
const MAX_WAIT_FOR_FILES: Duration = Duration::from_mins(5);
/// After encoding, this still fits in the usual limit of 10 MB.
const MAX_ATTACHED_BYTES: u32 = 7_000_000;

impl EmailContext<'_> {
    /// `None` while some of the comment's files are still being uploaded.
    pub async fn files_of(&self, comment: &Comment) -> Result<Option<Vec<Attachment>>> {
        let mut files = self.worker.read_attachments(comment.ticket, &comment.attachments).await?;
        files.retain(|file| file.visibility == comment.visibility && !file.is_original);
        Ok(self.once_uploaded(files, comment.files_expected, comment.created_at))
    }

    /// Every file that the ticket's customers see, oldest first.
    pub async fn public_files(&self) -> Result<Vec<Attachment>> {
        let files = self.worker.table.all(&lists::attachments(self.ticket.id, false)).await?;
        Ok(files.into_iter().map(|file| self.worker.system.open(file)).collect())
    }

    /// `None` while a message that was written at `written_at` should still wait for its files.
    pub fn once_uploaded(
        &self,
        files: Vec<Attachment>,
        expected: u8,
        written_at: Time,
    ) -> Option<Vec<Attachment>> {
        let is_incomplete = files.len() < usize::from(expected) || files.iter().any(|file| !file.complete);
        let should_wait = is_incomplete && self.worker.clock.now() < written_at + MAX_WAIT_FOR_FILES;
        (!should_wait).then_some(files)
    }

    /// Attaches the files that fit, and names the others in the footer.
    pub async fn attach(&self, mail: &mut OutgoingMail, files: Vec<Attachment>) -> Result<()> {
        let worker = self.worker;
        let mut bytes_left = MAX_ATTACHED_BYTES;
        for file in files.into_iter().filter(|file| file.complete) {
            let Some(left) = bytes_left.checked_sub(file.size.bytes()) else {
                let notice = self.translator().arg("file", &file.filename).message("mail-file-too-large");
                mail.add_notice_about_files(&notice);
                continue;
            };
            let bytes = worker.bucket()?.get(worker.system, &ObjectKey::file(file.ticket, file.id)).await?;
            let attachment =
                |bytes| EmailAttachment { name: file.filename, mime_type: file.mime_type, bytes };
            mail.files.extend(bytes.map(attachment));
            bytes_left = left;
        }
        Ok(())
    }
}
