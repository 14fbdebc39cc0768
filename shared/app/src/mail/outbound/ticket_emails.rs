//! Drafting the emails about a ticket, to its customers and to staff.

use std::time::Duration;

use deskless_auth::policy::AuthorizedTicket;
use deskless_auth::reply_token::ReplyToken;
use deskless_domain::companies::Company;
use deskless_domain::events::EventKind;
use deskless_domain::handle::{Email, Handle};
use deskless_domain::id::{CommentId, EventId, IdRef};
use deskless_domain::identity::person::{Person, PersonKind};
use deskless_domain::mail::{MessageRef, TicketEmail, Trigger};
use deskless_domain::notifications::Notification;
use deskless_domain::tickets::Ticket;
use deskless_domain::tickets::conversation::{BodyFormat, Comment, Visibility};
use deskless_store::{ObjectKey, Page, Pagination, keys, lists};

use super::draft::{Draft, Drafted, MailRateLimit};
use super::{EmailAttachment, Mailer, OutgoingMail, SenderKind};
use crate::Result;

/// How long a reply waits for its files.
const MAX_WAIT_FOR_FILES: Duration = Duration::from_mins(5);
/// After encoding, this still fits in the usual limit of 10 MB.
const MAX_ATTACHED_BYTES: u32 = 7_000_000;
const MAX_REFERENCES: usize = 10;

/// The current state of the records that a ticket email is drafted from.
struct EmailContext {
    company: Company,
    /// As the recipient sees it.
    ticket: AuthorizedTicket,
    recipient: Person,
    /// The email with every part that does not depend on the trigger.
    mail: OutgoingMail,
    job: TicketEmail,
}

impl Mailer {
    pub(super) async fn draft_for_ticket(&self, email_job: TicketEmail, message_id: &str) -> Result<Drafted> {
        let Some(context) = self.email_context(email_job, message_id).await? else {
            return Ok(Drafted::Never);
        };
        match email_job.trigger {
            Trigger::Acknowledgement => Ok(self.draft_acknowledgement(&context)),
            Trigger::Resolution => Ok(self.draft_resolution(&context)),
            Trigger::Reply(comment) => self.draft_reply(&context, comment).await,
            Trigger::Notification(event, comment) => self.draft_notification(&context, event, comment).await,
        }
    }

    /// It repeats nothing from the ticket but its title, because anyone can have it sent to any address.
    fn draft_acknowledgement(&self, context: &EmailContext) -> Drafted {
        let ticket = &context.ticket;
        if ticket.stored().mail.as_ref().is_some_and(|origin| origin.wants_no_answer) {
            return Drafted::Never;
        }
        let lead =
            format!("We have your request, and will get back to you. Its number is #{}.", ticket.number());
        let mail = OutgoingMail { lead, sender_kind: SenderKind::AutomaticReply, ..context.mail.clone() };
        self.finish_draft(context, mail, Some(MailRateLimit::Customer))
    }

    fn draft_resolution(&self, context: &EmailContext) -> Drafted {
        let ticket = &context.ticket;
        if !ticket.status.is_finished() {
            return Drafted::Never;
        }
        let lead = status_sentence(ticket);
        let quote = resolution_text(ticket).unwrap_or_default();
        let mail = OutgoingMail { lead, quote, ..context.mail.clone() };
        self.finish_draft(context, mail, Some(MailRateLimit::Customer))
    }

    async fn draft_reply(&self, context: &EmailContext, id: CommentId) -> Result<Drafted> {
        let comment = self.worker.read(keys::comment(context.ticket.id, Visibility::Public, id)).await?;
        let Some(comment) = comment else { return Ok(Drafted::Never) };
        let author = self.worker.read(keys::person(comment.author)).await?;
        if !is_new_to_recipient(context, &comment, author.as_ref()) {
            return Ok(Drafted::Never);
        }
        let Some(mut mail) = self.with_attachments(context.mail.clone(), &comment).await? else {
            return Ok(Drafted::NotYet);
        };
        // One customer's reply that is relayed to another counts as automatic and is rate limited. Otherwise
        // two auto-responders could answer each other for ever.
        let is_relayed = context.ticket.has_customer(comment.author);
        if !is_relayed {
            mail.sender_kind = SenderKind::Personal;
        }
        let name = author.as_ref().map(Person::display_name).unwrap_or_default();
        mail.lead = format!("{name} wrote:");
        mail.closing = closing_of_reply(&context.ticket, &comment);
        mail.quote = comment.body.into();
        mail.quote_format = comment.format;
        Ok(self.finish_draft(context, mail, is_relayed.then_some(MailRateLimit::Customer)))
    }

    fn finish_draft(
        &self,
        context: &EmailContext,
        mail: OutgoingMail,
        limit: Option<MailRateLimit>,
    ) -> Drafted {
        let message_ref = MessageRef {
            company: context.company.id,
            ticket: context.ticket.id,
            // The digest and the message id are known only after the email is sent.
            key_digest: String::new(),
            correspondent: context.recipient.id,
            for_staff: context.job.is_for_staff(),
            message_id: None,
            files: Vec::new(),
            at: self.worker.clock.now(),
        };
        let topic = format!("{} {}", context.company.id, context.job.trigger.name());
        let rate_limit = limit.map(|limit| (limit, topic));
        let company = Some(context.company.clone());
        Drafted::Ready(Box::new(Draft {
            mail,
            company,
            link: None,
            message_ref: Some(message_ref),
            rate_limit,
        }))
    }

    /// Returns `None` unless the recipient has an address, and is still the customer or staff member that the
    /// email is meant for.
    async fn email_context(&self, email_job: TicketEmail, message_id: &str) -> Result<Option<EmailContext>> {
        let Some((company, ticket, recipient)) = self.load_records(email_job).await? else { return Ok(None) };
        let for_staff = email_job.is_for_staff();
        let is_intended_recipient = |authorized: &AuthorizedTicket| {
            if for_staff {
                authorized.is_staff_view() && !recipient.mutes_mail
            } else {
                ticket.has_customer(recipient.id)
            }
        };
        let to = recipient.email.clone().filter(|to| !self.settings.mail.is_own(to.as_str()));
        let authorized =
            self.worker.ticket_seen_by(&recipient, &company, &ticket).filter(is_intended_recipient);
        let Some((to, ticket)) = to.zip(authorized) else { return Ok(None) };

        let mut mail = if for_staff {
            self.staff_email(to, &ticket, message_id)
        } else {
            self.customer_email(to, &company, &ticket, message_id)
        };
        self.set_sender(&mut mail, &company, ReplyToken::new(ticket.stored(), &recipient, for_staff));
        mail.references = self.references(ticket.stored(), email_job).await?;
        Ok(Some(EmailContext { company, ticket, recipient, mail, job: email_job }))
    }

    /// Reads the company, the ticket and the recipient in one round trip.
    async fn load_records(&self, email_job: TicketEmail) -> Result<Option<(Company, Ticket, Person)>> {
        let mut loader = self.worker.table.loader();
        loader.prefetch(keys::ticket(email_job.ticket));
        loader.prefetch(keys::person(email_job.to));
        let company = loader.get(keys::company(IdRef::Number(email_job.ticket.company_number()))).await?;
        let ticket = loader.get(keys::ticket(email_job.ticket)).await?;
        let recipient = loader.get(keys::person(email_job.to)).await?;
        let (Some(company), Some(ticket), Some(recipient)) = (company, ticket, recipient) else {
            return Ok(None);
        };
        let system = self.worker.system;
        Ok(Some((system.open(company), system.open(ticket), system.open(recipient))))
    }

    fn staff_email(&self, to: Email, ticket: &Ticket, message_id: &str) -> OutgoingMail {
        let base = &self.public_url;
        let subject = format!("[#{}] {}", ticket.number(), ticket.title);
        let url = format!("{base}/app/tickets/{}", ticket.id);
        let footer = format!(
            "An answer to this mail becomes an internal note. Turn these mails off at {base}/app/profile"
        );
        OutgoingMail {
            link: Some(("Open the ticket", url)),
            footer,
            ..OutgoingMail::new(to, subject, message_id)
        }
    }

    fn customer_email(
        &self,
        to: Email,
        company: &Company,
        ticket: &Ticket,
        message_id: &str,
    ) -> OutgoingMail {
        // Mail programs keep a thread together only while its subject stays the same.
        let prefix = if ticket.title.as_str().to_lowercase().starts_with("re:") { "" } else { "Re: " };
        let subject = format!("{prefix}{}", ticket.title);
        let url =
            format!("{}/help/{}/tickets/{}", self.public_url, company.slug.normalized(), ticket.public_id);
        let footer = format!("{}, request #{}. You can reply to this mail.", company.name, ticket.number());
        OutgoingMail {
            link: Some(("View your request", url)),
            footer,
            ..OutgoingMail::new(to, subject, message_id)
        }
    }

    /// If the company has no address at the mail domain, replies go to its own contact address.
    fn set_sender(&self, mail: &mut OutgoingMail, company: &Company, token: ReplyToken) {
        mail.sender_name = Some(company.name.to_string());
        match company.mailbox.as_ref().zip(self.settings.mail.domain.as_deref()) {
            Some((mailbox, domain)) => {
                mail.sender = Some(mailbox.address(domain));
                mail.reply_to = Some(mailbox.reply_address(&token.sign(mailbox), domain));
            }
            None => mail.reply_to = Some(company.email.to_string()),
        }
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

    async fn draft_notification(
        &self,
        context: &EmailContext,
        event: EventId,
        comment: Option<CommentId>,
    ) -> Result<Drafted> {
        let worker = &self.worker;
        let ticket = &context.ticket;
        let notification = worker.table.loader().get(keys::notification(context.recipient.id, event)).await?;
        let Some(notification) = notification else { return Ok(Drafted::Never) };
        // A reply that changed the status has a notification of its own.
        let comment = comment.filter(|_| notification.kind != EventKind::TicketStatusChanged);
        let comment_keys = comment.into_iter().flat_map(|id| keys::possible_comments(ticket.id, id));
        let (quote, quote_format) = match worker.read_all(comment_keys.collect()).await?.pop() {
            Some(comment) => (comment.body.into(), comment.format),
            None if matches!(notification.kind, EventKind::TicketCreated | EventKind::TicketAssigned) => {
                (ticket.description.to_string(), BodyFormat::Text)
            }
            None => Default::default(),
        };
        let lead = self.notification_lead(&notification, ticket).await?;
        let mail = OutgoingMail { lead, quote, quote_format, ..context.mail.clone() };
        Ok(self.finish_draft(context, mail, Some(MailRateLimit::Staff)))
    }

    async fn notification_lead(&self, notification: &Notification, ticket: &Ticket) -> Result<String> {
        let person = self.worker.read_people(notification.named_person(ticket.requester)).await?.pop();
        if notification.kind != EventKind::TicketCreated {
            return Ok(format!(
                "{}.",
                notification.headline(person.map(|person| person.display_name()).as_deref())
            ));
        }
        let requester = person.map(|person| match (person.own_name(), &person.email) {
            (Some(name), Some(email)) => format!("{name} ({email})"),
            (None, Some(email)) => email.to_string(),
            (_, None) => person.display_name(),
        });
        Ok(format!("{}: {}", notification.headline(requester.as_deref()), ticket.title))
    }
}

fn status_sentence(ticket: &Ticket) -> String {
    format!("Your request #{} is {}.", ticket.number(), ticket.status)
}

fn resolution_text(ticket: &Ticket) -> Option<String> {
    ticket.resolution.as_ref().map(|resolution| resolution.text.to_string())
}

/// A reply that finished its ticket takes the place of the email about the resolution. The two were one
/// change if they have the same time.
fn closing_of_reply(ticket: &AuthorizedTicket, reply: &Comment) -> Vec<String> {
    if ticket.stored().finished_at() != Some(reply.created_at) {
        return Vec::new();
    }
    let resolution = resolution_text(ticket).filter(|text| text != reply.body.as_str());
    [status_sentence(ticket)].into_iter().chain(resolution).collect()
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
