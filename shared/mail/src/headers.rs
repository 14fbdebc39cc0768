//! Reads a message's headers: subject, addresses and message ids.

use deskless_domain::handle::Email;
use deskless_domain::identity::profile::FullName;
use deskless_domain::input::Input;
use deskless_domain::text::{one_line, shorten};
use mail_parser::{Address, HeaderValue, Message};

use crate::charset::decode_unknown_charset;
use crate::{Mailbox, ParsedMail};

pub const MAX_ADDRESSES: usize = 100;
/// How many of the most recent references are kept. The thread's first message is kept as well.
const MAX_REFERENCES: usize = 20;
/// How many bytes of a report are searched for the id of the original message.
const REPORT_BYTES: usize = 200_000;

const ROUTING_HEADERS: [&str; 7] = [
    "delivered-to",
    "x-original-to",
    "envelope-to",
    "x-envelope-to",
    "x-forwarded-to",
    "x-forwarded-for",
    "resent-from",
];

pub struct Headers<'a>(pub &'a Message<'a>);

impl Headers<'_> {
    fn raw(&self, name: &str) -> impl Iterator<Item = &[u8]> {
        let named = self.0.headers().iter().filter(move |header| header.name().eq_ignore_ascii_case(name));
        named.filter_map(|header| {
            self.0.raw_message.get(header.offset_start as usize..header.offset_end as usize)
        })
    }

    pub fn has(&self, name: &str) -> bool {
        self.raw(name).next().is_some()
    }

    /// The first header called `name`, undecoded and in lower case. Empty if there is none.
    pub fn text(&self, name: &str) -> String {
        one_line(&String::from_utf8_lossy(self.raw(name).next().unwrap_or_default())).to_lowercase()
    }

    pub fn subject(&self) -> String {
        let raw = self.raw("subject").last().unwrap_or_default();
        let repaired = self
            .0
            .subject()
            .is_some_and(|subject| subject.contains('\u{fffd}'))
            .then(|| repair_subject(raw))
            .flatten();
        let decoded = repaired.as_deref().or(self.0.subject()).unwrap_or_default();
        // Some mail programs write the subject in a local code page without declaring it.
        let is_undeclared = str::from_utf8(raw).is_err() || raw.contains(&0x1b);
        one_line(&shorten(
            &if is_undeclared { decode_unknown_charset(raw) } else { decoded.to_owned() },
            2000,
        ))
    }

    pub fn sender(&self) -> String {
        let named = self.0.from().and_then(Address::first).map(|from| match (from.name(), from.address()) {
            (Some(name), Some(address)) => format!("{name} <{address}>"),
            (name, address) => name.or(address).unwrap_or_default().to_owned(),
        });
        one_line(&shorten(&named.unwrap_or_else(|| self.text("from")), 400))
    }

    pub fn references(&self) -> Vec<String> {
        let ids = |value: &HeaderValue| -> Vec<String> {
            value.as_text_list().into_iter().flatten().filter_map(|id| message_id(id)).collect()
        };
        let chain = ids(self.0.references());
        let mut references = Vec::new();
        for id in ids(self.0.in_reply_to())
            .iter()
            .chain(chain.iter().rev())
            .take(MAX_REFERENCES)
            .chain(chain.first())
        {
            if !references.contains(id) {
                references.push(id.clone());
            }
        }
        references
    }

    pub fn routed_to(&self) -> Vec<String> {
        let received_for = self.0.received_all().filter_map(|received| received.for_().map(str::to_owned));
        let named = ROUTING_HEADERS
            .into_iter()
            .flat_map(|name| self.raw(name))
            .map(|raw| String::from_utf8_lossy(raw).into_owned());
        let values: Vec<_> = named.chain(received_for).take(MAX_ADDRESSES).collect();
        let words =
            values.iter().flat_map(|value| value.split(|c: char| c.is_whitespace() || "<>,;".contains(c)));
        words.filter(|word| word.contains('@')).take(MAX_ADDRESSES).map(str::to_lowercase).collect()
    }
}

/// Decodes a subject whose encoded words split a character between them, or use Windows's name for Shift JIS.
fn repair_subject(raw: &[u8]) -> Option<String> {
    let raw = one_line(str::from_utf8(raw).ok()?);
    let (charset, _) = raw.split_once("=?")?.1.split_once('?')?;
    let joined =
        ["Q", "q"].iter().fold(raw.clone(), |raw, kind| raw.replace(&format!("?= =?{charset}?{kind}?"), ""));
    let header = format!(
        "Subject: {}\n\n",
        joined.replace("=?cp932?", "=?shift_jis?").replace("=?CP932?", "=?shift_jis?")
    );
    Some(mail_parser::MessageParser::new().parse_headers(&header)?.subject()?.to_owned())
}

/// `id`, if it could be written into a header again.
pub fn message_id(id: &str) -> Option<String> {
    let is_plain = id.bytes().all(|byte| byte.is_ascii_graphic() && !b"<>".contains(&byte));
    (is_plain && (3..=250).contains(&id.len())).then(|| id.to_owned())
}

/// The entries of `list` that have a valid address.
pub fn mailboxes<'a>(list: Option<&'a Address>) -> impl Iterator<Item = Mailbox> + 'a {
    list.into_iter().flat_map(Address::iter).filter_map(|one| {
        let email = Email::parse(one.address()?).ok()?;
        let name = one.name().map(one_line).filter(|name| !name.eq_ignore_ascii_case(email.as_str()));
        Some(Mailbox { name: name.and_then(|name| FullName::parse(&shorten(&name, 150)).ok()), email })
    })
}

/// The ids of the messages that a bounce or report is about. A report may attach the message, attach only its
/// headers, or print them in its text.
pub fn reported_ids(message: &Message, mail: &ParsedMail) -> Vec<String> {
    let sources = [mail.text.as_bytes(), &message.raw_message]
        .into_iter()
        .chain(mail.files.iter().map(|file| &*file.bytes));
    let mut ids = Vec::new();
    for text in sources.take(10).map(|bytes| String::from_utf8_lossy(&bytes[..bytes.len().min(REPORT_BYTES)]))
    {
        for (at, _) in text.to_ascii_lowercase().match_indices("message-id:").take(5) {
            let id = text[at..].split(['<', '>']).nth(1).and_then(message_id);
            ids.extend(id.filter(|id| !ids.contains(id)));
        }
    }
    ids.truncate(MAX_REFERENCES);
    ids
}
