//! A ticket that came as a staff member's forward of a customer's email.

use super::conversation::{Comment, CommentBody, Sender, Visibility};
use super::{Description, Ticket, Title};
use crate::id::PersonId;
use crate::identity::profile::FullName;
use crate::input::Input;
use crate::mail::{Forward, MailOrigin, split_forward};
use crate::text::shorten;

impl Forward {
    /// The original sender's name, if it can be a contact's.
    pub fn full_name(&self) -> Option<FullName> {
        FullName::parse(self.name.as_deref()?).ok()
    }
}

impl Ticket {
    /// The forward in the description, if staff have yet to confirm that a colleague sent it.
    pub fn unproven_forward(&self) -> Option<Forward> {
        self.mail.as_ref().filter(|origin| origin.is_unproven_forward)?;
        split_forward(self.description.as_str())
    }

    /// Makes the forwarded email the ticket's text, and returns the forwarder's own words as a note.
    pub fn unwrap_forward(&mut self, forward: &Forward, forwarder: PersonId) -> Option<Comment> {
        let subject = forward.subject.as_deref().unwrap_or(self.subject());
        self.title = Title::parse(&shorten(subject, Title::MAX_CHARS)).unwrap_or_else(|_| Title::unknown());
        let body = Description::parse(&forward.body).or_else(|_| Description::parse(super::NO_TEXT));
        self.description = body.unwrap_or_default();
        // The customer did not write to the help desk, and expects no acknowledgement from it.
        self.mail = Some(MailOrigin { wants_no_answer: true, ..MailOrigin::default() });
        let words = CommentBody::parse(&forward.note).ok()?;
        let note = Comment::new(self, forwarder, words, Visibility::Internal, self.created_at);
        Some(Comment { sent_by: Some(Sender::Staff), ..note })
    }
}
