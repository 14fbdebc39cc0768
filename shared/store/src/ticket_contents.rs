//! Reading everything that is stored under a ticket in one query, for jobs that examine every ticket.

use deskless_auth::policy::SystemAccess;
use deskless_domain::events::Event;
use deskless_domain::id::{PersonId, TicketId};
use deskless_domain::idempotency::CachedResponse;
use deskless_domain::mail::MessageRef;
use deskless_domain::tickets::Ticket;
use deskless_domain::tickets::conversation::{Attachment, Comment};

use crate::encoding::{decode, text};
use crate::records::ticket::partition_of;
use crate::{Record, Result, Table};

#[derive(Debug, Default)]
pub struct TicketContents {
    /// `None` if the ticket is deleted and only its events are left.
    pub ticket: Option<Ticket>,
    /// The comments whose author is [`PersonId::SYSTEM`]: Deskless's own notes, and imported comments with a
    /// byline.
    pub system_comments: Vec<Comment>,
    pub files: Vec<Attachment>,
    pub events: Vec<Event>,
    pub message_refs: Vec<MessageRef>,
    pub cached_responses: Vec<CachedResponse>,
}

impl Table {
    pub async fn ticket_contents(&self, _: SystemAccess, id: TicketId) -> Result<TicketContents> {
        let mut contents = TicketContents::default();
        let mut pages = self.query_partition(partition_of(id));
        while let Some(page) = pages.try_next().await? {
            for item in page.items.into_iter().flatten() {
                match text(&item, "type") {
                    Ticket::TYPE => contents.ticket = decode(item)?,
                    Comment::TYPE => {
                        let by_system = |comment: &Comment| comment.author == PersonId::SYSTEM;
                        contents.system_comments.extend(decode(item)?.filter(by_system));
                    }
                    Attachment::TYPE => contents.files.extend(decode(item)?),
                    Event::TYPE => contents.events.extend(decode(item)?),
                    MessageRef::TYPE => contents.message_refs.extend(decode(item)?),
                    CachedResponse::TYPE => contents.cached_responses.extend(decode(item)?),
                    _ => {}
                }
            }
        }
        Ok(contents)
    }
}
