//! Reads what a mailing list adds to a message: its own addresses, and the writer whom it replaced in `From`.

use deskless_domain::handle::Handle;
use deskless_domain::identity::profile::FullName;

use crate::mime::{Headers, Part};
use crate::{Mailbox, ParsedMail, addresses};

/// Lists on which members post write these headers, and senders of newsletters do not.
const DISCUSSION_HEADERS: &str = "x-google-group-id|x-beenthere|x-mailing-list|x-ml-name";
const ADDRESS_HEADERS: [&str; 4] = ["list-post", "mailing-list", "x-beenthere", "x-mailing-list"];

pub fn is_list_mail(headers: Headers) -> bool {
    headers.has_any("list-id|list-post|mailing-list")
        || headers.has_any(DISCUSSION_HEADERS)
        || headers.keyword("precedence") == "list"
}

/// Whether the message came through a list to which people write, as opposed to a newsletter.
pub fn is_discussion(headers: Headers) -> bool {
    if headers.has("list-post") {
        return headers.keyword("list-post") != "no";
    }
    headers.has_any(DISCUSSION_HEADERS)
        || headers.text("mailing-list").starts_with("list ")
        || headers.text("list-unsubscribe").contains("@googlegroups.com")
        || (headers.has("list-id") && !headers.has("list-unsubscribe"))
}

pub fn list_addresses(headers: Headers, mail: &ParsedMail) -> Vec<String> {
    if !is_list_mail(headers) {
        return Vec::new();
    }
    let named = ADDRESS_HEADERS.into_iter().filter_map(|name| addresses::find_in(&headers.text(name)).next());
    addresses::distinct(named.chain(list_id_address(headers)).chain(reply_to_recipient(mail)))
}

/// `List-Id: Help <help.example.com>` usually stands for `help@example.com`.
fn list_id_address(headers: Headers) -> Option<String> {
    let value = headers.text("list-id");
    let id = value.rsplit('<').next()?.trim_end_matches('>');
    let address = if id.contains('@') { id.to_owned() } else { id.replacen('.', "@", 1) };
    addresses::find_in(&address).next()
}

/// A list that wants the replies puts the address to which the writer sent the message in `Reply-To`.
fn reply_to_recipient(mail: &ParsedMail) -> Option<String> {
    let reply_to = &mail.reply_to.as_ref()?.email;
    let is_recipient = mail.to.iter().chain(&mail.cc).any(|recipient| recipient.email.matches(reply_to));
    is_recipient.then(|| reply_to.as_str().to_lowercase())
}

pub fn original_from(message: &Part, from: Option<&Mailbox>) -> Option<Mailbox> {
    if let Some(original) = addresses::mailbox(message, "x-original-from") {
        return Some(original);
    }
    let name = from.and_then(name_before_via);
    if let Some(sender) = addresses::mailbox(message, "x-original-sender") {
        return Some(Mailbox { name: sender.name.or(name), email: sender.email });
    }
    // Mailman moves the writer to `Cc`.
    addresses::mailboxes(message, "cc").into_iter().find(|copied| name.is_some() && copied.name == name)
}

/// The writer in a name such as `'Ada Reed' via Support`.
fn name_before_via(from: &Mailbox) -> Option<FullName> {
    let name = from.name.as_ref()?.to_string();
    let (writer, _list) = name.rsplit_once(" via ").filter(|(writer, _)| !writer.contains('@'))?;
    addresses::full_name(writer.trim_matches(['\'', '"']))
}

#[cfg(test)]
mod tests {
    use crate::testing::from_ada;

    #[test]
    fn a_list_is_known_by_each_address_that_its_headers_give() {
        for (headers, expected) in [
            ("List-Post: <mailto:Help@acme.example?subject=x>", &["help@acme.example"][..]),
            ("Mailing-list: list help@acme.example; contact owner@acme.example", &["help@acme.example"]),
            (
                "X-BeenThere: a@acme.example\nList-Id: B. <b.acme.example>",
                &["a@acme.example", "b@acme.example"],
            ),
            ("List-Id: <7>\nReply-To: all@acme.example\nCc: ALL@acme.example", &["all@acme.example"]),
            ("List-Post: NO\nReply-To: kim@example.com", &[]),
            ("Reply-To: all@acme.example\nTo: all@acme.example", &[]),
        ] {
            assert_eq!(from_ada(&format!("{headers}\n\nHi")).list_addresses, expected, "{headers}");
        }
    }

    #[test]
    fn the_original_writer_is_read_with_their_name() {
        for (from, headers, expected_name) in [
            (
                "Support",
                "X-Original-Sender: b@example.com\nX-Original-From: Ada <ada@example.com>",
                Some("Ada"),
            ),
            ("Ada Reed via Support", "X-Original-Sender: ada@example.com", Some("Ada Reed")),
            ("'Ada Reed' via Support", "X-Original-Sender: ada@example.com", Some("Ada Reed")),
            ("Support", "X-Original-Sender: ada@example.com", None),
            ("Ada Reed via Support", "Cc: Bo <b@example.com>, Ada Reed <ada@example.com>", Some("Ada Reed")),
        ] {
            let raw = format!("From: \"{from}\" <help@acme.example>\n{headers}\n\nHi");
            let original = crate::parse(raw.as_bytes()).original_from.unwrap();
            assert_eq!(original.email.as_str(), "ada@example.com");
            assert_eq!(original.name.map(|name| name.to_string()).as_deref(), expected_name);
        }
    }
}
