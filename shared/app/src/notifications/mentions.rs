//! Finding the people whom a new comment mentions with `@username`.

use deskless_domain::events::{EventKind, TicketPart};
use deskless_domain::id::PersonId;
use deskless_domain::notifications::mentions;
use deskless_domain::tickets::conversation::Visibility;
use deskless_store::keys;

use crate::Result;
use crate::context::EventContext;

/// The accounts that the event's comment mentions. Their company and permissions are not checked here.
pub(crate) async fn mentioned_people(context: &EventContext<'_>) -> Result<Vec<PersonId>> {
    let details = &context.event.details;
    let (visibility, id) = match (details.kind, details.part) {
        (EventKind::TicketReplied, Some(TicketPart::Comment(id))) => (Visibility::Public, id),
        (EventKind::TicketNoteAdded, Some(TicketPart::Comment(id))) => (Visibility::Internal, id),
        _ => return Ok(Vec::new()),
    };
    let comment = context.worker.read(keys::comment(context.ticket, visibility, id)).await?;
    let usernames = comment.map(|comment| mentions(&comment.unquoted_text())).unwrap_or_default();
    let mut loader = context.worker.table.loader();
    usernames.iter().for_each(|username| loader.prefetch(keys::account_by_username(username)));
    let mut people = Vec::new();
    for username in &usernames {
        people.extend(loader.claim_owner(keys::account_by_username(username)).await?);
    }
    Ok(people)
}
