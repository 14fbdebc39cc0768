//! Builds the MIME message for an outgoing mail.

use deskless_app::mail::outbound::{EmailAttachment, OutgoingMail, SendError, SenderKind};
use deskless_domain::text::{one_line, shorten};
use lettre::Message;
use lettre::address::Envelope;
use lettre::message::header::{ContentTransferEncoding, ContentType, HeaderName, HeaderValue};
use lettre::message::{Attachment, Body, Mailbox, MultiPart, SinglePart};

use crate::body::{html_part, text_part};

/// User text is put on one line in headers, and escaped in the HTML part, so it cannot inject either.
pub fn compose(default_from: &Mailbox, mail: &OutgoingMail) -> Result<Message, SendError> {
    let from = sender(default_from, mail)?;
    let to = address(mail.to.as_str())?;
    let reply_to = mail.reply_to.as_deref().map(address).transpose()?;
    let return_path = mail.return_path.as_deref().map_or(Ok(default_from.email.clone()), address)?;
    let mut message = Message::builder()
        .message_id(Some(format!("<{}@{}>", mail.message_id, from.email.domain())))
        .from(from.clone())
        .to(Mailbox::new(None, to.clone()))
        .envelope(Envelope::new(Some(return_path), vec![to]).map_err(SendError::permanent)?)
        .subject(one_line(&mail.subject))
        .raw_header(header(deskless_mail::LOOP_DETECTION_HEADER, "yes"))
        .raw_header(header("X-Auto-Response-Suppress", "All"));
    // An address that cannot be written in a header must not keep the mail from its own recipient.
    for copied in mail.cc.iter().filter_map(|copied| address(copied.as_str()).ok()) {
        message = message.cc(Mailbox::new(None, copied));
    }
    if let Some(reply_to) = reply_to {
        message = message.reply_to(Mailbox::new(from.name, reply_to));
    }
    if let Some(parent) = mail.references.last() {
        message = message
            .in_reply_to(format!("<{parent}>"))
            .references(format!("<{}>", mail.references.join("> <")));
    }
    match mail.sender_kind {
        SenderKind::Personal => {}
        SenderKind::Automatic => message = message.raw_header(header("Auto-Submitted", "auto-generated")),
        SenderKind::AutomaticReply => message = message.raw_header(header("Auto-Submitted", "auto-replied")),
    }
    message.multipart(body(mail)?).map_err(SendError::permanent)
}

/// The `From` header. The mail's own name and address replace those of `default_from`.
fn sender(default_from: &Mailbox, mail: &OutgoingMail) -> Result<Mailbox, SendError> {
    let name = mail.sender_name.as_ref().map(|name| one_line(&shorten(name, 70)));
    let own_address = mail.company_address.as_deref().or(mail.sender.as_deref());
    let email = own_address.map_or(Ok(default_from.email.clone()), address)?;
    Ok(Mailbox::new(name.or(default_from.name.clone()), email))
}

fn header(name: &'static str, value: &str) -> HeaderValue {
    HeaderValue::new(HeaderName::new_from_ascii_str(name), value.to_owned())
}

/// SES takes a domain only in ASCII.
fn address(text: &str) -> Result<lettre::Address, SendError> {
    let (user, domain) = text.rsplit_once('@').unwrap_or((text, ""));
    lettre::Address::new(user, idna::domain_to_ascii(domain).map_err(SendError::permanent)?)
        .map_err(SendError::permanent)
}

fn body(mail: &OutgoingMail) -> Result<MultiPart, SendError> {
    let alternatives = MultiPart::alternative_plain_html(text_part(mail), html_part(mail)?);
    if mail.files.is_empty() {
        return Ok(alternatives);
    }
    let mut parts = MultiPart::mixed().multipart(alternatives);
    for file in &mail.files {
        parts = parts.singlepart(attachment_part(file)?);
    }
    Ok(parts)
}

fn attachment_part(file: &EmailAttachment) -> Result<SinglePart, SendError> {
    // Base64 preserves every byte, but MIME forbids it for these two types. They are sent as
    // `application/octet-stream`.
    let mime_type = file.mime_type.as_str();
    let is_composite =
        ["message/", "multipart/"].iter().any(|kind| mime_type.to_lowercase().starts_with(kind));
    let content_type = match ContentType::parse(mime_type) {
        Ok(declared) if !is_composite => declared,
        _ => ContentType::parse("application/octet-stream").map_err(SendError::permanent)?,
    };
    let bytes = Body::new_with_encoding(file.bytes.to_vec(), ContentTransferEncoding::Base64)
        .map_err(|_| SendError::permanent("a file cannot be encoded"))?;
    Ok(Attachment::new(file.name.to_string()).body(bytes, content_type))
}
