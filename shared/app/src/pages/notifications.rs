//! The data for the console's page of notifications.

use deskless_auth::policy::{Action, AuthorizedTicket, CompanyAccess, PersonSummary};
use deskless_domain::id::PersonId;
use deskless_domain::input::Field;
use deskless_domain::notifications::Notification;
use deskless_domain::tickets::Title;
use deskless_store::{BatchLoader, keys};

use crate::context::UnitOfWork;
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

/// A notification, with the caller's access to its company and its ticket.
struct AuthorizedNotification {
    notification: Notification,
    access: CompanyAccess,
    ticket: Option<AuthorizedTicket>,
}

pub async fn notifications(
    context: &RequestContext,
    page_request: &PageRequest,
) -> Result<Paginated<NotificationView>> {
    let Paginated { items: notifications, next } =
        notifications::list(context, &Field::default(), page_request).await?;
    let mut work = context.begin();
    notifications.iter().for_each(|notification| prefetch(&mut work.loader, notification));
    let authorized = authorize(&mut work, notifications).await?;
    for person in authorized.iter().filter_map(AuthorizedNotification::named_person) {
        work.loader.prefetch(keys::person(person));
    }
    let mut items = Vec::new();
    for notification in authorized {
        items.push(notification.into_view(&mut work).await?);
    }
    Ok(Paginated { items, next })
}

fn prefetch(loader: &mut BatchLoader, notification: &Notification) {
    loader.prefetch(keys::company(notification.company));
    loader.prefetch(keys::ticket(notification.ticket));
    if notification.rule.is_some() {
        loader.prefetch(keys::rules(notification.company));
    }
    if let Some(actor) = notification.actor {
        loader.prefetch(keys::person(actor));
    }
}

/// Leaves out the notifications of companies that the caller may no longer access.
async fn authorize(
    work: &mut UnitOfWork<'_>,
    notifications: Vec<Notification>,
) -> Result<Vec<AuthorizedNotification>> {
    let caller = work.caller().await?;
    let mut authorized = Vec::new();
    for notification in notifications {
        let access = match work.company_access_by_id(Some(&caller), notification.company).await {
            Err(Error::Denied(_)) => continue,
            access => access?,
        };
        let ticket = access.ticket(work.loader.get(keys::ticket(notification.ticket)).await?).ok();
        authorized.push(AuthorizedNotification { notification, access, ticket });
    }
    Ok(authorized)
}

impl AuthorizedNotification {
    fn named_person(&self) -> Option<PersonId> {
        let requester = self.ticket.as_ref().map_or(self.notification.actor, |ticket| ticket.requester);
        self.notification.named_person(requester)
    }

    async fn into_view(self, work: &mut UnitOfWork<'_>) -> Result<NotificationView> {
        let named = self.named_person();
        let Self { notification, access, ticket } = self;
        let person = match named {
            Some(person) => Some(access.person_summary(person, work.person(person.into()).await?)),
            None => None,
        };
        let mut rule = None;
        if let Some((id, grant)) = notification.rule.zip(access.allow(Action::WorkTickets).ok()) {
            rule = load_rules(&mut work.loader, grant).await?.find(id).map(|rule| rule.name.to_string());
        }
        let title = ticket.map(|ticket| ticket.title.clone());
        Ok(NotificationView { notification, title, person, rule })
    }
}
