//! The data for the console's page of notifications.

use deskless_auth::policy::{Action, AuthorizedTicket, PersonSummary};
use deskless_domain::input::Field;
use deskless_domain::notifications::Notification;
use deskless_domain::tickets::Title;
use deskless_store::keys;

use crate::tickets::automation_context::load_rules;
use crate::{Error, PageRequest, Paginated, RequestContext, Result, notifications};

/// A notification with its ticket's title and the person whom it names.
pub struct NotificationView {
    pub notification: Notification,
    /// `None` if the ticket is deleted, or if the caller may no longer see it.
    pub title: Option<Title>,
    pub person: Option<PersonSummary>,
    /// The name of the rule that asked for it, unless that has been deleted.
    pub rule: Option<String>,
}

pub async fn notifications(
    context: &RequestContext,
    page_request: &PageRequest,
) -> Result<Paginated<NotificationView>> {
    let Paginated { items: notifications, next } =
        notifications::list(context, &Field::default(), page_request).await?;
    let mut work = context.begin();
    for notification in &notifications {
        work.loader.prefetch(keys::company(notification.company));
        work.loader.prefetch(keys::ticket(notification.ticket));
        if notification.rule.is_some() {
            work.loader.prefetch(keys::rules(notification.company));
        }
        if let Some(actor) = notification.actor {
            work.loader.prefetch(keys::person(actor));
        }
    }
    let caller = work.caller().await?;
    let mut opened = Vec::new();
    for notification in notifications {
        let access = match work.company_access_by_id(Some(&caller), notification.company).await {
            Err(Error::Denied(_)) => continue,
            access => access?,
        };
        let ticket = access.ticket(work.loader.get(keys::ticket(notification.ticket)).await?).ok();
        opened.push((notification, access, ticket));
    }
    let named = |notification: &Notification, ticket: &Option<AuthorizedTicket>| {
        notification.named_person(ticket.as_ref().map_or(notification.actor, |ticket| ticket.requester))
    };
    for person in opened.iter().filter_map(|(notification, _, ticket)| named(notification, ticket)) {
        work.loader.prefetch(keys::person(person));
    }
    let mut items = Vec::new();
    for (notification, access, ticket) in opened {
        let person = match named(&notification, &ticket) {
            Some(person) => Some(access.person_summary(person, work.person(person.into()).await?)),
            None => None,
        };
        let mut rule = None;
        if let Some((id, grant)) = notification.rule.zip(access.allow(Action::WorkTickets).ok()) {
            rule = load_rules(&mut work.loader, grant).await?.find(id).map(|rule| rule.name.to_string());
        }
        items.push(NotificationView {
            rule,
            title: ticket.map(|ticket| ticket.title.clone()),
            person,
            notification,
        });
    }
    Ok(Paginated { items, next })
}
