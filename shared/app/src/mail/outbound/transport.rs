//! An outgoing email, and the interface that sends it.

use bytes::Bytes;
use deskless_domain::companies::Company;
use deskless_domain::companies::color::Color;
use deskless_domain::handle::Email;
use deskless_domain::identity::person::Person;
use deskless_domain::text::shorten;
use deskless_domain::tickets::conversation::{BodyFormat, Comment, Filename, MimeType};
use deskless_domain::tickets::rating::Score;
use deskless_i18n::Translator;
use futures::future::BoxFuture;

use crate::{Error, Result};

/// An email's parts, as text. The [`MailTransport`] is responsible for escaping and encoding it.
#[derive(Debug, Clone)]
pub struct OutgoingMail {
    pub to: Email,
    /// Shown in the `Cc` header. They get copies of their own, so this email is not sent to them.
    pub cc: Vec<Email>,
    pub subject: String,
    /// The language of what Deskless itself writes in it.
    pub translator: Translator,
    /// The colour of its button, which has white text.
    pub color: Color,
    /// The URL of the company's logo, and the company's name.
    pub logo: Option<(String, String)>,
    /// The opening sentence of an automatic email. An email that a person wrote has none.
    pub lead: String,
    /// What a person wrote, such as a reply.
    pub body: MessageText,
    /// Paragraphs after the body, such as a signature or the news that the request is resolved.
    pub closing: Vec<String>,
    /// The link's label and URL.
    pub link: Option<(String, String)>,
    /// A link for each score, if the email asks for a rating.
    pub rating_links: Vec<(Score, String)>,
    pub footer: String,
    /// Earlier messages to show at the end, newest first.
    pub quoted: Vec<QuotedMessage>,
    pub files: Vec<EmailAttachment>,
    pub sender_kind: SenderKind,
    /// This and `sender` replace the installation's default sender name and address.
    pub sender_name: Option<String>,
    pub sender: Option<String>,
    /// The company's own address at a verified domain. It replaces `sender`.
    pub company_address: Option<String>,
    pub reply_to: Option<String>,
    /// Where bounces go. The installation's sender by default.
    pub return_path: Option<String>,
    /// The part of the `Message-ID` before the `@`.
    pub message_id: String,
    /// The ids of earlier messages in the thread, oldest first. This email replies to the last one.
    pub references: Vec<String>,
}

#[derive(Debug, Clone, Default)]
pub struct MessageText {
    pub source: String,
    pub format: BodyFormat,
}

impl MessageText {
    pub(super) fn plain(source: String) -> Self {
        Self { source, format: BodyFormat::Text }
    }

    pub(super) fn of(comment: &Comment) -> Self {
        Self { source: comment.body.to_string(), format: comment.format }
    }
}

#[derive(Debug, Clone)]
pub struct QuotedMessage {
    pub author: String,
    pub date: String,
    pub text: MessageText,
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
            translator: Translator::ENGLISH,
            color: Color::DEFAULT,
            logo: None,
            lead: String::new(),
            cc: Vec::new(),
            body: MessageText::default(),
            quoted: Vec::new(),
            closing: Vec::new(),
            link: None,
            rating_links: Vec::new(),
            footer: String::new(),
            files: Vec::new(),
            sender_kind: SenderKind::Automatic,
            sender_name: None,
            sender: None,
            company_address: None,
            reply_to: None,
            return_path: None,
            message_id: message_id.to_owned(),
            references: Vec::new(),
        }
    }

    /// Gives an email to a customer the company's logo and colour.
    pub(super) fn set_branding(&mut self, company: &Company, public_url: &str) {
        let logo_url = company.branding.logo_url(&format!("{public_url}{}", company.slug.portal_path()));
        self.logo = logo_url.map(|url| (url, company.name.to_string()));
        self.color = company.branding.brand_color.unwrap_or(Color::DEFAULT).readable_with(Color::WHITE);
    }

    /// Makes it a staff member's own email, from "Pat Lee (Acme)" and with their signature. Set the body first: one
    /// that already ends with the signature gets no second.
    pub(super) fn set_written_by(&mut self, author: Option<&Person>) {
        self.sender_kind = SenderKind::Personal;
        let signature = author.map_or("", |author| author.signature.as_str().trim());
        if !self.body.source.trim_end().ends_with(signature) {
            self.closing.insert(0, signature.to_owned());
        }
        if let Some((author, company)) = author.and_then(Person::own_name).zip(self.sender_name.as_ref()) {
            self.sender_name = Some(format!("{author} ({company})"));
        }
    }

    /// Names the customer whose message this passes on, as in "Sam via Acme".
    pub(super) fn set_relayed_from(&mut self, author: &str) {
        let relayed = |company| {
            self.translator
                .arg("author", shorten(author, 30))
                .arg("company", company)
                .message("mail-relayed-from")
        };
        self.sender_name = self.sender_name.as_ref().map(relayed);
    }

    /// Says in the footer that files are missing, and where to find them.
    pub(super) fn add_notice_about_files(&mut self, notice: &str) {
        let hint = self.link.as_ref().map(|_| format!(" {}", self.translator.message("mail-download-hint")));
        self.footer = format!("{notice}{}\n{}", hint.unwrap_or_default(), self.footer);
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
