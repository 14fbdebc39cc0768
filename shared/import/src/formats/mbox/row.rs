//! Turns a thread's messages into a row with the columns of Deskless's own export.

use deskless_domain::handle::Handle;
use deskless_domain::mail::{QuarantineReason, without_prefixes};
use deskless_domain::tickets::NO_TEXT;
use deskless_domain::tickets::conversation::{Sender, Visibility};
use deskless_mail::{Mailbox, ParsedMail};
use serde_json::{Value, json};

use super::threads::{Thread, author};
use crate::formats::Row;

pub fn of_thread(line: u64, thread: &Thread, mut mails: Vec<ParsedMail>) -> Row {
    let mut files = Vec::new();
    let attachments: Vec<_> = mails.iter_mut().map(|mail| take_files(mail, &mut files)).collect();
    let mut messages = mails.iter().zip(attachments);
    let Some((first, first_attachments)) = messages.next() else { return Row::new(line, Ok(Vec::new())) };
    let requester = people(first).find(|person| person.email.normalized() == thread.requester);
    let comments = messages.map(|(mail, attachments)| comment(mail, attachments, thread, first));
    // Of two rows with the same id the later one is taken, and that must not be a discarded copy.
    let id = (!thread.is_discarded).then(|| first.message_id.as_ref().unwrap_or(&first.digest));
    let members = [
        ("id", json!(id)),
        ("title", json!(without_prefixes(&first.subject))),
        ("description", json!(text(first))),
        ("requester_email", json!(requester.map(|person| &person.email))),
        ("requester_name", json!(requester.and_then(name))),
        ("created_at", json!(first.date)),
        ("updated_at", json!(mails.last().and_then(|mail| mail.date))),
        ("outbound", json!(thread.is_outbound.then_some(true))),
        ("is_email", json!(true)),
        ("is_junk", json!((thread.is_discarded || is_junk(first)).then_some(true))),
        ("attachments", first_attachments),
        ("comments", comments.collect()),
    ];
    Row { files, ..Row::new(line, Ok(members.map(|(name, value)| (name.to_owned(), value)).into())) }
}

/// A message is public only if the requester wrote it or was sent it.
fn comment(mail: &ParsedMail, attachments: Value, thread: &Thread, first: &ParsedMail) -> Value {
    let author = author(mail);
    let is_requester = |person: &Mailbox| person.email.normalized() == thread.requester;
    let is_public = !is_junk(mail) && people(mail).any(is_requester);
    let is_colleague = author.is_some_and(|author| {
        let mut own_side = people(first).filter(|person| !is_requester(person));
        own_side.any(|person| person.email.shares_domain_with(&author.email))
    });
    let sent_by = match author {
        _ if is_junk(mail) => Sender::Automatic,
        Some(author) if is_requester(author) => Sender::Customer,
        _ if is_public || is_colleague => Sender::Staff,
        _ => Sender::ThirdParty,
    };
    json!({
        "body": text(mail),
        "visibility": if is_public { Visibility::Public } else { Visibility::Internal },
        "author_email": author.map(|author| &author.email),
        "author_name": author.and_then(name),
        "sent_by": sent_by,
        "is_email": true,
        "created_at": mail.date,
        "attachments": attachments,
    })
}

fn people(mail: &ParsedMail) -> impl Iterator<Item = &Mailbox> {
    author(mail).into_iter().chain(&mail.to).chain(&mail.cc)
}

fn name(person: &Mailbox) -> Option<String> {
    person.name.as_ref().map(ToString::to_string)
}

fn is_junk(mail: &ParsedMail) -> bool {
    let is_unwanted =
        |reason: &QuarantineReason| matches!(reason, QuarantineReason::Spam | QuarantineReason::Virus);
    mail.suspicions.iter().any(|reason| reason.is_automatic_answer() || is_unwanted(reason))
}

fn text(mail: &ParsedMail) -> String {
    let text = if mail.text.trim().is_empty() { NO_TEXT } else { &mail.text };
    if mail.is_partial {
        format!("{text}\n\n[This message was too long and is cut here.]")
    } else {
        text.to_owned()
    }
}

/// Moves the message's files to the end of `files`, and describes each with its index there.
fn take_files(mail: &mut ParsedMail, files: &mut Vec<Vec<u8>>) -> Value {
    let is_harmful = mail.suspicions.contains(&QuarantineReason::Virus);
    let describe = |file: deskless_mail::AttachedFile| {
        files.push(file.bytes);
        json!({"filename": file.name, "mime_type": file.mime_type, "file_index": files.len() - 1})
    };
    mail.files.drain(..).filter(|_| !is_harmful).map(describe).collect()
}
