//! Reads a raw message: its text, files and threading, and whether a person wrote it.
//!
//! Reading never fails. What cannot be read is left to the original, which is always kept.

mod body;
mod charset;
mod classify;
mod headers;
mod limits;

use aws_lc_rs::digest;
use deskless_domain::handle::Email;
use deskless_domain::identity::profile::FullName;
use deskless_domain::mail::QuarantineReason;
use deskless_domain::tickets::conversation::{Filename, MimeType};
use mail_parser::MessageParser;

pub use classify::is_no_reply_address;
use headers::Headers;

/// Every mail that leaves has this header, by which it is known if it comes back.
pub const LOOP_DETECTION_HEADER: &str = "X-Deskless-Mail";

#[derive(Debug, Default)]
pub struct ParsedMail {
    /// The same for two deliveries of one message, whatever the servers between have added.
    pub digest: String,
    pub message_id: Option<String>,
    /// What it answers, nearest first.
    pub references: Vec<String>,
    /// The ids of any message that it returns or reports on.
    pub reported_ids: Vec<String>,
    pub from: Option<Mailbox>,
    /// The `From` header, however unusable.
    pub raw_from: String,
    pub reply_to: Option<Mailbox>,
    pub to: Vec<Mailbox>,
    pub cc: Vec<Mailbox>,
    /// The addresses that servers say they delivered or forwarded it for.
    pub routed_to: Vec<String>,
    /// On one line.
    pub subject: String,
    pub text: String,
    pub files: Vec<Enclosure>,
    /// Whether only its start was read.
    pub is_partial: bool,
    /// What its own headers and wording say against it.
    pub suspicion: Option<QuarantineReason>,
    pub suppresses_auto_reply: bool,
}

#[derive(Debug, Clone)]
pub struct Mailbox {
    pub email: Email,
    pub name: Option<FullName>,
}

#[derive(Debug)]
pub struct Enclosure {
    pub name: Filename,
    pub mime_type: MimeType,
    pub bytes: Vec<u8>,
}

pub fn parse(raw: &[u8]) -> ParsedMail {
    let whole = limits::without_preamble(raw);
    let readable = limits::truncate_to_budget(whole);
    // Should the parser fail on a stranger's bytes, the headers still say whose mail it is.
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
    let (headers, mut content) = (Headers(message), body::Content::default());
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
    mail.suspicion = classify::suspicion(&headers, &mail);
    mail.suppresses_auto_reply = classify::suppresses_auto_reply(&headers, &mail);
    if mail.suspicion.is_some() {
        mail.reported_ids = headers::reported_ids(message, &mail);
    }
    mail
}
