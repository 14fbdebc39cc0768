//! Telling staff on a ticket that one of its emails has not gone out.

use deskless_domain::events::EventKind;
use deskless_domain::id::PersonId;
use deskless_domain::input::Input;
use deskless_domain::mail::TicketEmail;
use deskless_domain::text::{one_line, shorten};
use deskless_domain::tickets::conversation::{Comment, CommentBody, Visibility};
use deskless_store::keys;

use super::mailer::Mailer;
use crate::context::retry_on_conflict;
use crate::tickets::write;
use crate::tickets::write::TicketChange;
use crate::{Error, Result};

impl Mailer {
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
