//! Reads a raw message: its text, files and threading, and whether a person wrote it.
//!
//! Reading never fails. What cannot be read is left to the original, which is always kept.

mod automatic;
mod body;
mod bounds;
mod headers;

use aws_lc_rs::digest;
use deskless_domain::handle::Email;
use deskless_domain::identity::profile::FullName;
use deskless_domain::mail::QuarantineReason;
use deskless_domain::tickets::conversation::{Filename, MimeType};
use mail_parser::MessageParser;

pub use automatic::is_unattended;
use headers::Headers;

/// Every mail that leaves has this header, by which it is known if it comes back.
pub const OWN_HEADER: &str = "X-Deskless-Mail";

#[derive(Debug, Default)]
pub struct Incoming {
    /// The same for two deliveries of one message, whatever the servers between have added.
    pub digest: String,
    pub message_id: Option<String>,
    /// What it answers, nearest first.
    pub references: Vec<String>,
    /// The ids of any message that it returns or reports on.
    pub reported: Vec<String>,
    pub from: Option<Party>,
    /// The `From` header, however unusable.
    pub from_text: String,
    pub reply_to: Option<Party>,
    pub to: Vec<Party>,
    pub cc: Vec<Party>,
    /// The addresses that servers say they delivered or forwarded it for.
    pub routed: Vec<String>,
    /// On one line.
    pub subject: String,
    pub text: String,
    pub files: Vec<Enclosure>,
    /// Whether only its start was read.
    pub is_partial: bool,
    /// What its own headers and wording say against it.
    pub suspicion: Option<QuarantineReason>,
    pub wants_no_answer: bool,
}

#[derive(Debug, Clone)]
pub struct Party {
    pub email: Email,
    pub name: Option<FullName>,
}

#[derive(Debug)]
pub struct Enclosure {
    pub name: Filename,
    pub mime_type: MimeType,
    pub bytes: Vec<u8>,
}

pub fn read(raw: &[u8]) -> Incoming {
    let whole = bounds::without_preamble(raw);
    let readable = bounds::manageable(whole);
    // Should the parser fail on a stranger's bytes, the headers still say whose mail it is.
    let parsed = std::panic::catch_unwind(|| MessageParser::new().parse(readable));
    let is_partial = parsed.is_err() || readable.len() < whole.len();
    let message = parsed.unwrap_or_else(|_| MessageParser::new().parse_headers(readable));
    let date = message.as_ref().map(|message| Headers(message).text("date")).unwrap_or_default();
    let mut mail = message.as_ref().map(describe).unwrap_or_default();
    mail.is_partial = is_partial;
    let mut content = digest::Context::new(&digest::SHA256);
    let unread = if mail.from_text.is_empty() { whole } else { &whole[readable.len()..] };
    let texts =
        [&date, mail.message_id.as_ref().unwrap_or(&date), &mail.from_text, &mail.subject, &mail.text];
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
    Incoming { digest: data_encoding::HEXLOWER.encode(content.finish().as_ref()), ..mail }
}

fn describe(message: &mail_parser::Message) -> Incoming {
    let (headers, mut content) = (Headers(message), body::Content::default());
    content.add(message, 0);
    let mut mail = Incoming {
        message_id: message.message_id().and_then(headers::message_id),
        references: headers.references(),
        from: headers::parties(message.from()).next(),
        from_text: headers.sender(),
        reply_to: headers::parties(message.reply_to()).next(),
        to: message
            .all_to()
            .flat_map(|list| headers::parties(Some(list)))
            .take(headers::MAX_PARTIES)
            .collect(),
        cc: message
            .all_cc()
            .flat_map(|list| headers::parties(Some(list)))
            .take(headers::MAX_PARTIES)
            .collect(),
        routed: headers.routed(),
        subject: headers.subject(),
        text: content.texts.join("\n\n"),
        files: content.files,
        ..Incoming::default()
    };
    mail.suspicion = automatic::suspicion(&headers, &mail);
    mail.wants_no_answer = automatic::wants_no_answer(&headers, &mail);
    if mail.suspicion.is_some() {
        mail.reported = headers::reported(message, &mail);
    }
    mail
}
