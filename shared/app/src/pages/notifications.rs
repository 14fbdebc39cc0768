//! The data for the console's page of notifications.

use deskless_auth::policy::PersonSummary;
use deskless_domain::input::Field;
use deskless_domain::notifications::Notification;
use deskless_domain::tickets::Title;
use deskless_store::keys;

use crate::{Error, PageRequest, Paginated, RequestContext, Result, notifications};

/// A notification with its ticket's title and its actor.
pub struct NotificationView {
    pub notification: Notification,
    /// `None` if the ticket is deleted, or if the caller may no longer see it.
    pub title: Option<Title>,
    pub actor: Option<PersonSummary>,
}

pub async fn notifications(
    context: &RequestContext,
    page_request: &PageRequest,
) -> Result<Paginated<NotificationView>> {
    let Paginated { items: notifications, next } =
        notifications::list(context, &Field::default(), page_request).await?;
    let mut work = context.begin();
    let mut items = Vec::new();
    for notification in &notifications {
        work.loader.prefetch(keys::company(notification.company));
        work.loader.prefetch(keys::ticket(notification.ticket));
        if let Some(actor) = notification.actor {
            work.loader.prefetch(keys::person(actor));
        }
    }
    let caller = work.caller().await?;
    for notification in notifications {
        let access = match work.company_access_by_id(Some(&caller), notification.company).await {
            Err(Error::Denied(_)) => continue,
            access => access?,
        };
        let ticket = access.ticket(work.loader.get(keys::ticket(notification.ticket)).await?);
        let actor = match notification.actor {
            Some(actor) => Some(access.person_summary(actor, work.person(actor.into()).await?)),
            None => None,
        };
        items.push(NotificationView {
            title: ticket.ok().map(|ticket| ticket.title.clone()),
            actor,
            notification,
        });
    }
    Ok(Paginated { items, next })
}
