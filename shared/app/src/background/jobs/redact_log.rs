//! The job that removes the text of a deleted comment or ticket from the audit log. The log's entries are
//! kept.

use deskless_domain::events::{Event, TicketPart};
use deskless_domain::id::{CommentId, TicketId};
use deskless_store::lists;
use serde_json::Value;

use crate::context::retry_on_conflict;
use crate::{Result, Worker};

/// Clears the text in the events of `comment`. If that is `None`, clears it in all of the ticket's events.
pub(super) async fn redact_log(worker: &Worker, ticket: TicketId, comment: Option<CommentId>) -> Result<()> {
    let is_deleted =
        |event: &Event| comment.is_none_or(|id| event.details.part == Some(TicketPart::Comment(id)));
    retry_on_conflict(|| async {
        let events = worker.table.all(&lists::timeline(ticket, true)).await?;
        for event in events.into_iter().map(|event| worker.system.open(event)).filter(is_deleted) {
            rewrite_texts(worker, event, |value| *value = Value::Null).await?;
        }
        Ok(())
    })
    .await
}

/// Applies `rewrite` to each value of `before` that may hold text, and stores the event if that changes it.
pub(super) async fn rewrite_texts(
    worker: &Worker,
    before: Event,
    rewrite: impl Fn(&mut Value),
) -> Result<()> {
    let mut after = before.clone();
    for change in after.details.text_changes_mut() {
        rewrite(&mut change.from);
        rewrite(&mut change.to);
    }
    if after != before {
        worker.table.redact_event(worker.system, after).await?;
    }
    Ok(())
}
