//! The emails that notify staff.

use deskless_domain::events::EventKind;
use deskless_domain::id::{CommentId, EventId};
use deskless_domain::notifications::Notification;
use deskless_store::keys;

use super::context::EmailContext;
use crate::Result;
use crate::mail::outbound::MessageText;
use crate::mail::outbound::draft::{Drafted, MailRateLimit};

impl EmailContext<'_> {
    pub async fn draft_notification(&self, event: EventId, comment: Option<CommentId>) -> Result<Drafted> {
        let works_on_ticket = self.authorized_ticket().is_some_and(|ticket| ticket.is_staff_view());
        if !works_on_ticket || self.recipient.mutes_mail {
            return Ok(Drafted::Never);
        }
        let notification =
            self.worker.table.loader().get(keys::notification(self.recipient.id, event)).await?;
        let Some(notification) = notification else { return Ok(Drafted::Never) };

        let (base, ticket) = (&self.mailer.public_url, &self.ticket);
        let mut mail = self.new_mail(format!("[#{}] {}", ticket.number(), ticket.title)).await?;
        mail.lead = self.notification_lead(&notification).await?;
        mail.body = self.notification_body(&notification, comment).await?;
        mail.link = Some(("Open the ticket".to_owned(), format!("{base}/app/tickets/{}", ticket.id)));
        mail.footer = format!(
            "An answer to this mail becomes an internal note. Turn these mails off at {base}/app/profile"
        );
        Ok(self.finish(mail, Some(MailRateLimit::Staff)))
    }

    async fn notification_body(
        &self,
        notification: &Notification,
        comment: Option<CommentId>,
    ) -> Result<MessageText> {
        // A reply that changed the status has a notification of its own.
        let comment = comment.filter(|_| notification.kind != EventKind::TicketStatusChanged);
        let comment_keys = comment.into_iter().flat_map(|id| keys::possible_comments(self.ticket.id, id));
        Ok(match self.worker.read_all(comment_keys.collect()).await?.pop() {
            Some(comment) => MessageText::of(&comment),
            None if matches!(
                notification.kind,
                EventKind::TicketCreated | EventKind::TicketAssigned | EventKind::RuleNotified
            ) =>
            {
                MessageText::plain(self.ticket.description.to_string())
            }
            None => MessageText::default(),
        })
    }

    async fn notification_lead(&self, notification: &Notification) -> Result<String> {
        let ticket = &self.ticket;
        if let Some(id) = notification.rule {
            let rules = self.worker.read(keys::rules(ticket.company)).await?;
            let name = rules.as_ref().and_then(|rules| rules.find(id)).map(|rule| rule.name.as_str());
            return Ok(format!("{}.", notification.headline(name)));
        }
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
