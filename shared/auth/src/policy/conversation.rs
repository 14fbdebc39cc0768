//! Who sees and writes what is filed under a ticket.

use deskless_domain::conversation::{Attachment, Comment, Visibility};
use deskless_domain::id::{PersonId, TicketId};

use super::{Action, Denied, Grant, Sealed, SeenTicket};

/// A comment or file, which may be for staff only.
pub trait OnTicket {
    fn ticket(&self) -> TicketId;
    fn visibility(&self) -> Visibility;
}

impl OnTicket for Comment {
    fn ticket(&self) -> TicketId {
        self.ticket
    }

    fn visibility(&self) -> Visibility {
        self.visibility
    }
}

impl OnTicket for Attachment {
    fn ticket(&self) -> TicketId {
        self.ticket
    }

    fn visibility(&self) -> Visibility {
        self.visibility
    }
}

impl SeenTicket {
    /// The one rule on internal notes, for every outlet: they are for those who see the ticket as staff.
    pub fn shows(&self, visibility: Visibility) -> bool {
        visibility == Visibility::Public || self.as_staff()
    }

    pub fn open<T: OnTicket>(&self, record: Option<Sealed<T>>) -> Result<T, Denied> {
        let shown = |record: &T| record.ticket() == self.id && self.shows(record.visibility());
        record.map(Sealed::open).filter(shown).ok_or(Denied::NotFound)
    }

    /// Opens a file to be changed along with its comment, which may have an original that the caller does not see.
    pub fn open_with(&self, comment: &Comment, file: Option<Sealed<Attachment>>) -> Option<Attachment> {
        file.map(Sealed::open)
            .filter(|file| file.comment == Some(comment.id) && self.allow_revising(comment.author).is_ok())
    }

    /// Leave to add a comment or file, with the id of who does.
    pub fn allow_writing(&self, visibility: Visibility) -> Result<(Grant, PersonId), Denied> {
        let writer = self.allow_taking_part()?.actor().person().filter(|_| self.shows(visibility));
        Ok((self.grant, writer.ok_or(Denied::Forbidden)?))
    }

    /// Leave to change or delete what `author` added.
    pub fn allow_revising(&self, author: PersonId) -> Result<Grant, Denied> {
        if self.grant.actor().person() == Some(author) {
            self.allow_taking_part()
        } else {
            self.allow(Action::Moderate)
        }
    }
}
