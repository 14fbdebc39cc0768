//! Noticing that a conversation has gone on since its reader last looked.

use deskless_auth::policy::AuthorizedTicket;
use deskless_domain::id::{CommentId, PersonId};
use deskless_domain::input::{Field, FieldError, ValidationErrors};
use deskless_domain::tickets::conversation::Comment;
use deskless_store::lists;

use crate::Result;
use crate::context::UnitOfWork;

/// Whether someone other than `author` has written after the comment `last_seen`. A comment that arrives after
/// this check changes the ticket's version, so the transaction fails and the check runs again.
pub(super) async fn has_unseen_messages(
    work: &UnitOfWork<'_>,
    ticket: &AuthorizedTicket,
    author: PersonId,
    last_seen: &Field<Option<CommentId>>,
    errors: &mut ValidationErrors,
) -> Result<bool> {
    let Some(last_seen_id) = errors.optional(last_seen) else { return Ok(false) };
    let summarize = |comment| {
        let comment = ticket.open::<Comment>(Some(comment)).ok()?;
        Some((comment.id, comment.should_be_read_by(author, ticket)))
    };
    let list = lists::comments_from(ticket.id, ticket.is_staff_view(), last_seen_id);
    let comments = work.table.all_mapped(&list, summarize).await?;
    // On a survivor, the last message that was read can be a merged ticket's.
    let is_unknown = last_seen_id.is_some() && comments.first().map(|(id, _)| *id) != last_seen_id;
    if is_unknown && ticket.merged.is_empty() {
        errors.add(
            last_seen.name(),
            FieldError::other("This ticket has no such comment. It may have been deleted."),
        );
    }
    Ok(comments.iter().any(|(id, is_news)| *is_news && Some(*id) != last_seen_id))
}
