//! Merging one ticket into another.
//!
//! The *merged* ticket closes, and keeps its conversation. The *survivor* lists it, and staff read both
//! conversations there. Nothing is copied, so no customer's view of either ticket gains any text.

use uuid::Builder;

use super::conversation::{Comment, CommentBody, Sender, Visibility};
use super::{Status, Ticket};
use crate::conflict::Conflict;
use crate::id::{CommentId, PersonId, TicketId};
use crate::input::Input;
use crate::time::Time;

/// Reading a survivor's conversation queries each merged ticket, so this bounds its cost.
pub const MAX_MERGED: usize = 50;

impl Ticket {
    /// Closes this ticket, and lists it in `survivor`. If this one was unfinished, a resolved survivor reopens. If
    /// this one needed a reply, the survivor's wait and snooze end.
    pub fn merge_into(&mut self, survivor: &mut Self, now: Time) -> Result<(), Conflict> {
        for ticket in [&*self, &*survivor] {
            ticket.require_not_closed()?;
            ticket.require_not_spam()?;
        }
        survivor.merged.push(self.id);
        survivor.merged.extend(&self.merged);
        if survivor.merged.len() > MAX_MERGED {
            return Err(Conflict::TooManyMerged);
        }
        if !self.status.is_finished() && survivor.status.is_finished() {
            survivor.set_status(Status::Open, now)?;
        }
        if self.needs_reply_since().is_some() {
            survivor.end_waiting_and_snooze();
        }
        self.merged_into = Some(survivor.id);
        self.sla = None;
        self.set_status(Status::Closed, now)
    }

    /// The tickets whose comments and files make up this one's conversation.
    pub fn conversation_ids(&self) -> impl Iterator<Item = TicketId> {
        [self.id].into_iter().chain(self.merged.iter().copied())
    }

    /// The description and the resolution, in the form in which a survivor shows them among its comments.
    pub fn own_messages(&self) -> Vec<Comment> {
        let author = self.author().unwrap_or(PersonId::SYSTEM);
        let description = CommentBody::parse(self.description.as_str()).ok().map(|body| Comment {
            id: self.description_id(),
            sent_by: Some(if self.outbound.is_some() { Sender::Staff } else { Sender::Customer }),
            byline: self.author().is_none().then(|| "Anonymous".to_owned()),
            mail: self.mail.clone(),
            ..Comment::new(self, author, body, Visibility::Public, self.created_at)
        });
        let resolution = self.resolution.as_ref().map(|resolution| Comment {
            id: resolution.comment_id.unwrap_or_else(|| self.message_id(resolution.at, 1)),
            ..Comment::from_resolution(self, resolution)
        });
        description.into_iter().chain(resolution).collect()
    }

    /// The id of the description among [`Self::own_messages`].
    pub fn description_id(&self) -> CommentId {
        self.message_id(self.created_at, 0)
    }

    /// An id that sorts among the comments of that time, and that is the same on every read.
    fn message_id(&self, at: Time, index: u8) -> CommentId {
        let mut bytes = [0; 10];
        bytes[2..].copy_from_slice(&(self.number() << 8 | u64::from(index)).to_be_bytes());
        let millis = u64::try_from(at.micros() / 1000).unwrap_or(0);
        Builder::from_unix_timestamp_millis(millis, &bytes).into_uuid().into()
    }
}
