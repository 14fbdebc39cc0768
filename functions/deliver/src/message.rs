//! Putting a mail into its wire form.

use deskless_app::mail::{Mail, Undelivered};
use lettre::Message;
use lettre::message::Mailbox;
use lettre::message::header::{ContentType, HeaderName, HeaderValue};
use uuid::Uuid;

pub fn compose(from: &Mailbox, mail: Mail) -> Result<Message, Undelivered> {
    let unsendable =
        |reason: &dyn std::fmt::Display| Undelivered { reason: reason.to_string(), for_good: true };
    let to = mail.to.as_str().parse().map_err(|error| unsendable(&error))?;
    let automatic =
        HeaderValue::new(HeaderName::new_from_ascii_str("Auto-Submitted"), "auto-generated".to_owned());
    Message::builder()
        .from(from.clone())
        .to(Mailbox::new(None, to))
        .subject(one_line(&mail.subject))
        .message_id(Some(format!("<{}@{}>", Uuid::new_v4(), from.email.domain())))
        .raw_header(automatic)
        .header(ContentType::TEXT_PLAIN)
        .body(mail.text)
        .map_err(|error| unsendable(&error))
}

/// A subject holds users' text, whose line breaks must not reach the header.
fn one_line(text: &str) -> String {
    text.split(|c: char| c.is_whitespace() || c.is_control())
        .filter(|word| !word.is_empty())
        .collect::<Vec<_>>()
        .join(" ")
}
