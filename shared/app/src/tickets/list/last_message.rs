//! The last message of each ticket on a page of the inbox. It is read from its comment, so an edit or an erasure
//! shows at once and no copy of the text is stored.

use std::collections::HashMap;

use deskless_auth::policy::AuthorizedTicket;
use deskless_domain::id::TicketId;
use deskless_domain::tickets::conversation::Comment;
use deskless_store::{BatchLoader, Key, keys};

use crate::Result;

/// By ticket. A ticket is missing if it has no such comment, or the caller sees it as a customer.
pub type LastMessages = HashMap<TicketId, Comment>;

fn key(ticket: &AuthorizedTicket) -> Option<Key<Comment>> {
    let comment = ticket.queue.as_ref()?.last_comment?;
    Some(keys::comment(ticket.id, comment.visibility, comment.id))
}

pub(super) fn prefetch_last_message(loader: &mut BatchLoader, ticket: &AuthorizedTicket) {
    if let Some(key) = key(ticket) {
        loader.prefetch(key);
    }
}

pub(super) async fn load_last_messages(
    loader: &mut BatchLoader<'_>,
    tickets: &[AuthorizedTicket],
) -> Result<LastMessages> {
    let mut messages = LastMessages::new();
    for ticket in tickets {
        let Some(key) = key(ticket) else { continue };
        messages.extend(ticket.open(loader.get(key).await?).ok().map(|comment| (ticket.id, comment)));
    }
    Ok(messages)
}
