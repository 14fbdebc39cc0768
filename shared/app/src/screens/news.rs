use deskless_auth::policy::PersonSummary;
use deskless_domain::input::Field;
use deskless_domain::notification::Notification;
use deskless_domain::ticket::Title;
use deskless_store::keys;

use crate::{Call, Error, Listed, Paging, Result, notifications};

/// A notification with what its ids stand for.
pub struct News {
    pub notification: Notification,
    /// `None` once the ticket is gone, or out of the caller's sight.
    pub title: Option<Title>,
    pub actor: Option<PersonSummary>,
}

pub async fn news(call: &Call, paging: &Paging) -> Result<Listed<News>> {
    let Listed { items: notifications, next } = notifications::list(call, &Field::default(), paging).await?;
    let (mut attempt, mut items) = (call.attempt(), Vec::new());
    for notification in &notifications {
        attempt.reads.prefetch(keys::company(notification.company));
        attempt.reads.prefetch(keys::ticket(notification.ticket));
        notification.actor.into_iter().for_each(|actor| attempt.reads.prefetch(keys::person(actor)));
    }
    let caller = attempt.caller().await?;
    for notification in notifications {
        let access = match attempt.access(Some(&caller), notification.company).await {
            Err(Error::Denied(_)) => continue,
            access => access?,
        };
        let ticket = access.ticket(attempt.reads.get(keys::ticket(notification.ticket)).await?);
        let actor = match notification.actor {
            Some(actor) => Some(access.person_summary(actor, attempt.person(actor.into()).await?)),
            None => None,
        };
        items.push(News { title: ticket.ok().map(|ticket| ticket.title.clone()), actor, notification });
    }
    Ok(Listed { items, next })
}
