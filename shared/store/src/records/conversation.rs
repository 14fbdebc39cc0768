//! The keys of comments and attachments.
//!
//! Internal items have their own sort key prefix. A customer's list never reads them, so not even a page's
//! size or a cursor reveals that they exist.

use deskless_domain::id::{AttachmentId, CommentId, CompanyId, TicketId};
use deskless_domain::tickets::conversation::{Attachment, Comment, Visibility};
use uuid::Uuid;

use super::ticket::partition_of;
use crate::list::Partition;
use crate::{Key, ListQuery, Record};

pub(super) fn prefix(kind: &str, visibility: Visibility) -> String {
    match visibility {
        Visibility::Public => format!("{kind}#"),
        Visibility::Internal => format!("INTERNAL#{kind}#"),
    }
}

/// Lists the items of one kind in a ticket's partition, oldest first.
pub(super) fn ticket_items<T>(ticket: TicketId, kind: &str, with_internal: bool) -> ListQuery<T> {
    items_of([ticket], kind, with_internal)
}

fn items_of<T>(tickets: impl IntoIterator<Item = TicketId>, kind: &str, with_internal: bool) -> ListQuery<T> {
    let shown =
        Visibility::ALL.iter().filter(|visibility| with_internal || **visibility == Visibility::Public);
    let partitions = |ticket| {
        shown.clone().map(move |visibility| Partition::Table {
            pk: partition_of(ticket),
            prefix: prefix(kind, *visibility),
        })
    };
    ListQuery::new(tickets.into_iter().flat_map(partitions))
}

/// The comments of several tickets as one list, oldest first.
pub fn comments_of(tickets: impl IntoIterator<Item = TicketId>, with_internal: bool) -> ListQuery<Comment> {
    items_of(tickets, "COMMENT", with_internal)
}

pub fn attachments_of(
    tickets: impl IntoIterator<Item = TicketId>,
    with_internal: bool,
) -> ListQuery<Attachment> {
    items_of(tickets, "FILE", with_internal)
}

pub fn comment(ticket: TicketId, visibility: Visibility, id: CommentId) -> Key<Comment> {
    Key::new(partition_of(ticket), format!("{}{id}", prefix("COMMENT", visibility)))
}

pub fn comments(ticket: TicketId, with_internal: bool) -> ListQuery<Comment> {
    ticket_items(ticket, "COMMENT", with_internal)
}

/// The comment `first` and those after it, or all comments.
pub fn comments_from(ticket: TicketId, with_internal: bool, first: Option<CommentId>) -> ListQuery<Comment> {
    let mut list = comments(ticket, with_internal);
    if let Some(first) = first {
        list.plan.range.0 = first.to_string();
    }
    list
}

/// The comments before the comment `id`, newest first.
pub fn comments_before(ticket: TicketId, with_internal: bool, id: CommentId) -> ListQuery<Comment> {
    let previous_id = Uuid::from_u128(id.uuid().as_u128().saturating_sub(1));
    comments(ticket, with_internal).newest_first().up_to(previous_id.to_string())
}

/// The keys that a comment could have, for when its visibility is not known.
pub fn possible_comments(ticket: TicketId, id: CommentId) -> impl Iterator<Item = Key<Comment>> {
    Visibility::ALL.iter().map(move |visibility| comment(ticket, *visibility, id))
}

pub fn attachment(ticket: TicketId, visibility: Visibility, id: AttachmentId) -> Key<Attachment> {
    Key::new(partition_of(ticket), format!("{}{id}", prefix("FILE", visibility)))
}

/// The keys that these files could have, for when their visibility is not known.
pub fn possible_attachments(ticket: TicketId, ids: &[AttachmentId]) -> Vec<Key<Attachment>> {
    ids.iter()
        .flat_map(|id| Visibility::ALL.iter().map(|visibility| attachment(ticket, *visibility, *id)))
        .collect()
}

pub fn attachments(ticket: TicketId, with_internal: bool) -> ListQuery<Attachment> {
    ticket_items(ticket, "FILE", with_internal)
}

impl Record for Comment {
    record!("comment", protected, version);

    fn key(&self) -> Key<Self> {
        comment(self.ticket, self.visibility, self.id)
    }

    fn tenant(&self) -> Option<CompanyId> {
        Some(self.company)
    }
}

impl Record for Attachment {
    record!("attachment", protected, version);

    fn key(&self) -> Key<Self> {
        attachment(self.ticket, self.visibility, self.id)
    }

    fn tenant(&self) -> Option<CompanyId> {
        Some(self.company)
    }
}
