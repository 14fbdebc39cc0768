//! A ticket's conversation: its comments and attachments.
//!
//! A public comment is a *reply*, and an internal one is a *note*.

mod attachment;

use serde::{Deserialize, Serialize};

use super::{Resolution, Ticket};
use crate::events::Audited;
use crate::id::{AttachmentId, CommentId, CompanyId, PersonId, TicketId};
use crate::mail::recipients::Recipients;
use crate::mail::{MailOrigin, SubjectKind, split_quoted, without_prefixes};
use crate::text::TextRule;
use crate::time::Time;
use crate::{SourceItem, is_default};

pub use attachment::{Attachment, FileSize, Filename, MimeType};

/// A comment and its files are deleted in one transaction, and a transaction's size is limited.
pub const FILES_PER_COMMENT: usize = 20;

/// How many files a message's email waits for, if its author announces `count`.
pub fn files_to_expect(count: u64) -> u8 {
    count.min(FILES_PER_COMMENT as u64) as u8
}

choice! {
    #[derive(Default)]
    Visibility {
        #[default]
        Public = "public",
        /// For staff only.
        Internal = "internal",
    }
}

choice! {
    /// How a comment's body is meant to be shown.
    #[derive(Default)]
    BodyFormat { #[default] Text = "text", Markdown = "markdown" }
}

choice! {
    /// Which side a comment came from.
    Sender {
        Customer = "customer",
        Staff = "staff",
        /// A person who is neither. Their email is kept as a note.
        ThirdParty = "third_party",
        /// A rule's reply or note. Also automatic or suspect email, which is kept as a note.
        Automatic = "automatic",
    }
}

text!(CommentBody, TextRule::LONG);

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Comment {
    pub id: CommentId,
    pub version: u64,
    #[serde(skip)]
    pub source: SourceItem,
    pub company: CompanyId,
    pub ticket: TicketId,
    pub author: PersonId,
    /// The author's name, for an imported comment whose author has no person record. For a rule's reply, the
    /// company's name.
    #[serde(default, skip_serializing_if = "is_default")]
    pub byline: Option<String>,
    pub body: CommentBody,
    /// The attribute `format` is the item's format version, so this has another name.
    #[serde(rename = "body_format", default, skip_serializing_if = "is_default")]
    pub format: BodyFormat,
    /// Cannot change after the comment is created.
    pub visibility: Visibility,
    /// Missing in format 1. Read it with [`Comment::sender`].
    #[serde(default, skip_serializing_if = "is_default")]
    pub sent_by: Option<Sender>,
    /// Whether this was the ticket's resolution, until the ticket was reopened.
    #[serde(default, skip_serializing_if = "is_default")]
    pub was_resolution: bool,
    /// Every file that was announced for this comment. Some may never have been uploaded, or may be deleted.
    #[serde(default, skip_serializing_if = "is_default")]
    pub attachments: Vec<AttachmentId>,
    /// How many files the author said they would upload. The comment's email waits for them.
    #[serde(default, skip_serializing_if = "is_default")]
    pub files_expected: u8,
    #[serde(default, skip_serializing_if = "is_default")]
    pub mail: Option<MailOrigin>,
    /// For staff only. Read it through the policy.
    #[serde(default, skip_serializing_if = "is_default")]
    pub recipients: Recipients,
    pub created_at: Time,
    pub updated_at: Time,
}

impl Comment {
    pub fn new(
        ticket: &Ticket,
        author: PersonId,
        body: CommentBody,
        visibility: Visibility,
        now: Time,
    ) -> Self {
        Self {
            id: CommentId::generate(),
            version: 0,
            source: SourceItem::default(),
            company: ticket.company,
            ticket: ticket.id,
            author,
            body,
            format: BodyFormat::Text,
            visibility,
            sent_by: Some(infer_sender(ticket, author, visibility)),
            was_resolution: false,
            attachments: Vec::new(),
            byline: None,
            files_expected: 0,
            mail: None,
            recipients: Recipients::default(),
            created_at: now,
            updated_at: now,
        }
    }

    /// The comment that keeps a resolution in the conversation when its ticket is reopened.
    pub fn from_resolution(ticket: &Ticket, resolution: &Resolution) -> Self {
        let body = CommentBody(resolution.text.to_string());
        Self {
            id: resolution.comment_id.unwrap_or_else(|| CommentId::generate_at(resolution.at)),
            sent_by: Some(Sender::Staff),
            was_resolution: true,
            ..Self::new(ticket, resolution.by, body, Visibility::Public, resolution.at)
        }
    }

    pub fn sender(&self, ticket: &Ticket) -> Sender {
        match self.sent_by {
            Some(sender) => sender,
            None if self.author == PersonId::SYSTEM && self.mail.is_some() => Sender::Automatic,
            None => infer_sender(ticket, self.author, self.visibility),
        }
    }

    /// Whether `writer` should read this before they answer. Their own comments and automatic mail do not count.
    pub fn should_be_read_by(&self, writer: PersonId, ticket: &Ticket) -> bool {
        self.author != writer && !self.was_resolution && self.sender(ticket) != Sender::Automatic
    }

    /// Whether it is a note that was mailed to `person`, or that they wrote as a side recipient.
    pub fn is_side_message_with(&self, person: PersonId) -> bool {
        let is_theirs = self.author == person && self.sent_by == Some(Sender::ThirdParty);
        self.visibility == Visibility::Internal && (is_theirs || self.recipients.all().any(|to| to == person))
    }

    /// How to fold the body. `None` unless it came by email.
    pub fn subject_kind(&self) -> Option<SubjectKind> {
        self.mail.as_ref().map(|mail| if mail.is_forward { SubjectKind::Forward } else { SubjectKind::Reply })
    }

    /// The body, without the earlier messages that an email quotes.
    pub fn unquoted_text(&self) -> String {
        unquoted(self.body.as_str(), self.subject_kind())
    }
}

impl Ticket {
    /// Who wrote the description.
    pub fn author(&self) -> Option<PersonId> {
        self.outbound.map(|outbound| outbound.author).or(self.requester)
    }

    /// The title without prefixes such as "Re:", for the subject of emails.
    pub fn subject(&self) -> &str {
        let title = self.title.as_str();
        Some(without_prefixes(title)).filter(|subject| !subject.is_empty()).unwrap_or(title)
    }

    /// How to fold the description. `None` unless it came by email.
    pub fn subject_kind(&self) -> Option<SubjectKind> {
        let by_title = SubjectKind::of_message(self.title.as_str(), self.description.as_str());
        self.mail.as_ref().map(|mail| if mail.is_forward { SubjectKind::Forward } else { by_title })
    }

    /// The description, without the earlier messages that an email quotes.
    pub fn unquoted_description(&self) -> String {
        unquoted(self.description.as_str(), self.subject_kind())
    }
}

fn unquoted(text: &str, subject: Option<SubjectKind>) -> String {
    let Some(subject) = subject else { return text.to_owned() };
    split_quoted(text, subject)
        .into_iter()
        .filter(|segment| !segment.is_quoted)
        .map(|segment| segment.text)
        .collect()
}

fn infer_sender(ticket: &Ticket, author: PersonId, visibility: Visibility) -> Sender {
    if visibility == Visibility::Public && ticket.has_customer(author) {
        Sender::Customer
    } else {
        Sender::Staff
    }
}

impl Audited for Comment {}
