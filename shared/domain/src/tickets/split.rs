//! Starting a new ticket from one message of another.

use super::conversation::{BodyFormat, Comment, Sender, Visibility};
use super::{Channel, Description, Outbound, Ticket, Title};
use crate::id::TicketId;
use crate::input::{FieldError, Input};
use crate::keep_last;
use crate::mail::MailOrigin;
use crate::text::{LONG_TEXT_BYTES, one_line, shorten};
use crate::time::Time;

const TITLE_CHARS: usize = 80;
/// A ticket lists only its latest splits. Its events have all of them.
const MAX_LISTED_SPLITS: usize = 20;

impl Ticket {
    /// A new ticket, without its id, whose description is `comment`.
    ///
    /// A customer's message makes a ticket for that customer alone. Any other makes one for the requester. A guest
    /// has no address, so they stay a participant beside the requester.
    pub fn split_off(&self, comment: &Comment, is_by_guest: bool, now: Time) -> Result<Self, FieldError> {
        let sender = comment.sender(self);
        if comment.visibility == Visibility::Internal {
            return Err(FieldError::other("A note cannot start a ticket, because a customer would read it."));
        }
        if sender == Sender::Automatic {
            return Err(FieldError::other("A rule's reply cannot start a ticket."));
        }
        let customer = Some(comment.author).filter(|author| self.has_customer(*author));
        let requester = customer.filter(|_| !is_by_guest).or(self.requester).or(customer);
        let (title, description) = title_and_description(comment)?;
        Ok(Self {
            title,
            description,
            requester,
            participants: customer.filter(|customer| Some(*customer) != requester).into_iter().collect(),
            outbound: (sender == Sender::Staff)
                .then_some(Outbound { author: comment.author, files_expected: 0 }),
            mail: comment.mail.as_ref().map(|origin| MailOrigin {
                is_forward: origin.is_forward,
                is_unverified: origin.is_unverified,
                ..MailOrigin::default()
            }),
            channel: if self.channel == Channel::Import { Channel::Console } else { self.channel },
            priority: self.priority,
            department: self.department,
            mailbox: self.mailbox,
            split_from: Some(self.id),
            ..Self::draft(self.company, now)
        })
    }

    pub fn record_split(&mut self, new_ticket: TicketId) {
        self.split_into.push(new_ticket);
        keep_last(&mut self.split_into, MAX_LISTED_SPLITS);
    }
}

/// A description is plain text. The title is the first line that is more than a greeting.
fn title_and_description(comment: &Comment) -> Result<(Title, Description), FieldError> {
    let mut text = match comment.format {
        BodyFormat::Text => comment.body.to_string(),
        BodyFormat::Markdown => deskless_markdown::to_mail_text(comment.body.as_str()),
    };
    text.truncate(text.floor_char_boundary(LONG_TEXT_BYTES));
    let is_greeting = |line: &str| line.ends_with(',') && line.split(' ').count() <= 4;
    let line = text.lines().map(one_line).find(|line| !line.is_empty() && !is_greeting(line));
    let title = line.and_then(|line| Title::parse(&shorten(&line, TITLE_CHARS)).ok());
    Ok((title.unwrap_or_else(Title::unknown), Description::parse(&text)?))
}
