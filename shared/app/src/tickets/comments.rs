//! Replies and internal notes.

use deskless_auth::policy::CompanyAccess;
use deskless_domain::events::{EventKind, FieldName, NewEvent};
use deskless_domain::id::CommentId;
use deskless_domain::idempotency::CreatedResource;
use deskless_domain::input::{Field, FieldError, ValidationErrors};
use deskless_domain::tickets::conversation::{
    BodyFormat, Comment, CommentBody, FILES_PER_COMMENT, Visibility,
};
use deskless_store::{keys, lists};

use super::load_comment::{comment_attachments, load_comment, prefetch_comment};
use super::locate::{load_ticket, load_ticket_with_config};
use super::write;
use super::write::TicketChange;
use crate::context::{UnitOfWork, retry_on_conflict};
use crate::tickets::TicketLocator;
use crate::{PageRequest, Paginated, RequestContext, Result};

#[derive(Default)]
pub struct CommentFields {
    pub body: Field<CommentBody>,
    pub visibility: Field<Visibility>,
    pub format: Field<BodyFormat>,
    /// How many files will be uploaded for a new reply, so that its email waits for them.
    pub file_count: Field<u64>,
}

pub struct CommentView {
    pub comment: Comment,
    pub author_name: String,
}

/// The comments that the caller sees, oldest first.
pub async fn list(
    context: &RequestContext,
    locator: &TicketLocator,
    page_request: &PageRequest,
) -> Result<Paginated<CommentView>> {
    let mut work = context.begin();
    let (access, ticket) = load_ticket(&mut work, locator, |_, _| {}).await?;
    let list = lists::comments(ticket.id, ticket.is_staff_view());
    let Paginated { items: comments, next } =
        context.list_page(&list, page_request, |comment| ticket.open(Some(comment)).ok()).await?;
    comments.iter().for_each(|comment| work.loader.prefetch(keys::person(comment.author)));
    let mut items = Vec::new();
    for comment in comments {
        items.push(with_author_name(&mut work, &access, comment).await?);
    }
    Ok(Paginated { items, next })
}

/// Adds a reply or an internal note.
pub async fn add(
    context: &RequestContext,
    locator: &TicketLocator,
    fields: &CommentFields,
) -> Result<CommentView> {
    retry_on_conflict(|| async {
        let mut work = context.begin();
        let mut errors = ValidationErrors::default();
        // A reply that reopens the ticket needs the config, for its SLA deadlines.
        let (access, ticket, _) = load_ticket_with_config(&mut work, locator).await?;
        let visibility = errors.optional(&fields.visibility).unwrap_or_default();
        let (grant, author) = ticket.allow_writing(visibility)?;
        if let Some(CreatedResource::Comment(comment)) = work.cached_response().await? {
            return with_author_name(&mut work, &access, *comment).await;
        }
        let body = errors.required(&fields.body);
        let expected = errors.optional(&fields.file_count);
        let format = errors.optional(&fields.format).unwrap_or_default();
        let body = errors.finish_with(body)?;
        ticket.require_not_closed()?;
        let files_expected = expected.unwrap_or(0).min(FILES_PER_COMMENT as u64) as u8;
        let comment =
            Comment { files_expected, format, ..Comment::new(&ticket, author, body, visibility, work.now) };
        let mut transaction = work.transaction(grant);
        let change =
            TicketChange::edit(ticket.stored(), ticket.stored().clone()).with_comment(comment.clone());
        let staged = write::stage(&mut work.loader, &mut transaction, change).await?;
        work.cache_response(&mut transaction, CreatedResource::Comment(Box::new(comment.clone()))).await?;
        work.commit(transaction, staged.events).await?;
        with_author_name(&mut work, &access, comment).await
    })
    .await
}

pub async fn edit(
    context: &RequestContext,
    locator: &TicketLocator,
    id: CommentId,
    fields: &CommentFields,
) -> Result<CommentView> {
    retry_on_conflict(|| async {
        let mut work = context.begin();
        let mut errors = ValidationErrors::default();
        let (access, ticket) =
            load_ticket(&mut work, locator, |loader, ticket| prefetch_comment(loader, ticket, id)).await?;
        let before = load_comment(&mut work, &ticket, id).await?;
        let mut transaction = work.transaction(ticket.allow_editing(before.author)?);

        let mut after = before.clone();
        errors.apply(&fields.body, &mut after.body);
        errors.apply(&fields.format, &mut after.format);
        if errors.optional(&fields.visibility).is_some_and(|visibility| visibility != before.visibility) {
            errors.add(
                fields.visibility.name(),
                FieldError::other("A comment keeps the visibility that it was written with."),
            );
        }
        errors.finish()?;
        if after != before {
            after.updated_at = work.now;
            transaction.update(&before, &mut after)?;
            let event = NewEvent::for_comment(EventKind::CommentUpdated, ticket.stored(), &after);
            work.commit(transaction, [event.with_diff(&before, &after)]).await?;
        }
        with_author_name(&mut work, &access, after).await
    })
    .await
}

/// Deletes a comment together with its files.
pub async fn delete(context: &RequestContext, locator: &TicketLocator, id: CommentId) -> Result<()> {
    retry_on_conflict(|| async {
        let mut work = context.begin();
        let (_, ticket) =
            load_ticket(&mut work, locator, |loader, ticket| prefetch_comment(loader, ticket, id)).await?;
        let comment = load_comment(&mut work, &ticket, id).await?;
        let mut transaction = work.transaction(ticket.allow_editing(comment.author)?);
        transaction.delete(&comment)?;
        let deleted = NewEvent::for_comment(EventKind::CommentDeleted, ticket.stored(), &comment);
        let mut events = vec![deleted.with_change(FieldName::Body, (), ())];
        for file in comment_attachments(&mut work, &ticket, &comment).await? {
            transaction.delete(&file)?;
            events.push(NewEvent::for_attachment(EventKind::AttachmentDeleted, ticket.stored(), &file));
        }
        work.commit(transaction, events).await
    })
    .await
}

async fn with_author_name(
    work: &mut UnitOfWork<'_>,
    access: &CompanyAccess,
    comment: Comment,
) -> Result<CommentView> {
    let summary = access.person_summary(comment.author, work.person(comment.author.into()).await?);
    Ok(CommentView { author_name: comment.byline.clone().unwrap_or(summary.name), comment })
}
