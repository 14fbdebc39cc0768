//! Replies and internal notes.

use deskless_auth::policy::{AccessDenied, AuthorizedTicket, CompanyAccess};
use deskless_domain::conversation::{Comment, CommentBody, FILES_PER_COMMENT, Visibility};
use deskless_domain::directory::CompanyConfig;
use deskless_domain::event::{EventKind, NewEvent};
use deskless_domain::id::{CommentId, TicketId};
use deskless_domain::input::{Field, FieldError, ValidationErrors};
use deskless_domain::receipt::CreatedResource;
use deskless_domain::ticket::Ticket;
use deskless_store::{BatchLoader, Transaction, feeds, keys};

use crate::call::{Attempt, retrying};
use crate::tickets::TicketAt;
use crate::{Call, Listed, Paging, Result};

pub struct CommentFields {
    pub body: Field<CommentBody>,
    pub visibility: Field<Visibility>,
    /// How many files will be announced for a new reply, so that its mail waits for them.
    pub file_count: Field<u64>,
}

pub struct Signed {
    pub comment: Comment,
    pub author_name: String,
}

/// The comments that the caller sees, oldest first.
pub async fn list(call: &Call, at: &TicketAt, paging: &Paging) -> Result<Listed<Signed>> {
    let mut attempt = call.attempt();
    let (access, ticket) = attempt.ticket(at, |_, _| {}).await?;
    let list = feeds::comments(ticket.id, ticket.is_staff_view());
    let Listed { items: comments, next } =
        call.list(&list, paging, |comment| ticket.open(Some(comment)).ok()).await?;
    comments.iter().for_each(|comment| attempt.reads.prefetch(keys::person(comment.author)));
    let mut items = Vec::new();
    for comment in comments {
        items.push(attempt.sign(&access, comment).await?);
    }
    Ok(Listed { items, next })
}

/// A note leaves the ticket itself untouched, so a customer cannot tell from it that one was written.
pub async fn add(call: &Call, at: &TicketAt, fields: &CommentFields) -> Result<Signed> {
    retrying(|| async {
        let (mut attempt, mut errors) = (call.attempt(), ValidationErrors::default());
        let (access, ticket, config) = attempt.ticket_in_full(at).await?;
        let visibility = errors.optional(&fields.visibility).unwrap_or_default();
        let (grant, author) = ticket.allow_writing(visibility)?;
        if let Some(CreatedResource::Comment(comment)) = attempt.first_answer().await? {
            return attempt.sign(&access, *comment).await;
        }
        let (body, expected) = (errors.required(&fields.body), errors.optional(&fields.file_count));
        let body = errors.finish_with(body)?;
        ticket.require_not_closed()?;
        let files_expected = expected.unwrap_or(0).min(FILES_PER_COMMENT as u64) as u8;
        let comment =
            Comment { files_expected, ..Comment::new(&ticket, author, body, visibility, attempt.now) };
        let mut transaction = attempt.change(grant);
        transaction.create(&comment)?;
        let events = if visibility == Visibility::Internal {
            transaction.require_unchanged(ticket.stored());
            vec![NewEvent::for_comment(EventKind::TicketNoteAdded, ticket.stored(), &comment)]
        } else {
            stage_reply(&mut transaction, ticket.stored(), ticket.stored().clone(), &comment, &config)?
        };
        attempt.keep_answer(&mut transaction, CreatedResource::Comment(Box::new(comment.clone()))).await?;
        attempt.commit(transaction, events).await?;
        attempt.sign(&access, comment).await
    })
    .await
}

/// Adds what a public reply does to its ticket, and returns what there is to tell.
pub(crate) fn stage_reply(
    transaction: &mut Transaction,
    before: &Ticket,
    mut after: Ticket,
    reply: &Comment,
    config: &CompanyConfig,
) -> Result<Vec<NewEvent>> {
    after.apply_reply(reply.author, reply.created_at)?;
    after.update_sla(Some(before), config, reply.created_at);
    transaction.update(before, &mut after)?;
    let replied = NewEvent::for_comment(EventKind::TicketReplied, &after, reply);
    // Reopening is an event of its own. A first response is part of the reply.
    Ok(match after.status == before.status {
        true => vec![replied.with_diff(before, &after)],
        false => [replied].into_iter().chain(NewEvent::ticket_edit(before, &after)).collect(),
    })
}

pub async fn edit(call: &Call, at: &TicketAt, id: CommentId, fields: &CommentFields) -> Result<Signed> {
    retrying(|| async {
        let (mut attempt, mut errors) = (call.attempt(), ValidationErrors::default());
        let (access, ticket) = attempt.ticket(at, |loader, ticket| want(loader, ticket, id)).await?;
        let before = attempt.comment(&ticket, id).await?;
        let mut transaction = attempt.change(ticket.allow_editing(before.author)?);

        let mut after = before.clone();
        errors.apply(&fields.body, &mut after.body);
        if errors.optional(&fields.visibility).is_some_and(|visibility| visibility != before.visibility) {
            errors.add(
                fields.visibility.name(),
                FieldError::other("A comment keeps the visibility that it was written with."),
            );
        }
        errors.finish()?;
        if after != before {
            after.updated_at = attempt.now;
            transaction.update(&before, &mut after)?;
            attempt
                .commit(
                    transaction,
                    [NewEvent::for_comment(EventKind::CommentUpdated, ticket.stored(), &after)
                        .with_diff(&before, &after)],
                )
                .await?;
        }
        attempt.sign(&access, after).await
    })
    .await
}

/// Deletes a comment together with its files.
pub async fn delete(call: &Call, at: &TicketAt, id: CommentId) -> Result<()> {
    retrying(|| async {
        let mut attempt = call.attempt();
        let (_, ticket) = attempt.ticket(at, |loader, ticket| want(loader, ticket, id)).await?;
        let comment = attempt.comment(&ticket, id).await?;
        let mut transaction = attempt.change(ticket.allow_editing(comment.author)?);
        transaction.delete(&comment)?;
        let deleted = NewEvent::for_comment(EventKind::CommentDeleted, ticket.stored(), &comment);
        let mut events = vec![deleted.with_change("body", (), ())];
        for file in attempt.files_of(&ticket, &comment).await? {
            transaction.delete(&file)?;
            events.push(NewEvent::for_attachment(EventKind::AttachmentDeleted, ticket.stored(), &file));
        }
        attempt.commit(transaction, events).await
    })
    .await
}

pub(crate) fn want(loader: &mut BatchLoader, ticket: TicketId, id: CommentId) {
    keys::possible_comments(ticket, id).for_each(|key| loader.prefetch(key));
}

impl Attempt<'_> {
    pub(crate) async fn comment(&mut self, ticket: &AuthorizedTicket, id: CommentId) -> Result<Comment> {
        for visibility in Visibility::ALL {
            if let Ok(comment) = ticket.open(self.reads.get(keys::comment(ticket.id, *visibility, id)).await?)
            {
                return Ok(comment);
            }
        }
        Err(AccessDenied::NotFound.into())
    }

    async fn sign(&mut self, access: &CompanyAccess, comment: Comment) -> Result<Signed> {
        let summary = access.person_summary(comment.author, self.person(comment.author.into()).await?);
        Ok(Signed { author_name: comment.byline.clone().unwrap_or(summary.name), comment })
    }
}
