//! Reads the addresses in a message's headers.

use deskless_domain::handle::{Email, Handle};
use deskless_domain::identity::profile::FullName;
use deskless_domain::input::Input;
use deskless_domain::text::{one_line, shorten};
use mail_parser::parsers::MessageStream;
use mail_parser::{Addr, Address};

use crate::limits::first_bytes;
use crate::mime::{Headers, Part};
use crate::{Mailbox, charset};

const MAX_ADDRESSES: usize = 100;
const MAX_FIELD_BYTES: usize = 32 * 1024;
const MAX_SENDER_BYTES: usize = 2 * 1024;

const ROUTING_HEADERS: [&str; 7] = [
    "delivered-to",
    "x-original-to",
    "envelope-to",
    "x-envelope-to",
    "x-forwarded-to",
    "x-forwarded-for",
    "resent-from",
];

/// The valid addresses in all headers called `name`.
pub fn mailboxes(message: &Part, name: &str) -> Vec<Mailbox> {
    let body_charset = message.body_charset();
    let fields = message.headers.raw(name).take(MAX_ADDRESSES);
    let entries = fields.flat_map(|raw| parse_list(raw, &body_charset));
    entries.filter_map(|entry| to_mailbox(&entry)).take(MAX_ADDRESSES).collect()
}

/// The first valid address in the last header called `name`.
pub fn mailbox(message: &Part, name: &str) -> Option<Mailbox> {
    let raw = message.headers.raw(name).last()?;
    parse_list(raw, &message.body_charset()).iter().find_map(to_mailbox)
}

/// A form may ask for answers to go both to the address that it writes to, and to its visitor.
pub fn reply_to(message: &Part, to: &[Mailbox]) -> Option<Mailbox> {
    let named = mailboxes(message, "reply-to");
    let is_recipient = |named: &Mailbox| to.iter().any(|recipient| recipient.email.matches(&named.email));
    named.iter().find(|named| !is_recipient(named)).or(named.first()).cloned()
}

/// The `From` header as text, even if it holds no valid address.
pub fn raw_from(message: &Part) -> String {
    let raw = first_bytes(message.headers.raw("from").last().unwrap_or_default(), MAX_SENDER_BYTES);
    let entries = parse_list(raw, &message.body_charset());
    let text = match entries.first().map(|from| (from.name(), from.address())) {
        Some((Some(name), Some(address))) => format!("{name} <{address}>"),
        Some((name, address)) => name.or(address).unwrap_or_default().to_owned(),
        None => message.headers.text("from"),
    };
    one_line(&shorten(&text, 400))
}

/// How many addresses, valid or not, the `From` headers name.
pub fn count_authors(headers: Headers) -> usize {
    let entries = headers.raw("from").take(MAX_ADDRESSES).flat_map(|raw| parse_list(raw, ""));
    entries.filter(|entry| entry.address().is_some_and(|address| address.contains('@'))).count()
}

/// The recipients that servers named while they routed the message.
pub fn routed_to(headers: Headers) -> Vec<String> {
    let named = ROUTING_HEADERS.into_iter().flat_map(|name| headers.raw(name));
    let named = named.map(|raw| String::from_utf8_lossy(raw).into_owned());
    let received_for = headers.raw("received").filter_map(received_for);
    let values: Vec<_> = named.chain(received_for).take(MAX_ADDRESSES).collect();
    let words =
        values.iter().flat_map(|value| value.split(|c: char| c.is_whitespace() || "<>,;".contains(c)));
    words.filter(|word| word.contains('@')).take(MAX_ADDRESSES).map(str::to_lowercase).collect()
}

/// The valid addresses anywhere in `text`, in lower case.
pub fn find_in(text: &str) -> impl Iterator<Item = String> {
    let words = text.split(|c: char| c.is_whitespace() || "<>()[],;:\"?".contains(c));
    let candidates = words.filter(|word| word.contains('@')).map(|word| word.trim_matches(['.', '\'']));
    candidates.filter(|word| Email::parse(word).is_ok()).map(str::to_lowercase)
}

/// The first [`MAX_ADDRESSES`] different addresses, in their order.
pub fn distinct(addresses: impl IntoIterator<Item = String>) -> Vec<String> {
    let mut distinct = Vec::new();
    for address in addresses {
        if distinct.len() < MAX_ADDRESSES && !distinct.contains(&address) {
            distinct.push(address);
        }
    }
    distinct
}

/// The part of `address` after the `@`, in lower case.
pub fn domain(address: &Email) -> String {
    address.as_str().rsplit('@').next().unwrap_or_default().to_lowercase()
}

/// Whether the domains are the same, or parent and child under one owner.
pub fn are_aligned(one: &str, other: &str) -> bool {
    let is_within = |child: &str, parent: &str| child == parent || child.ends_with(&format!(".{parent}"));
    let registered = psl::domain_str(one);
    let has_same_owner = registered.is_some() && registered == psl::domain_str(other);
    has_same_owner && (is_within(one, other) || is_within(other, one))
}

pub fn full_name(name: &str) -> Option<FullName> {
    FullName::parse(&shorten(name, 150)).ok()
}

/// Raw bytes are decoded only if the parser cannot read them, because it does read those in an encoded word.
fn parse_list(raw: &[u8], body_charset: &str) -> Vec<Addr<'static>> {
    let raw = first_bytes(raw, MAX_FIELD_BYTES);
    let entries = parse_field(raw);
    let has_broken_name = entries.iter().filter_map(Addr::name).any(|name| name.contains(charset::is_broken));
    if has_broken_name { parse_field(charset::decode_header(raw, body_charset).as_bytes()) } else { entries }
}

fn parse_field(raw: &[u8]) -> Vec<Addr<'static>> {
    let field = [raw, b"\n"].concat();
    let value = MessageStream::new(&field).parse_address().into_owned();
    value.into_address().map(Address::into_list).unwrap_or_default()
}

fn to_mailbox(entry: &Addr) -> Option<Mailbox> {
    let email = Email::parse(entry.address()?).ok()?;
    let name = entry.name().map(one_line).filter(|name| !name.eq_ignore_ascii_case(email.as_str()));
    Some(Mailbox { name: name.as_deref().and_then(full_name), email })
}

fn received_for(raw: &[u8]) -> Option<String> {
    let field = [first_bytes(raw, MAX_FIELD_BYTES), b"\n"].concat();
    let value = MessageStream::new(&field).parse_received();
    value.as_received()?.for_().map(str::to_owned)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::from_ada;

    #[test]
    fn undeclared_latin1_names_are_decoded_whatever_the_body_declares() {
        let mail = crate::parse(
            b"From: Bj\xf6rn Sandstr\xf6m <b@example.com>\nReply-To: \"Ren\xe9e\" <r@example.com>\n\
              To: =?latin1?Q?J\xfcrgen?= <j@example.com>\nCc: Team: Mar\xeda <m@example.com>;\n\
              Content-Type: text/plain; charset=utf-8\n\nHello.",
        );
        let everyone = mail.from.iter().chain(&mail.reply_to).chain(&mail.to).chain(&mail.cc);
        let names: Vec<_> = everyone.map(|mailbox| mailbox.name.as_ref().unwrap().to_string()).collect();
        assert_eq!(names, ["Björn Sandström", "Renée", "Jürgen", "María"]);
        assert_eq!(mail.raw_from, "Björn Sandström <b@example.com>");
    }

    #[test]
    fn of_several_reply_addresses_the_one_that_is_no_recipient_counts() {
        let mail = from_ada("To: help@acme.example\nReply-To: help@acme.example, kim@example.com\n\nHi");
        assert_eq!(mail.reply_to.unwrap().email.as_str(), "kim@example.com");
    }

    #[test]
    fn routing_headers_name_the_recipients() {
        let mail = from_ada(
            "Received: from a by b\n for <Help@acme.example>; Mon, 21 Dec 2026 10:00:00 +0000\n\
             Delivered-To: desk@acme.example\n\nHi",
        );
        assert_eq!(mail.routed_to, ["desk@acme.example", "help@acme.example"]);
    }

    #[test]
    fn addresses_are_found_among_punctuation() {
        let found = find_in("<mailto:A@example.com?subject=x>, rfc822;b@example.com... not@valid");
        assert_eq!(Vec::from_iter(found), ["a@example.com", "b@example.com"]);
    }
}
