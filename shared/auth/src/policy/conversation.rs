//! Who may read and write a ticket's comments and attachments.

use deskless_domain::id::{PersonId, TicketId};
use deskless_domain::mail::recipients::Recipients;
use deskless_domain::tickets::Ticket;
use deskless_domain::tickets::conversation::{Attachment, Comment, Visibility};

use super::{AccessDenied, Action, AuthorizedTicket, Grant, Protected};

/// A comment or file, which may be for staff only.
pub trait TicketChild {
    fn ticket(&self) -> TicketId;
    fn visibility(&self) -> Visibility;
}

impl TicketChild for Comment {
    fn ticket(&self) -> TicketId {
        self.ticket
    }

    fn visibility(&self) -> Visibility {
        self.visibility
    }
}

impl TicketChild for Attachment {
    fn ticket(&self) -> TicketId {
        self.ticket
    }

    fn visibility(&self) -> Visibility {
        self.visibility
    }
}

impl AuthorizedTicket {
    /// The only rule for internal notes, which every API and notification uses: only those who see the ticket
    /// as staff see them.
    pub fn shows(&self, visibility: Visibility) -> bool {
        visibility == Visibility::Public || self.is_staff_view()
    }

    /// Staff also read the comments and files of the tickets that were merged into this one.
    pub fn open<T: TicketChild>(&self, record: Option<Protected<T>>) -> Result<T, AccessDenied> {
        let is_own = |record: &T| record.ticket() == self.id && self.shows(record.visibility());
        let shown = |record: &T| is_own(record) || self.shows_merged(record.ticket());
        record.map(Protected::into_inner).filter(shown).ok_or(AccessDenied::NotFound)
    }

    /// Unwraps a ticket that was merged into this one, for its messages.
    pub fn open_merged(&self, ticket: Protected<Ticket>) -> Option<Ticket> {
        Some(ticket.into_inner()).filter(|ticket| self.shows_merged(ticket.id))
    }

    /// A customer may know that their ticket was merged, though not into which.
    pub fn is_merged(&self) -> bool {
        self.stored().merged_into.is_some()
    }

    fn shows_merged(&self, ticket: TicketId) -> bool {
        self.is_staff_view() && self.merged.contains(&ticket)
    }

    /// Whom a comment was mailed to. `None` for a customer, who must not learn of a blind copy.
    pub fn recipients_of<'c>(&self, comment: &'c Comment) -> Option<&'c Recipients> {
        self.is_staff_view().then_some(&comment.recipients)
    }

    /// Unwraps a file so that it can be changed together with its comment. This includes the comment's
    /// original email, which the caller may not be allowed to see.
    pub fn open_with(&self, comment: &Comment, file: Option<Protected<Attachment>>) -> Option<Attachment> {
        file.map(Protected::into_inner)
            .filter(|file| file.comment == Some(comment.id) && self.allow_editing(comment.author).is_ok())
    }

    /// Permission to add a comment or file. Also returns the author's id.
    pub fn allow_writing(&self, visibility: Visibility) -> Result<(Grant, PersonId), AccessDenied> {
        let writer = self.allow_commenting()?.actor().person().filter(|_| self.shows(visibility));
        Ok((self.grant, writer.ok_or(AccessDenied::Forbidden)?))
    }

    /// Permission to edit or delete what `author` added.
    pub fn allow_editing(&self, author: PersonId) -> Result<Grant, AccessDenied> {
        if self.grant.actor().person() == Some(author) {
            self.allow_commenting()
        } else {
            self.allow(Action::Moderate)
        }
    }
}
