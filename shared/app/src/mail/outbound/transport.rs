//! An outgoing email, and the interface that sends it.

use bytes::Bytes;
use deskless_domain::handle::Email;
use deskless_domain::tickets::conversation::{BodyFormat, Filename, MimeType};
use futures::future::BoxFuture;

use crate::{Error, Result};

/// An email's parts, as text. The [`MailTransport`] is responsible for escaping and encoding it.
#[derive(Debug, Clone)]
pub struct OutgoingMail {
    pub to: Email,
    pub subject: String,
    /// The opening sentence, such as "Sam wrote:".
    pub lead: String,
    /// Text that a person wrote, such as a reply.
    pub quote: String,
    pub quote_format: BodyFormat,
    /// Paragraphs after the quote, such as the news that the request is resolved.
    pub closing: Vec<String>,
    /// The link's label and URL.
    pub link: Option<(&'static str, String)>,
    pub footer: String,
    pub files: Vec<EmailAttachment>,
    pub sender_kind: SenderKind,
    /// This and `sender` replace the installation's default sender name and address.
    pub sender_name: Option<String>,
    pub sender: Option<String>,
    pub reply_to: Option<String>,
    /// The part of the `Message-ID` before the `@`.
    pub message_id: String,
    /// The ids of earlier messages in the thread, oldest first. This email replies to the last one.
    pub references: Vec<String>,
}

#[derive(Debug, Clone)]
pub struct EmailAttachment {
    pub name: Filename,
    pub mime_type: MimeType,
    pub bytes: Bytes,
}

/// Whether a person or Deskless wrote the email. It sets the headers that keep auto-responders from answering.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum SenderKind {
    Personal,
    Automatic,
    AutomaticReply,
}

impl OutgoingMail {
    pub(super) fn new(to: Email, subject: String, message_id: &str) -> Self {
        Self {
            to,
            subject,
            lead: String::new(),
            quote: String::new(),
            quote_format: BodyFormat::Text,
            closing: Vec::new(),
            link: None,
            footer: String::new(),
            files: Vec::new(),
            sender_kind: SenderKind::Automatic,
            sender_name: None,
            sender: None,
            reply_to: None,
            message_id: message_id.to_owned(),
            references: Vec::new(),
        }
    }
}

#[derive(Debug, thiserror::Error)]
#[error("{reason}")]
pub struct SendError {
    pub reason: String,
    pub kind: FailureKind,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum FailureKind {
    /// Another attempt may succeed.
    Transient,
    Permanent,
    /// The mail server says that the recipient's address does not exist.
    UnknownRecipient,
}

impl SendError {
    pub fn transient(reason: impl ToString) -> Self {
        Self { reason: reason.to_string(), kind: FailureKind::Transient }
    }

    pub fn permanent(reason: impl ToString) -> Self {
        Self { reason: reason.to_string(), kind: FailureKind::Permanent }
    }
}

/// Passes emails to a mail provider.
pub trait MailTransport: Send + Sync {
    /// Returns the full `Message-ID` that the email was sent with. The provider may have chosen its own.
    fn send(&self, mail: OutgoingMail) -> BoxFuture<'_, Result<String, SendError>>;
}

impl From<Error> for SendError {
    fn from(error: Error) -> Self {
        Self::transient(error)
    }
}
