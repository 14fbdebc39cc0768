//! Drafting the emails about a ticket, to its customers and to staff.

use std::time::Duration;

use deskless_auth::policy::AuthorizedTicket;
use deskless_auth::reply_token::ReplyToken;
use deskless_domain::companies::Company;
use deskless_domain::events::EventKind;
use deskless_domain::handle::Handle;
use deskless_domain::id::{CommentId, EventId, IdRef};
use deskless_domain::identity::person::{Person, PersonKind};
use deskless_domain::mail::{MessageRef, TicketEmail, Trigger};
use deskless_domain::tickets::Ticket;
use deskless_domain::tickets::conversation::{Comment, Visibility};
use deskless_store::{ObjectKey, Page, Pagination, keys, lists};

use super::{Draft, EmailAttachment, MailRateLimit, Mailer, OutgoingMail, SenderKind};
use crate::Result;

/// How long a reply waits for its files.
const MAX_WAIT_FOR_FILES: Duration = Duration::from_mins(5);
/// After encoding, this still fits in the usual limit of 10 MB.
const MAX_ATTACHED_BYTES: u32 = 7_000_000;
const MAX_REFERENCES: usize = 10;

pub(super) enum Drafted {
    Ready(Box<Draft>),
    /// The email's files are still being uploaded.
    NotYet,
    /// There is no longer a reason to send the email.
    Never,
}

/// The current state of the records that a ticket email is drafted from.
struct EmailContext {
    company: Company,
    /// As the recipient sees it.
    ticket: AuthorizedTicket,
    recipient: Person,
    /// The email with every part that does not depend on the trigger.
    mail: OutgoingMail,
}

impl Mailer {
    pub(super) async fn draft_for_ticket(&self, email_job: TicketEmail, message_id: &str) -> Result<Drafted> {
        let Some(email) = self.email_context(email_job, message_id).await? else { return Ok(Drafted::Never) };
        let EmailContext { company, ticket, recipient, mail } = &email;
        let number = ticket.number();
        let mail = mail.clone();
        let (mail, cap) = match email_job.trigger {
            Trigger::Acknowledgement
                if ticket.stored().mail.as_ref().is_some_and(|origin| origin.wants_no_answer) =>
            {
                return Ok(Drafted::Never);
            }
            // It repeats nothing but the title, since anyone can have it sent to any address.
            Trigger::Acknowledgement => {
                let lead =
                    format!("We have your request, and will get back to you. Its number is #{number}.");
                (
                    OutgoingMail { lead, sender_kind: SenderKind::AutomaticReply, ..mail },
                    Some(MailRateLimit::Customer),
                )
            }
            Trigger::Resolution if !ticket.status.is_finished() => return Ok(Drafted::Never),
            Trigger::Resolution => {
                let quote = ticket
                    .resolution
                    .as_ref()
                    .map(|resolution| resolution.text.to_string())
                    .unwrap_or_default();
                (
                    OutgoingMail {
                        lead: format!("Your request #{number} is {}.", ticket.status),
                        quote,
                        ..mail
                    },
                    Some(MailRateLimit::Customer),
                )
            }
            Trigger::Reply(id) => {
                let Some(comment) =
                    self.worker.read(keys::comment(ticket.id, Visibility::Public, id)).await?
                else {
                    return Ok(Drafted::Never);
                };
                let author = self.worker.read(keys::person(comment.author)).await?;
                if !is_new_to_recipient(&email, &comment, author.as_ref()) {
                    return Ok(Drafted::Never);
                }
                let Some(mail) = self.with_attachments(mail, &comment).await? else {
                    return Ok(Drafted::NotYet);
                };
                // Passing one customer's mail to another is automatic, or two auto-responders could keep each
                // other going.
                let is_relayed = ticket.has_customer(comment.author);
                let name = author.as_ref().map(Person::display_name).unwrap_or_default();
                let voice = if is_relayed { mail.sender_kind } else { SenderKind::Personal };
                (
                    OutgoingMail {
                        lead: format!("{name} wrote:"),
                        quote: comment.body.into(),
                        sender_kind: voice,
                        ..mail
                    },
                    is_relayed.then_some(MailRateLimit::Customer),
                )
            }
            Trigger::Notification(event, comment) => {
                match self.notification_email(&email, event, comment).await? {
                    Some(mail) => (mail, Some(MailRateLimit::Staff)),
                    None => return Ok(Drafted::Never),
                }
            }
        };
        let message_ref = MessageRef {
            company: company.id,
            ticket: ticket.id,
            // Known once it has left.
            key_digest: String::new(),
            correspondent: recipient.id,
            for_staff: email_job.is_for_staff(),
            message_id: None,
            files: Vec::new(),
            at: self.worker.clock.now(),
        };
        let cap = cap.map(|cap| (cap, format!("{} {}", company.id, email_job.trigger.name())));
        Ok(Drafted::Ready(Box::new(Draft {
            mail,
            link: None,
            message_ref: Some(message_ref),
            rate_limit: cap,
        })))
    }

    /// Returns `None` unless the recipient has an address, and is still the customer or staff member that the
    /// email is meant for.
    async fn email_context(&self, email_job: TicketEmail, message_id: &str) -> Result<Option<EmailContext>> {
        let worker = &self.worker;
        let for_staff = email_job.is_for_staff();
        let company = keys::company(IdRef::Number(email_job.ticket.company_number()));
        let mut loader = worker.table.loader();
        loader.prefetch(keys::ticket(email_job.ticket));
        loader.prefetch(keys::person(email_job.to));
        let (Some(company), Some(ticket), Some(recipient)) = (
            loader.get(company).await?,
            loader.get(keys::ticket(email_job.ticket)).await?,
            loader.get(keys::person(email_job.to)).await?,
        ) else {
            return Ok(None);
        };
        let company = worker.system.open(company);
        let ticket = worker.system.open(ticket);
        let recipient = worker.system.open(recipient);
        let has_part = |authorized: &AuthorizedTicket| {
            if for_staff {
                authorized.is_staff_view() && !recipient.mutes_mail
            } else {
                ticket.has_customer(recipient.id)
            }
        };
        let to = recipient.email.clone().filter(|to| !self.settings.mail.is_own(to.as_str()));
        let authorized = worker.ticket_seen_by(&recipient, &company, &ticket).filter(has_part);
        let Some((to, ticket)) = to.zip(authorized) else { return Ok(None) };
        let token = ReplyToken::new(ticket.stored(), &recipient, for_staff);
        let place = company.mailbox.as_ref().zip(self.settings.mail.domain.as_deref());
        let (subject, link, footer) = match for_staff {
            true => (
                format!("[#{}] {}", ticket.number(), ticket.title),
                ("Open the ticket", format!("{}/app/tickets/{}", self.public_url, ticket.id)),
                format!(
                    "An answer to this mail becomes an internal note. Turn these mails off at {}/app/profile",
                    self.public_url
                ),
            ),
            // Mail programs keep a thread together only while its subject stays the same.
            false => (
                format!(
                    "{}{}",
                    if ticket.title.as_str().to_lowercase().starts_with("re:") { "" } else { "Re: " },
                    ticket.title
                ),
                (
                    "View your request",
                    format!(
                        "{}/help/{}/tickets/{}",
                        self.public_url,
                        company.slug.normalized(),
                        ticket.public_id
                    ),
                ),
                format!("{}, request #{}. You can reply to this mail.", company.name, ticket.number()),
            ),
        };
        let mail = OutgoingMail {
            sender_name: Some(company.name.to_string()),
            sender: place.map(|(mailbox, domain)| mailbox.address(domain)),
            reply_to: Some(place.map_or_else(
                || company.email.to_string(),
                |(mailbox, domain)| mailbox.reply_address(&token.sign(mailbox), domain),
            )),
            references: self.references(ticket.stored(), email_job).await?,
            link: Some(link),
            footer,
            ..OutgoingMail::new(to, subject, message_id)
        };
        Ok(Some(EmailContext { company, ticket, recipient, mail }))
    }

    /// The ids for the `References` header, oldest first. An email to a customer never refers to an email to
    /// staff, nor the other way round.
    async fn references(&self, ticket: &Ticket, email_job: TicketEmail) -> Result<Vec<String>> {
        let list = lists::message_refs(ticket.id, email_job.to, email_job.is_for_staff());
        let worker = &self.worker;
        let latest = match email_job.trigger {
            // An acknowledgement replies only to the email that created the ticket.
            Trigger::Acknowledgement => Page::default(),
            _ => {
                worker
                    .table
                    .page(&list, Pagination::new(None, MAX_REFERENCES), |message_ref| {
                        worker.system.open(message_ref).message_id
                    })
                    .await?
            }
        };
        let opening = ticket
            .mail
            .as_ref()
            .and_then(|origin| origin.message_id.clone())
            .filter(|_| !email_job.is_for_staff());
        let mut references: Vec<_> = latest.into_items().filter(|id| Some(id) != opening.as_ref()).collect();
        references.extend(opening);
        references.reverse();
        Ok(references)
    }

    /// Adds the comment's files to `mail`. Returns `None` while some are still being uploaded.
    async fn with_attachments(
        &self,
        mut mail: OutgoingMail,
        comment: &Comment,
    ) -> Result<Option<OutgoingMail>> {
        let worker = &self.worker;
        let mut files = worker.read_attachments(comment.ticket, &comment.attachments).await?;
        files.retain(|file| file.visibility == Visibility::Public);
        let is_waiting =
            files.len() < usize::from(comment.files_expected) || files.iter().any(|file| !file.complete);
        if is_waiting && worker.clock.now() < comment.created_at + MAX_WAIT_FOR_FILES {
            return Ok(None);
        }
        let mut bytes_left = MAX_ATTACHED_BYTES;
        for file in files.into_iter().filter(|file| file.complete) {
            let Some(left) = bytes_left.checked_sub(file.size.bytes()) else {
                mail.footer = format!(
                    "{} is too large for a mail, and is behind the link.\n{}",
                    file.filename, mail.footer
                );
                continue;
            };
            let bytes = worker.bucket()?.get(worker.system, &ObjectKey::file(file.ticket, file.id)).await?;
            mail.files.extend(bytes.map(|bytes| EmailAttachment {
                name: file.filename,
                mime_type: file.mime_type,
                bytes,
            }));
            bytes_left = left;
        }
        Ok(Some(mail))
    }

    async fn notification_email(
        &self,
        email: &EmailContext,
        event: EventId,
        comment: Option<CommentId>,
    ) -> Result<Option<OutgoingMail>> {
        let worker = &self.worker;
        let ticket = &email.ticket;
        let Some(notification) =
            worker.table.loader().get(keys::notification(email.recipient.id, event)).await?
        else {
            return Ok(None);
        };
        let actor = worker.read_people(notification.actor).await?.first().map(Person::display_name);
        let comment_keys = comment.into_iter().flat_map(|id| keys::possible_comments(ticket.id, id));
        let quote = match worker.read_all(comment_keys.collect()).await?.pop() {
            Some(comment) => comment.body.into(),
            None if matches!(notification.kind, EventKind::TicketCreated | EventKind::TicketAssigned) => {
                ticket.description.to_string()
            }
            None => String::new(),
        };
        Ok(Some(OutgoingMail {
            lead: format!("{}.", notification.headline(actor.as_deref())),
            quote,
            ..email.mail.clone()
        }))
    }
}

/// Whether the recipient has not yet seen a reply. A guest on their ticket counts as the recipient, who is
/// using the browser in which they created the ticket.
fn is_new_to_recipient(context: &EmailContext, comment: &Comment, author: Option<&Person>) -> bool {
    let was_sent = comment.mail.as_ref().is_some_and(|origin| origin.also_to.contains(&context.recipient.id));
    let is_own = |author: &Person| {
        author.kind == PersonKind::Guest
            || author.email.as_ref().is_some_and(|email| email.matches(&context.mail.to))
    };
    !was_sent && !author.is_some_and(is_own)
}
