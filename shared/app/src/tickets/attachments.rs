//! Files on tickets. Their bytes go straight from the client to the bucket.
//!
//! An upload has three steps. [`start_upload`] *announces* the file: it creates the record and returns a
//! signed URL. The client uploads to that URL. [`complete_upload`] then makes the file visible.

use std::time::Duration;

use deskless_auth::policy::{AccessDenied, AuthorizedTicket, CredentialState};
use deskless_domain::SourceItem;
use deskless_domain::conflict::Conflict;
use deskless_domain::events::{EventKind, NewEvent};
use deskless_domain::id::{AttachmentId, CommentId, TicketId};
use deskless_domain::input::{Field, FieldError, ValidationErrors};
use deskless_domain::tickets::conversation::{
    Attachment, Comment, FILES_PER_COMMENT, FileSize, Filename, MimeType, Visibility,
};
use deskless_store::{BatchLoader, ObjectKey, Transaction, keys};

use super::conversation::{Order, file_page};
use super::load_comment::{comment_attachments, load_comment, prefetch_comment};
use super::locate::load_ticket;
use crate::context::{UnitOfWork, retry_on_conflict};
use crate::identity::credentials;
use crate::tickets::TicketLocator;
use crate::{Error, PageRequest, Paginated, RequestContext, Result};

pub use deskless_store::Upload;

pub(crate) const SIGNED_URL_LIFETIME: Duration = Duration::from_mins(5);

pub struct AttachmentFields {
    pub filename: Field<Filename>,
    pub mime_type: Field<MimeType>,
    pub size: Field<FileSize>,
    /// The file takes this comment's visibility. With none it is public.
    pub comment: Field<Option<CommentId>>,
}

pub struct AttachmentView {
    pub file: Attachment,
    pub url: String,
}

/// The completed files that the caller sees, oldest first.
pub async fn list(
    context: &RequestContext,
    locator: &TicketLocator,
    page_request: &PageRequest,
) -> Result<Paginated<AttachmentView>> {
    let mut work = context.begin();
    let (_, ticket) = load_ticket(&mut work, locator, |_, _| {}).await?;
    let page = file_page(work.table, &ticket, Order::OldestFirst, context.pagination(page_request)?).await?;
    let Paginated { items, next } = context.paginated(page_request, page);
    let views = items.into_iter().map(|file| with_download_url(&work, as_part_of(&ticket, file)));
    Ok(Paginated { items: futures::future::try_join_all(views).await?, next })
}

pub async fn read(
    context: &RequestContext,
    locator: &TicketLocator,
    id: AttachmentId,
) -> Result<AttachmentView> {
    let mut work = context.begin();
    let (_, ticket) =
        load_ticket(&mut work, locator, |loader, ticket| prefetch_attachment(loader, ticket, id)).await?;
    let file_keys = ticket.conversation_ids().flat_map(|ticket| keys::possible_attachments(ticket, &[id]));
    let files = work.loader.get_all(file_keys.collect()).await?;
    let file = files.into_iter().filter_map(|file| ticket.open(Some(file)).ok()).find(|file| file.complete);
    with_download_url(&work, as_part_of(&ticket, file.ok_or(AccessDenied::NotFound)?)).await
}

pub async fn start_upload(
    context: &RequestContext,
    locator: &TicketLocator,
    fields: &AttachmentFields,
) -> Result<(Attachment, Upload)> {
    retry_on_conflict(|| async {
        let mut work = context.begin();
        let mut errors = ValidationErrors::default();
        let comment_id = errors.optional(&fields.comment).flatten();
        let (_, ticket) = load_ticket(&mut work, locator, |loader, ticket| {
            if let Some(id) = comment_id {
                prefetch_comment(loader, ticket, id);
            }
        })
        .await?;
        let (grant, uploader) = ticket.allow_writing(Visibility::Public)?;
        let id = AttachmentId::generate();
        let mut transaction = work.transaction(grant);
        let visibility = match comment_id {
            Some(comment) => errors.check(
                fields.comment.name(),
                attach_to_comment(&mut work, &ticket, &mut transaction, comment, id).await?,
            ),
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
            source: SourceItem::default(),
            company: ticket.company,
            ticket: ticket.id,
            uploader,
            comment: comment_id,
            visibility,
            filename,
            mime_type,
            size,
            complete: false,
            announced_with: Some(work.caller().await?.credential()),
            is_original: false,
            created_at: work.now,
        };
        let upload = context.app.bucket()?.upload(&file, work.now, SIGNED_URL_LIFETIME)?;
        transaction.create(&file)?;
        transaction.require_unchanged(ticket.stored());
        let event = NewEvent::for_attachment(EventKind::AttachmentAnnounced, ticket.stored(), &file);
        work.commit(transaction, [event]).await?;
        Ok((file, upload))
    })
    .await
}

/// Checks the uploaded object, and marks the file as complete so that it is listed. A second call changes
/// nothing.
pub async fn complete_upload(
    context: &RequestContext,
    locator: &TicketLocator,
    id: AttachmentId,
) -> Result<AttachmentView> {
    retry_on_conflict(|| async {
        let mut work = context.begin();
        let (ticket, before) = load_attachment(&mut work, locator, id).await?;
        let mut transaction = work.transaction(ticket.allow_editing(before.uploader)?);
        let mut after = Attachment { complete: true, announced_with: None, ..before.clone() };
        if !before.complete {
            if let Some(credential) = before.announced_with
                && credentials::state(&mut work.loader, credential).await? != CredentialState::Valid
            {
                return Err(Conflict::UploadCancelled.into());
            }
            let object = ObjectKey::file(before.ticket, before.id);
            if !context.app.bucket()?.has_upload(&object, &before.mime_type, before.size).await? {
                return Err(Conflict::UploadMissing.into());
            }
            transaction.update(&before, &mut after)?;
            let event = NewEvent::for_attachment(EventKind::AttachmentAdded, ticket.stored(), &after);
            work.commit(transaction, [event]).await?;
        }
        with_download_url(&work, after).await
    })
    .await
}

/// Deletes the record. A job then deletes the object, and retries if the bucket fails.
pub async fn delete(context: &RequestContext, locator: &TicketLocator, id: AttachmentId) -> Result<()> {
    retry_on_conflict(|| async {
        let mut work = context.begin();
        let (ticket, file) = load_attachment(&mut work, locator, id).await?;
        let mut transaction = work.transaction(ticket.allow_editing(file.uploader)?);
        transaction.delete(&file)?;
        let event = NewEvent::for_attachment(EventKind::AttachmentDeleted, ticket.stored(), &file);
        work.commit(transaction, [event]).await
    })
    .await
}

/// A merged ticket's file is internal in the survivor, whose customers do not see it.
fn as_part_of(ticket: &AuthorizedTicket, file: Attachment) -> Attachment {
    if file.ticket == ticket.id { file } else { Attachment { visibility: Visibility::Internal, ..file } }
}

fn prefetch_attachment(loader: &mut BatchLoader, ticket: TicketId, id: AttachmentId) {
    keys::possible_attachments(ticket, &[id]).into_iter().for_each(|key| loader.prefetch(key));
}

/// Loads one of the ticket's own files.
async fn load_attachment(
    work: &mut UnitOfWork<'_>,
    locator: &TicketLocator,
    id: AttachmentId,
) -> Result<(AuthorizedTicket, Attachment)> {
    let (_, ticket) =
        load_ticket(work, locator, |loader, ticket| prefetch_attachment(loader, ticket, id)).await?;
    for key in keys::possible_attachments(ticket.id, &[id]) {
        if let Ok(file) = ticket.open(work.loader.get(key).await?) {
            return Ok((ticket, file));
        }
    }
    Err(AccessDenied::NotFound.into())
}

/// Lists a new file on its comment, so that deleting the comment cannot miss it.
async fn attach_to_comment(
    work: &mut UnitOfWork<'_>,
    ticket: &AuthorizedTicket,
    transaction: &mut Transaction,
    comment: CommentId,
    file: AttachmentId,
) -> Result<Result<Visibility, FieldError>> {
    let before = match load_comment(work, ticket, comment).await {
        Err(Error::Denied(_)) => {
            return Ok(Err(FieldError::other("There is no such comment on this ticket.")));
        }
        comment => comment?,
    };
    ticket.allow_editing(before.author)?;
    let attachments: Vec<_> =
        comment_attachments(work, ticket, &before).await?.iter().map(|file| file.id).chain([file]).collect();
    if attachments.len() > FILES_PER_COMMENT {
        return Ok(Err(FieldError::other(format!("A comment may have at most {FILES_PER_COMMENT} files."))));
    }
    transaction.update(&before, &mut Comment { attachments, ..before.clone() })?;
    Ok(Ok(before.visibility))
}

async fn with_download_url(work: &UnitOfWork<'_>, file: Attachment) -> Result<AttachmentView> {
    let object = ObjectKey::file(file.ticket, file.id);
    let bucket = work.context.app.bucket()?;
    let url = bucket.download(&object, &file.filename, work.now, SIGNED_URL_LIFETIME)?;
    Ok(AttachmentView { file, url })
}
