//! Who sees and writes what is filed under a ticket.

use deskless_domain::id::{PersonId, TicketId};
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
    /// The one rule on internal notes, for every outlet: they are for those who see the ticket as staff.
    pub fn shows(&self, visibility: Visibility) -> bool {
        visibility == Visibility::Public || self.is_staff_view()
    }

    pub fn open<T: TicketChild>(&self, record: Option<Protected<T>>) -> Result<T, AccessDenied> {
        let shown = |record: &T| record.ticket() == self.id && self.shows(record.visibility());
        record.map(Protected::into_inner).filter(shown).ok_or(AccessDenied::NotFound)
    }

    /// Opens a file to be changed along with its comment, which may have an original that the caller does not see.
    pub fn open_with(&self, comment: &Comment, file: Option<Protected<Attachment>>) -> Option<Attachment> {
        file.map(Protected::into_inner)
            .filter(|file| file.comment == Some(comment.id) && self.allow_editing(comment.author).is_ok())
    }

    /// Leave to add a comment or file, with the id of who does.
    pub fn allow_writing(&self, visibility: Visibility) -> Result<(Grant, PersonId), AccessDenied> {
        let writer = self.allow_commenting()?.actor().person().filter(|_| self.shows(visibility));
        Ok((self.grant, writer.ok_or(AccessDenied::Forbidden)?))
    }

    /// Leave to change or delete what `author` added.
    pub fn allow_editing(&self, author: PersonId) -> Result<Grant, AccessDenied> {
        if self.grant.actor().person() == Some(author) {
            self.allow_commenting()
        } else {
            self.allow(Action::Moderate)
        }
    }
}
