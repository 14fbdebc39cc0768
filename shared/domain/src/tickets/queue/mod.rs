//! The queue: a company's unfinished tickets, and whose turn it is on each.
//!
//! - A *message* ([`Message`]) is something that a person wrote on a ticket: the description, a reply, a note
//!   or the resolution. Automatic mail is no message.
//! - A ticket *needs a reply* from the first message from outside that no staff reply follows. Finishing the
//!   ticket ends that too, unless it is reopened without a new message from outside.
//! - A ticket is *waiting* when staff have said that the customer or a third party must act next. It is
//!   *snoozed* until a time that staff have chosen. A message from outside ends both.
//! - A ticket is *unread* for everyone but the author of its last message, until they read it.
//!
//! Each ticket has a [`QueueState`]. Each unfinished one also has a [`QueueRow`], which is stored apart.

mod row;
mod sort;

use serde::{Deserialize, Serialize};

use super::Ticket;
use super::conversation::{Comment, Sender, Visibility};
use crate::id::{CommentId, PersonId};
use crate::input::FieldError;
use crate::time::Time;
use crate::{is_default, keep_last};

pub use row::{LabelDigest, QueueRow};
pub use sort::Sort;

/// If more people than this read one message, it is unread again for the first of them.
const MAX_READERS: usize = 500;

choice! {
    /// Who must act next on a waiting ticket.
    WaitingOn { Customer = "customer", ThirdParty = "third_party" }
}

/// What follows from a ticket's messages, and who has read the last one. Only staff see it. Changing it does
/// not count as an edit of the ticket, so a customer cannot tell that a note was written.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct QueueState {
    pub last_message_at: Time,
    /// The last comment that is a message.
    #[serde(default, skip_serializing_if = "is_default")]
    pub last_comment: Option<CommentRef>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub needs_reply_since: Option<Time>,
    /// The numbers of the people who have read the last message.
    #[serde(default, skip_serializing_if = "is_default")]
    read_by: Vec<u64>,
    /// `last_message_at` of the tickets that were merged into this one. Their messages are stored with them.
    #[serde(default, skip_serializing_if = "is_default")]
    merged_message_at: Option<Time>,
    /// `needs_reply_since` of those tickets, until staff reply on this one.
    #[serde(default, skip_serializing_if = "is_default")]
    merged_needs_reply_since: Option<Time>,
}

/// Enough to read one of a ticket's comments.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct CommentRef {
    pub id: CommentId,
    pub visibility: Visibility,
}

/// A message without its text.
#[derive(Debug, Clone, Copy)]
pub struct Message {
    pub at: Time,
    pub author: PersonId,
    pub kind: MessageKind,
    /// `None` for the resolution.
    pub comment: Option<CommentRef>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum MessageKind {
    FromOutside,
    StaffReply,
    StaffNote,
}

impl Message {
    /// `None` for automatic mail.
    pub fn of_comment(comment: &Comment, ticket: &Ticket) -> Option<Self> {
        let Comment { id, visibility, author, created_at, .. } = *comment;
        let kind = match (comment.sender(ticket), visibility) {
            (Sender::Automatic, _) => return None,
            (Sender::Customer | Sender::ThirdParty, _) => MessageKind::FromOutside,
            (Sender::Staff, Visibility::Public) => MessageKind::StaffReply,
            (Sender::Staff, Visibility::Internal) => MessageKind::StaffNote,
        };
        Some(Self { at: created_at, author, kind, comment: Some(CommentRef { id, visibility }) })
    }

    pub fn of_resolution(ticket: &Ticket) -> Option<Self> {
        let resolution = ticket.resolution.as_ref()?;
        Some(Self { at: resolution.at, author: resolution.by, kind: MessageKind::StaffReply, comment: None })
    }
}

impl QueueState {
    /// The state of a ticket that has only its description.
    pub fn new(ticket: &Ticket) -> Self {
        let needs_reply = ticket.outbound.is_none() && ticket.needs_reply_for(ticket.created_at);
        Self {
            last_message_at: ticket.created_at,
            last_comment: None,
            needs_reply_since: needs_reply.then_some(ticket.created_at),
            read_by: Vec::new(),
            merged_message_at: None,
            merged_needs_reply_since: None,
        }
    }

    /// Takes account of further messages, which may be in any order.
    pub fn record(&mut self, ticket: &Ticket, messages: impl IntoIterator<Item = Message>) {
        let mut messages: Vec<_> = messages.into_iter().collect();
        messages.sort_by_key(|message| message.at);
        for message in messages {
            match message.kind {
                MessageKind::FromOutside if ticket.needs_reply_for(message.at) => {
                    self.needs_reply_since.get_or_insert(message.at);
                }
                MessageKind::StaffReply => {
                    (self.needs_reply_since, self.merged_needs_reply_since) = (None, None)
                }
                MessageKind::FromOutside | MessageKind::StaffNote => {}
            }
            self.last_message_at = self.last_message_at.max(message.at);
            self.last_comment = message.comment.or(self.last_comment);
            self.read_by = vec![message.author.number()];
        }
    }

    /// Sets `last_comment` to `comment` if that is the last message. Use this when a resolution becomes a comment.
    pub fn set_last_comment(&mut self, comment: &Comment) {
        if comment.created_at == self.last_message_at {
            self.last_comment = Some(CommentRef { id: comment.id, visibility: comment.visibility });
        }
    }

    /// Takes over the state of a ticket that is merged into this one. Its messages are new to everyone else.
    pub fn merge(&mut self, merged: &Self, merged_by: Option<PersonId>) {
        self.add_merged_messages(Some(merged.last_message_at), merged.needs_reply_since);
        self.read_by = merged_by.map(PersonId::number).into_iter().collect();
    }

    /// For a state that was worked out again from the ticket's own messages. Keeps what those do not show.
    pub fn carry_over(&mut self, earlier: &Self, ticket: &Ticket) {
        self.read_by.clone_from(&earlier.read_by);
        let unanswered = earlier.merged_needs_reply_since;
        self.add_merged_messages(
            earlier.merged_message_at,
            unanswered.filter(|at| ticket.needs_reply_for(*at)),
        );
        self.merged_needs_reply_since = unanswered;
    }

    fn add_merged_messages(&mut self, last_at: Option<Time>, needs_reply_since: Option<Time>) {
        let earliest = |own: Option<Time>| own.into_iter().chain(needs_reply_since).min();
        self.needs_reply_since = earliest(self.needs_reply_since);
        self.merged_needs_reply_since = earliest(self.merged_needs_reply_since);
        self.merged_message_at = self.merged_message_at.max(last_at);
        self.last_message_at = last_at.map_or(self.last_message_at, |at| at.max(self.last_message_at));
    }

    pub fn is_unread_for(&self, person: PersonId) -> bool {
        !self.read_by.contains(&person.number())
    }

    pub fn mark_read(&mut self, person: PersonId) {
        if self.is_unread_for(person) {
            self.read_by.push(person.number());
        }
        keep_last(&mut self.read_by, MAX_READERS);
    }

    pub fn mark_unread(&mut self, person: PersonId) {
        self.read_by.retain(|reader| *reader != person.number());
    }
}

impl Ticket {
    /// The stored state. A ticket of format 1 has none until it is next written, and gets an estimate.
    pub fn queue_state(&self) -> QueueState {
        self.queue.clone().unwrap_or_else(|| {
            let new = QueueState::new(self);
            QueueState {
                last_message_at: self.first_response_at.unwrap_or(self.created_at),
                needs_reply_since: new.needs_reply_since.filter(|_| self.first_response_at.is_none()),
                ..new
            }
        })
    }

    /// Only meaningful in the staff's view of a ticket.
    pub fn needs_reply_since(&self) -> Option<Time> {
        self.queue_state().needs_reply_since
    }

    /// When the snooze ends, unless that time has come.
    pub fn active_snooze(&self, now: Time) -> Option<Time> {
        self.snoozed_until.filter(|until| *until > now)
    }

    pub fn wait_on(&mut self, party: Option<WaitingOn>) -> Result<(), FieldError> {
        if party.is_some() && self.status.is_finished() {
            return Err(FieldError::other("Only an open or in-progress ticket can wait."));
        }
        self.waiting_on = party;
        Ok(())
    }

    pub fn snooze(&mut self, until: Option<Time>, now: Time) -> Result<(), FieldError> {
        if until.is_some() && self.status.is_finished() {
            return Err(FieldError::other("Only an open or in-progress ticket can be snoozed."));
        }
        if until.is_some_and(|until| until <= now) {
            return Err(FieldError::other("Choose a time in the future."));
        }
        self.snoozed_until = until;
        Ok(())
    }

    pub fn end_waiting_and_snooze(&mut self) {
        self.waiting_on = None;
        self.snoozed_until = None;
    }

    /// Whether a message from outside at `at` is still to be answered, if no reply follows it.
    fn needs_reply_for(&self, at: Time) -> bool {
        !self.status.is_finished() && self.resolved_at.is_none_or(|resolved_at| resolved_at < at)
    }
}
