//! Parses a raw e-mail: its addresses, text, attachments and threading headers, and whether it is automatic.
//!
//! [`parse`] is the entry point, and it never fails. It skips what it cannot read, which loses nothing
//! because the original message is always stored.

mod body;
mod charset;
mod classify;
mod headers;
mod html;
mod limits;
mod smtp_reply;
#[cfg(test)]
mod testing;

use aws_lc_rs::digest;
use deskless_domain::handle::Email;
use deskless_domain::identity::profile::FullName;
use deskless_domain::mail::QuarantineReason;
use deskless_domain::tickets::conversation::{Filename, MimeType};
use mail_parser::MessageParser;

pub use classify::is_no_reply_address;
use headers::Headers;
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
    pub text: String,
    pub files: Vec<AttachedFile>,
    /// Whether only the start of the message was parsed.
    pub is_partial: bool,
    /// Every reason to quarantine the message, the most important first.
    pub suspicions: Vec<QuarantineReason>,
    pub suppresses_auto_reply: bool,
    /// Whether the subject is one that an auto-responder writes. A person may write it too.
    pub has_auto_reply_subject: bool,
    /// Whether the message is an emoji reaction to another.
    pub is_reaction: bool,
    pub delivery_report: Option<DeliveryReport>,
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
    let whole = limits::without_preamble(raw);
    let readable = limits::truncate_to_budget(whole);
    // If the parser panics on malformed input, fall back to the headers, which still identify the sender.
    let parsed = std::panic::catch_unwind(|| MessageParser::new().parse(readable));
    let is_partial = parsed.is_err() || readable.len() < whole.len();
    let message = parsed.unwrap_or_else(|_| MessageParser::new().parse_headers(readable));
    let date = message.as_ref().map(|message| Headers(message).text("date")).unwrap_or_default();
    let mut mail = message.as_ref().map(from_message).unwrap_or_default();
    mail.is_partial = is_partial;
    let mut content = digest::Context::new(&digest::SHA256);
    let unread = if mail.raw_from.is_empty() { whole } else { &whole[readable.len()..] };
    let texts = [&date, mail.message_id.as_ref().unwrap_or(&date), &mail.raw_from, &mail.subject, &mail.text];
    let parts = texts
        .map(String::as_bytes)
        .into_iter()
        .chain(mail.files.iter().map(|file| &*file.bytes))
        .chain([unread]);
    // Servers change line endings, also inside a file that is sent as plain text.
    for part in parts {
        part.split(|byte| *byte == b'\r').for_each(|piece| content.update(piece));
        content.update(&[0]);
    }
    ParsedMail { digest: data_encoding::HEXLOWER.encode(content.finish().as_ref()), ..mail }
}

fn from_message(message: &mail_parser::Message) -> ParsedMail {
    let headers = Headers(message);
    let mut content = body::Content::default();
    content.add(message, 0);
    let mut mail = ParsedMail {
        message_id: message.message_id().and_then(headers::message_id),
        references: headers.references(),
        from: headers::mailboxes(message.from()).next(),
        raw_from: headers.sender(),
        reply_to: headers::mailboxes(message.reply_to()).next(),
        to: message
            .all_to()
            .flat_map(|list| headers::mailboxes(Some(list)))
            .take(headers::MAX_ADDRESSES)
            .collect(),
        cc: message
            .all_cc()
            .flat_map(|list| headers::mailboxes(Some(list)))
            .take(headers::MAX_ADDRESSES)
            .collect(),
        routed_to: headers.routed_to(),
        subject: headers.subject(),
        text: content.texts.join("\n\n"),
        files: content.files,
        ..ParsedMail::default()
    };
    mail.suspicions = Vec::from_iter(classify::suspicion(&headers, &mail));
    mail.suppresses_auto_reply = classify::suppresses_auto_reply(&headers, &mail);
    if !mail.suspicions.is_empty() {
        mail.reported_ids = headers::reported_ids(message, &mail);
    }
    mail
}
