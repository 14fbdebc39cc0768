//! Storing and mailing the notifications of an event.

use std::collections::BTreeMap;
use std::time::Duration;

use deskless_domain::events::{Event, EventKind, NewEvent, TicketPart};
use deskless_domain::id::{CompanyId, PersonId, TicketId};
use deskless_domain::jobs::{Job, JobId, Task};
use deskless_domain::mail::{EmailJob, TicketEmail, Trigger};
use deskless_domain::notifications::{Notification, mentions};
use deskless_domain::tickets::conversation::Visibility;
use deskless_store::{BatchLoader, keys};
use futures::{StreamExt, TryStreamExt, stream};

use crate::{Result, Worker};

const AT_ONCE: usize = 8;

impl Worker {
    /// Each person is told once, under the name that concerns them most, and never of their own act
    /// or of what they may not see.
    pub(crate) async fn notify(
        &self,
        mut loader: BatchLoader<'_>,
        event: &Event,
        company: CompanyId,
        ticket: TicketId,
    ) -> Result<()> {
        let mut concerned: BTreeMap<_, _> =
            self.recipients(&mut loader, event, company).await?.into_iter().collect();
        let mentioned = self.mentioned_people(&event.details, ticket).await?;
        let mut people: Vec<_> = concerned
            .keys()
            .chain(&mentioned)
            .copied()
            .filter(|person| Some(*person) != event.actor.person())
            .collect();
        people.sort_unstable();
        people.dedup();

        let mut telling = Vec::new();
        people.iter().for_each(|person| loader.prefetch(keys::person(*person)));
        for person in people {
            let Some(access) = self.system.access_of(
                loader.get(keys::person(person)).await?,
                loader.get(keys::company(company)).await?,
            ) else {
                continue;
            };
            let authorized = access.ticket(loader.get(keys::ticket(ticket)).await?).ok();
            let wants_mail = authorized.as_ref().is_some_and(|authorized| authorized.is_staff_view())
                && loader
                    .get(keys::person(person))
                    .await?
                    .is_some_and(|person| !self.system.open(person).mutes_mail);
            let kind = match (authorized, concerned.remove(&person)) {
                (Some(authorized), _) if authorized.is_staff_view() && mentioned.contains(&person) => {
                    EventKind::TicketMentioned
                }
                (Some(authorized), Some(kind)) if authorized.shows_event(&event.details) => kind,
                // That they can no longer see it is the news.
                (None, Some(kind @ EventKind::CollaboratorRemoved)) if access.is_staff() => kind,
                _ => continue,
            };
            let notification = Notification {
                id: event.id,
                version: 0,
                person,
                kind,
                company,
                ticket,
                actor: event.actor.person(),
                created_at: event.at,
                read_at: None,
            };
            telling.push(self.deliver_notification(event, notification, wants_mail));
        }
        stream::iter(telling).buffer_unordered(AT_ONCE).try_collect().await
    }

    async fn deliver_notification(
        &self,
        event: &Event,
        notification: Notification,
        by_mail_too: bool,
    ) -> Result<()> {
        if self.table.save_notification(self.system, &notification).await? {
            self.push_notification(&notification).await?;
        }
        if by_mail_too { self.mail_notification(event, &notification).await } else { Ok(()) }
    }

    /// A failed mail is not mailed about, and a requester has a customer's own mail of replies and status.
    async fn mail_notification(&self, event: &Event, notification: &Notification) -> Result<()> {
        let (to, kind) = (notification.person, notification.kind);
        let as_customer = event.details.audience.requester == Some(to)
            && matches!(kind, EventKind::TicketReplied | EventKind::TicketStatusChanged);
        if as_customer || kind == EventKind::MailFailed {
            return Ok(());
        }
        let comment = if let Some(TicketPart::Comment(id)) = event.details.part { Some(id) } else { None };
        let email_job = TicketEmail {
            ticket: notification.ticket,
            to,
            trigger: Trigger::Notification(event.id, comment),
        };
        let id = JobId { event: event.id, index: to.number() };
        self.run_job(Job::new(id, Task::Mail(EmailJob::Ticket(email_job)), self.clock.now()), Duration::ZERO)
            .await
    }

    pub(crate) async fn mentioned_people(
        &self,
        details: &NewEvent,
        ticket: TicketId,
    ) -> Result<Vec<PersonId>> {
        let (visibility, id) = match (details.kind, details.part) {
            (EventKind::TicketReplied, Some(TicketPart::Comment(id))) => (Visibility::Public, id),
            (EventKind::TicketNoteAdded, Some(TicketPart::Comment(id))) => (Visibility::Internal, id),
            _ => return Ok(Vec::new()),
        };
        let names = self
            .read(keys::comment(ticket, visibility, id))
            .await?
            .map(|comment| mentions(&comment.unquoted_text()))
            .unwrap_or_default();
        let (mut loader, mut people) = (self.table.loader(), Vec::new());
        names.iter().for_each(|name| loader.prefetch(keys::account_by_username(name)));
        for name in &names {
            people.extend(loader.claim_owner(keys::account_by_username(name)).await?);
        }
        Ok(people)
    }
}
