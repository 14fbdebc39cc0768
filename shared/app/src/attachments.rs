//! Files on tickets. They go straight to the bucket: announce one, upload it, then complete it.

use std::time::Duration;

use deskless_auth::policy::{AccessDenied, AuthorizedTicket, CredentialState};
use deskless_domain::conflict::Conflict;
use deskless_domain::conversation::{
    Attachment, Comment, FILES_PER_COMMENT, FileSize, Filename, MimeType, Visibility,
};
use deskless_domain::event::{EventKind, NewEvent};
use deskless_domain::id::{AttachmentId, CommentId};
use deskless_domain::input::{Field, FieldError, ValidationErrors};
use deskless_store::{BatchLoader, ObjectKey, Transaction, feeds, keys};

use crate::call::{Attempt, retrying};
use crate::tickets::TicketAt;
use crate::{Call, Error, Listed, Paging, Result, comments, credentials};

pub use deskless_store::Upload;

pub(crate) const URL_LIFE: Duration = Duration::from_mins(5);

pub struct Announcement {
    pub filename: Field<Filename>,
    pub mime_type: Field<MimeType>,
    pub size: Field<FileSize>,
    /// The file takes this comment's visibility. With none it is public.
    pub comment: Field<Option<CommentId>>,
}

pub struct Downloadable {
    pub file: Attachment,
    pub url: String,
}

/// The completed files that the caller sees, oldest first.
pub async fn list(call: &Call, at: &TicketAt, paging: &Paging) -> Result<Listed<Downloadable>> {
    let mut attempt = call.attempt();
    let (_, ticket) = attempt.ticket(at, |_, _| {}).await?;
    let list = feeds::attachments(ticket.id, ticket.is_staff_view());
    let Listed { items, next } =
        call.list(&list, paging, |file| ticket.open(Some(file)).ok().filter(|file| file.complete)).await?;
    Ok(Listed {
        items: futures::future::try_join_all(items.into_iter().map(|file| attempt.offer(file))).await?,
        next,
    })
}

pub async fn read(call: &Call, at: &TicketAt, id: AttachmentId) -> Result<Downloadable> {
    let mut attempt = call.attempt();
    let (_, file) = attempt.attachment(at, id).await?;
    attempt.offer(Some(file).filter(|file| file.complete).ok_or(AccessDenied::NotFound)?).await
}

pub async fn announce(call: &Call, at: &TicketAt, fields: &Announcement) -> Result<(Attachment, Upload)> {
    retrying(|| async {
        let (mut attempt, mut errors) = (call.attempt(), ValidationErrors::default());
        let named = errors.optional(&fields.comment).flatten();
        let (_, ticket) = attempt
            .ticket(at, |loader, ticket| named.into_iter().for_each(|id| comments::want(loader, ticket, id)))
            .await?;
        let (grant, uploader) = ticket.allow_writing(Visibility::Public)?;
        let (id, mut transaction) = (AttachmentId::generate(), attempt.change(grant));
        let visibility = match named {
            Some(comment) => errors
                .check(fields.comment.name(), attempt.enclose(&ticket, &mut transaction, comment, id).await?),
            None => Some(Visibility::Public),
        };
        let described = errors
            .required(&fields.filename)
            .zip(errors.required(&fields.mime_type))
            .zip(errors.required(&fields.size));
        let (((filename, mime_type), size), visibility) = errors.finish_with(described.zip(visibility))?;
        ticket.require_not_closed()?;

        let file = Attachment {
            id,
            version: 0,
            company: ticket.company,
            ticket: ticket.id,
            uploader,
            comment: named,
            visibility,
            filename,
            mime_type,
            size,
            complete: false,
            announced_with: Some(attempt.caller().await?.credential()),
            is_original: false,
            created_at: attempt.now,
        };
        let upload = call.app.bucket()?.upload(&file, attempt.now, URL_LIFE).await?;
        transaction.create(&file)?;
        transaction.require_unchanged(ticket.stored());
        attempt
            .commit(
                transaction,
                [NewEvent::for_attachment(EventKind::AttachmentAnnounced, ticket.stored(), &file)],
            )
            .await?;
        Ok((file, upload))
    })
    .await
}

/// Checks the uploaded object, and from then on lists the file. Calling it again changes nothing.
pub async fn complete(call: &Call, at: &TicketAt, id: AttachmentId) -> Result<Downloadable> {
    retrying(|| async {
        let mut attempt = call.attempt();
        let (ticket, before) = attempt.attachment(at, id).await?;
        let mut transaction = attempt.change(ticket.allow_editing(before.uploader)?);
        let mut after = Attachment { complete: true, announced_with: None, ..before.clone() };
        if !before.complete {
            if let Some(credential) = before.announced_with
                && credentials::state(&mut attempt.reads, credential).await? != CredentialState::Valid
            {
                return Err(Conflict::UploadCancelled.into());
            }
            if !call.app.bucket()?.has_upload(&before).await? {
                return Err(Conflict::UploadMissing.into());
            }
            transaction.update(&before, &mut after)?;
            attempt
                .commit(
                    transaction,
                    [NewEvent::for_attachment(EventKind::AttachmentAdded, ticket.stored(), &after)],
                )
                .await?;
        }
        attempt.offer(after).await
    })
    .await
}

/// The object is deleted by a job, which goes on trying if the bucket fails.
pub async fn delete(call: &Call, at: &TicketAt, id: AttachmentId) -> Result<()> {
    retrying(|| async {
        let mut attempt = call.attempt();
        let (ticket, file) = attempt.attachment(at, id).await?;
        let mut transaction = attempt.change(ticket.allow_editing(file.uploader)?);
        transaction.delete(&file)?;
        attempt
            .commit(
                transaction,
                [NewEvent::for_attachment(EventKind::AttachmentDeleted, ticket.stored(), &file)],
            )
            .await
    })
    .await
}

impl Attempt<'_> {
    async fn attachment(
        &mut self,
        at: &TicketAt,
        id: AttachmentId,
    ) -> Result<(AuthorizedTicket, Attachment)> {
        let want = |loader: &mut BatchLoader, ticket| {
            keys::possible_attachments(ticket, &[id]).into_iter().for_each(|key| loader.prefetch(key))
        };
        let (_, ticket) = self.ticket(at, want).await?;
        for key in keys::possible_attachments(ticket.id, &[id]) {
            if let Ok(file) = ticket.open(self.reads.get(key).await?) {
                return Ok((ticket, file));
            }
        }
        Err(AccessDenied::NotFound.into())
    }

    /// The comment's files that still exist, complete or not.
    pub(crate) async fn files_of(
        &mut self,
        ticket: &AuthorizedTicket,
        comment: &Comment,
    ) -> Result<Vec<Attachment>> {
        let each = keys::possible_attachments(ticket.id, &comment.attachments);
        let stored = self.reads.get_all(each).await?;
        Ok(stored.into_iter().filter_map(|file| ticket.open_with(comment, Some(file))).collect())
    }

    /// Lists a new file on its comment, so that deleting the comment cannot miss it.
    async fn enclose(
        &mut self,
        ticket: &AuthorizedTicket,
        transaction: &mut Transaction,
        comment: CommentId,
        file: AttachmentId,
    ) -> Result<Result<Visibility, FieldError>> {
        let before = match self.comment(ticket, comment).await {
            Err(Error::Denied(_)) => {
                return Ok(Err(FieldError::other("There is no such comment on this ticket.")));
            }
            comment => comment?,
        };
        ticket.allow_editing(before.author)?;
        let attachments: Vec<_> =
            self.files_of(ticket, &before).await?.iter().map(|file| file.id).chain([file]).collect();
        if attachments.len() > FILES_PER_COMMENT {
            return Ok(Err(FieldError::other(format!(
                "A comment may have at most {FILES_PER_COMMENT} files."
            ))));
        }
        transaction.update(&before, &mut Comment { attachments, ..before.clone() })?;
        Ok(Ok(before.visibility))
    }

    async fn offer(&self, file: Attachment) -> Result<Downloadable> {
        Ok(Downloadable {
            url: self
                .call
                .app
                .bucket()?
                .download(&ObjectKey::file(file.ticket, file.id), &file.filename, self.now, URL_LIFE)
                .await?,
            file,
        })
    }
}
