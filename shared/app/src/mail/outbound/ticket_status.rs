//! Telling staff on a ticket that one of its emails has not gone out.

use deskless_domain::events::{EventKind, NewEvent};
use deskless_domain::id::{PersonId, TicketId};
use deskless_domain::input::Input;
use deskless_domain::jobs::JobId;
use deskless_domain::mail::TicketEmail;
use deskless_domain::text::{one_line, shorten};
use deskless_domain::tickets::conversation::{Comment, CommentBody, Visibility};
use deskless_store::keys;

use super::mailer::Mailer;
use crate::context::retry_on_conflict;
use crate::tickets::write;
use crate::tickets::write::TicketChange;
use crate::{Error, Result};

/// A ticket lists at most this many of its delayed emails, so that its item stays small.
const MAX_DELAYED_EMAILS: usize = 200;

impl Mailer {
    /// Adds `job` to the ticket's delayed emails, or removes it from them.
    pub(super) async fn record_delay(&self, ticket: TicketId, job: JobId, is_delayed: bool) -> Result<()> {
        let worker = &self.worker;
        retry_on_conflict(|| async {
            let Some(before) = worker.read(keys::ticket(ticket)).await? else { return Ok(()) };
            let is_full = before.delayed_emails.len() >= MAX_DELAYED_EMAILS;
            if before.delayed_emails.contains(&job) == is_delayed || (is_delayed && is_full) {
                return Ok(());
            }
            let mut after = before.clone();
            after.delayed_emails.retain(|other| *other != job);
            after.delayed_emails.extend(is_delayed.then_some(job));
            let kind = if is_delayed { EventKind::MailDelayed } else { EventKind::MailResumed };
            let change = TicketChange::bookkeeping(&before, after, vec![NewEvent::internal(kind, &before)]);
            write::commit(&mut worker.table.loader(), worker.transaction(Some(before.company)), change)
                .await
                .map(drop)
        })
        .await
    }

    /// Adds an internal note to the ticket, saying that the email could not be sent.
    pub(super) async fn add_failure_note(&self, email_job: TicketEmail, reason: &str) -> Result<()> {
        let worker = &self.worker;
        let now = self.worker.clock.now();
        retry_on_conflict(|| async {
            let Some(ticket) = worker.read(keys::ticket(email_job.ticket)).await? else { return Ok(()) };
            let to = match worker.read_people([email_job.to]).await?.pop() {
                Some(person) => match &person.email {
                    Some(email) if person.company == Some(ticket.company) => email.to_string(),
                    _ => person.display_name(),
                },
                None => String::new(),
            };
            let text = format!(
                "The {} could not be mailed to {to}: {}",
                email_job.trigger.name(),
                one_line(&shorten(reason, 1000))
            );
            let body = CommentBody::parse(&text).map_err(|error| Error::Internal(error.to_string()))?;
            let note = Comment::new(&ticket, PersonId::SYSTEM, body, Visibility::Internal, now);
            let transaction = worker.transaction(Some(ticket.company));
            let change =
                TicketChange::edit(&ticket, ticket.clone()).with_comment_as(EventKind::MailFailed, note);
            write::commit(&mut worker.table.loader(), transaction, change).await.map(drop)
        })
        .await
    }
}
