//! Reads the message ids that connect a message to its thread.

use mail_parser::parsers::MessageStream;

use crate::ParsedMail;
use crate::limits::first_bytes;
use crate::mime::Headers;

/// How many of the most recent references are kept. The thread's first message is kept as well.
const MAX_REFERENCES: usize = 20;
/// How many bytes of a report are searched for the id of the original message.
const REPORT_BYTES: usize = 200_000;

pub fn message_id(headers: Headers) -> Option<String> {
    ids(headers, "message-id").pop()
}

/// The ids of the messages that this one replies to, most recent first.
pub fn references(headers: Headers) -> Vec<String> {
    let parents = ids(headers, "in-reply-to");
    let chain = ids(headers, "references");
    let recent = parents.iter().chain(chain.iter().rev()).take(MAX_REFERENCES);
    without_repeats(recent.chain(chain.first()).cloned())
}

/// The ids of the messages that a bounce or report is about. A report may attach the message, attach only its
/// headers, or print them in its text.
pub fn reported_ids(raw: &[u8], mail: &ParsedMail) -> Vec<String> {
    let files = mail.files.iter().map(|file| &*file.bytes);
    let sources = [mail.text.as_bytes(), raw].into_iter().chain(files).take(10);
    let mut ids = without_repeats(sources.flat_map(printed_ids));
    ids.truncate(MAX_REFERENCES);
    ids
}

fn printed_ids(source: &[u8]) -> Vec<String> {
    let text = String::from_utf8_lossy(first_bytes(source, REPORT_BYTES));
    let lowercase = text.to_ascii_lowercase();
    let fields = lowercase.match_indices("message-id:").take(5);
    let ids = fields.filter_map(|(at, _)| text[at..].split(['<', '>']).nth(1));
    ids.filter(|id| is_writable(id)).map(str::to_owned).collect()
}

/// The ids in the last header called `name`.
fn ids(headers: Headers, name: &str) -> Vec<String> {
    let field = [headers.raw(name).last().unwrap_or_default(), b"\n"].concat();
    let value = MessageStream::new(&field).parse_id();
    let ids = value.as_text_list().into_iter().flatten();
    ids.filter(|id| is_writable(id)).map(|id| id.to_string()).collect()
}

/// Whether `id` could be written into a header again.
fn is_writable(id: &str) -> bool {
    let is_plain = id.bytes().all(|byte| byte.is_ascii_graphic() && !b"<>".contains(&byte));
    is_plain && (3..=250).contains(&id.len())
}

fn without_repeats(ids: impl Iterator<Item = String>) -> Vec<String> {
    let mut distinct = Vec::new();
    for id in ids {
        if !distinct.contains(&id) {
            distinct.push(id);
        }
    }
    distinct
}

#[cfg(test)]
mod tests {
    use crate::testing::from_ada;

    #[test]
    fn references_are_listed_once_with_the_most_recent_first() {
        let mail = from_ada("Message-ID: <4@x>\nIn-Reply-To: <3@x>\nReferences: <1@x> <2@x>\n <3@x>\n\nHi");
        assert_eq!(mail.message_id.unwrap(), "4@x");
        assert_eq!(mail.references, ["3@x", "2@x", "1@x"]);
    }

    #[test]
    fn only_suspect_mail_reports_the_ids_that_it_prints() {
        assert_eq!(from_ada("Return-Path: <>\n\nMessage-Id: <1@x>").reported_ids, ["1@x"]);
        assert!(from_ada("\nMessage-Id: <1@x>").reported_ids.is_empty());
    }
}
