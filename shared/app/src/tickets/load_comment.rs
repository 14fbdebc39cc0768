//! Loading a comment and its files. The use cases for comments and for attachments both need them.

use deskless_auth::policy::{AccessDenied, AuthorizedTicket};
use deskless_domain::id::{CommentId, TicketId};
use deskless_domain::tickets::conversation::{Attachment, Comment, Visibility};
use deskless_store::{BatchLoader, keys};

use crate::Result;
use crate::context::UnitOfWork;

pub(super) fn prefetch_comment(loader: &mut BatchLoader, ticket: TicketId, id: CommentId) {
    keys::possible_comments(ticket, id).for_each(|key| loader.prefetch(key));
}

pub(super) async fn load_comment(
    work: &mut UnitOfWork<'_>,
    ticket: &AuthorizedTicket,
    id: CommentId,
) -> Result<Comment> {
    for visibility in Visibility::ALL {
        if let Ok(comment) = ticket.open(work.loader.get(keys::comment(ticket.id, *visibility, id)).await?) {
            return Ok(comment);
        }
    }
    Err(AccessDenied::NotFound.into())
}

/// The comment's files that still exist, complete or not.
pub(super) async fn comment_attachments(
    work: &mut UnitOfWork<'_>,
    ticket: &AuthorizedTicket,
    comment: &Comment,
) -> Result<Vec<Attachment>> {
    let file_keys = keys::possible_attachments(ticket.id, &comment.attachments);
    let stored = work.loader.get_all(file_keys).await?;
    Ok(stored.into_iter().filter_map(|file| ticket.open_with(comment, Some(file))).collect())
}
