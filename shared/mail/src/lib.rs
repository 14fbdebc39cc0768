//! Parses a raw e-mail: its addresses, text, attachments and threading headers, and whether it is automatic.
//!
//! [`parse`] is the entry point, and it never fails. It skips what it cannot read, which loses nothing
//! because the original message is always stored.

mod addresses;
mod authentication;
mod calendar;
mod charset;
mod classify;
mod content;
mod digest;
mod html;
mod limits;
mod mailing_list;
mod message_ids;
mod mime;
mod rating_tokens;
mod reaction;
mod smime;
mod smtp_reply;
mod subject;
#[cfg(test)]
mod testing;
#[cfg(test)]
mod tests;
mod tnef;

use std::borrow::Cow;
use std::panic::catch_unwind;

use authentication::AuthenticationResults;
pub use classify::is_no_reply_address;
use deskless_domain::handle::Email;
use deskless_domain::identity::profile::FullName;
use deskless_domain::mail::QuarantineReason;
use deskless_domain::tickets::conversation::{Filename, MimeType};
use deskless_domain::time::Time;
pub use html::html_to_text;
use limits::Budget;
pub use mime::Headers;
use mime::Part;
pub use smtp_reply::is_unknown_recipient;

/// Deskless sets this header on every mail that it sends, to recognize the mail if it comes back.
pub const LOOP_DETECTION_HEADER: &str = "X-Deskless-Mail";

#[derive(Debug, Default)]
pub struct ParsedMail {
    /// A hash of the content, for detecting duplicates. It ignores the headers that relays add.
    pub digest: String,
    pub message_id: Option<String>,
    /// The ids of the messages that this one replies to, most recent first.
    pub references: Vec<String>,
    /// For a bounce or a report, the ids of the messages that it is about.
    pub reported_ids: Vec<String>,
    pub from: Option<Mailbox>,
    /// The `From` header as text, even if it holds no valid address.
    pub raw_from: String,
    /// The writer, if a mailing list put its own address in `From`.
    pub original_from: Option<Mailbox>,
    pub authentication: Authentication,
    pub reply_to: Option<Mailbox>,
    /// The addresses of the mailing list that the message came through, in lower case.
    pub list_addresses: Vec<String>,
    pub to: Vec<Mailbox>,
    pub cc: Vec<Mailbox>,
    /// The recipients named in routing headers such as `Delivered-To`.
    pub routed_to: Vec<String>,
    /// The subject, without line breaks.
    pub subject: String,
    /// The body as plain text. `[image: NAME]` stands where it showed the file called `NAME`.
    pub text: String,
    /// The time in the `Date` header, which the sender chooses.
    pub date: Option<Time>,
    pub files: Vec<AttachedFile>,
    /// Whether only the start of the message was parsed.
    pub is_partial: bool,
    /// Every reason to quarantine the message, the most important first.
    pub suspicions: Vec<QuarantineReason>,
    pub suppresses_auto_reply: bool,
    /// Whether the subject is one that an auto-responder writes. A person may write it too.
    pub has_auto_reply_subject: bool,
    /// Whether it names a visitor in `Reply-To`, and reports on no other message.
    pub is_web_form: bool,
    /// Whether the message is an emoji reaction to another.
    pub is_reaction: bool,
    pub delivery_report: Option<DeliveryReport>,
    /// The tokens of the rating links that it quotes.
    pub rating_tokens: Vec<String>,
}

/// Whether the receiving server confirmed that the message comes from the domain in `From`.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Authentication {
    /// DMARC passed, or DKIM passed for a domain that is aligned with `From`.
    Passed,
    /// DMARC failed, under any policy.
    Failed,
    #[default]
    Unknown,
}

/// A report that says that an address should get no more mail.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct DeliveryReport {
    pub kind: ReportKind,
    /// The addresses that failed or complained, in lower case. A report may name none.
    pub recipients: Vec<String>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ReportKind {
    /// The address does not exist, or is disabled.
    HardBounce,
    /// The recipient reported the mail as abuse.
    Complaint,
}

/// An address with its optional display name.
#[derive(Debug, Clone)]
pub struct Mailbox {
    pub email: Email,
    pub name: Option<FullName>,
}

#[derive(Debug)]
pub struct AttachedFile {
    pub name: Filename,
    pub mime_type: MimeType,
    pub bytes: Vec<u8>,
}

pub fn parse(raw: &[u8]) -> ParsedMail {
    // A library may panic on malformed input. The headers alone still identify the sender.
    catch_unwind(|| read(raw, Scope::Everything))
        .or_else(|_| catch_unwind(|| read(raw, Scope::HeadersOnly)))
        .unwrap_or_else(|_| unreadable(raw))
}

#[derive(Clone, Copy, PartialEq)]
enum Scope {
    Everything,
    HeadersOnly,
}

fn read(raw: &[u8], scope: Scope) -> ParsedMail {
    let raw = with_line_feeds(raw);
    let budget = Budget::default();
    let message = Part::parse_message(&raw, &budget);

    let mut mail = read_headers(&message);
    if scope == Scope::Everything {
        add_content(&mut mail, &message, &budget);
    }
    add_classification(&mut mail, &message);
    if !mail.suspicions.is_empty() {
        mail.reported_ids = message_ids::reported_ids(&raw, &mail);
    }
    mail.is_partial = scope == Scope::HeadersOnly || budget.is_exceeded();
    mail.digest =
        digest::compute(&mail, &message.headers.text("date"), unparsed_bytes(&mail, &raw, &message));
    mail
}

fn read_headers(message: &Part) -> ParsedMail {
    let headers = message.headers;
    let from = addresses::mailbox(message, "from");
    let to = addresses::mailboxes(message, "to");
    let only_author = from.as_ref().filter(|_| addresses::count_authors(headers) == 1);
    let authentication = only_author.map(|author| AuthenticationResults::read(headers).verdict(author));
    let mut mail = ParsedMail {
        message_id: message_ids::message_id(headers),
        references: message_ids::references(headers),
        raw_from: addresses::raw_from(message),
        original_from: mailing_list::original_from(message, from.as_ref()),
        authentication: authentication.unwrap_or_default(),
        from,
        reply_to: addresses::reply_to(message, &to),
        to,
        cc: addresses::mailboxes(message, "cc"),
        routed_to: addresses::routed_to(headers),
        subject: subject::read(message),
        date: parse_date(&headers.text("date")),
        ..ParsedMail::default()
    };
    mail.list_addresses = mailing_list::list_addresses(headers, &mail);
    mail
}

fn parse_date(text: &str) -> Option<Time> {
    let date = mail_parser::DateTime::parse_rfc822(text).filter(mail_parser::DateTime::is_valid)?;
    Some(Time::from_seconds(date.to_timestamp()))
}

fn add_content(mail: &mut ParsedMail, message: &Part, budget: &Budget) {
    let content = content::read(message, budget);
    mail.text = content.text;
    mail.files = content.files;
    mail.rating_tokens = rating_tokens::find(message);
    if let Some(text) = reaction::text_with_emoji(message, &mail.text) {
        mail.text = text;
        mail.is_reaction = true;
    }
}

fn add_classification(mail: &mut ParsedMail, message: &Part) {
    let classification = classify::classify(message, mail);
    mail.suspicions = classification.suspicions;
    mail.suppresses_auto_reply = classification.suppresses_auto_reply;
    mail.has_auto_reply_subject = classification.has_auto_reply_subject;
    mail.is_web_form = classification.is_web_form;
    mail.delivery_report = classification.delivery_report;
}

/// The bytes that may tell two messages apart although their parsed fields are equal.
fn unparsed_bytes<'a>(mail: &ParsedMail, raw: &'a [u8], message: &Part<'a>) -> &'a [u8] {
    if mail.raw_from.is_empty() {
        raw
    } else if mail.is_partial {
        message.body
    } else {
        &[]
    }
}

fn unreadable(raw: &[u8]) -> ParsedMail {
    let mail = ParsedMail { is_partial: true, ..ParsedMail::default() };
    ParsedMail { digest: digest::compute(&mail, "", raw), ..mail }
}

/// Files from old Macs end their lines with a carriage return alone.
fn with_line_feeds(raw: &[u8]) -> Cow<'_, [u8]> {
    if raw.trim_ascii_end().contains(&b'\n') {
        return Cow::Borrowed(raw);
    }
    raw.iter().map(|byte| if *byte == b'\r' { b'\n' } else { *byte }).collect()
}
