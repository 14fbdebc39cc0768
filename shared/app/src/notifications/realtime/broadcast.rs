//! The side effect that sends events to open sockets. Permissions are checked at each event, because they may
//! have changed since the client subscribed.

use deskless_auth::policy::Protected;
use deskless_domain::events::{Event, EventKind};
use deskless_domain::id::{CollaboratorId, CompanyId, PublicId, TicketId};
use deskless_domain::notifications::Notification;
use deskless_domain::notifications::realtime::{Channel, Subscription};
use deskless_domain::tickets::Ticket;
use deskless_domain::tickets::collaborators::Collaborator;
use deskless_store::{BatchLoader, keys, lists};
use futures::future::{join_all, try_join_all};
use serde_json::{Value, json};

use super::connections::delete_socket;
use super::subscriber::Subscriber;
use crate::context::EventContext;
use crate::{Error, Result, Worker};

pub(crate) async fn on_event(mut context: EventContext<'_>) -> Result<()> {
    let EventContext { worker, event, company, ticket, .. } = context;
    let details = &event.details;
    if matches!(details.kind, EventKind::AttachmentAnnounced | EventKind::TicketImported) {
        return Ok(());
    }
    let channels = [Channel::Ticket(ticket), Channel::Company(company)]
        .into_iter()
        .chain(details.audience.department.map(Channel::Department));
    let subscriptions = subscriptions_to(worker, &mut context.loader, channels).await?;
    let data = event.payload(company, ticket);
    let mut receivers = Vec::new();
    for subscription in subscriptions {
        if is_granted(may_receive(&mut context, &subscription).await)? {
            receivers.push(subscription);
        }
    }
    for kind in details.kinds() {
        send_to_sockets(worker, &receivers, kind, &data).await;
    }
    Ok(())
}

pub(crate) async fn push_notification(worker: &Worker, notification: &Notification) -> Result<()> {
    let mut loader = worker.table.loader();
    let subscriptions = subscriptions_to(worker, &mut loader, [Channel::User(notification.person)]).await?;
    let mut receivers = Vec::new();
    for subscription in subscriptions {
        let subscriber = Subscriber::load(&mut loader, subscription.principal, worker.clock.now()).await;
        if is_granted(subscriber.map(|_| true))? {
            receivers.push(subscription);
        }
    }
    let data = json!({"notification_id": notification.id, "ticket_id": notification.ticket, "actor_id": notification.actor});
    send_to_sockets(worker, &receivers, notification.kind, &data).await;
    Ok(())
}

/// Reads the unexpired subscriptions, and prefetches their subscribers.
async fn subscriptions_to(
    worker: &Worker,
    loader: &mut BatchLoader<'_>,
    channels: impl IntoIterator<Item = Channel>,
) -> Result<Vec<Subscription>> {
    let lists: Vec<_> =
        channels.into_iter().filter(|_| worker.sockets.is_some()).map(lists::subscriptions).collect();
    let now = worker.clock.now();
    let mut subscriptions = try_join_all(lists.iter().map(|list| worker.table.all(list))).await?.concat();
    subscriptions.retain(|subscription| now < subscription.expires_at);
    subscriptions.iter().for_each(|subscription| Subscriber::prefetch(loader, subscription.principal));
    Ok(subscriptions)
}

async fn may_receive(context: &mut EventContext<'_>, subscription: &Subscription) -> Result<bool> {
    let EventContext { worker, event, company, ticket: id, ref mut loader } = *context;
    let subscriber = Subscriber::load(loader, subscription.principal, worker.clock.now()).await?;
    if !matches!(subscription.channel, Channel::Ticket(_)) {
        subscriber.allow_channel(loader, subscription.channel).await?;
    }
    let deleted = (event.details.kind == EventKind::TicketDeleted)
        .then(|| Protected::new(deleted_ticket(event, company, id)));
    let ticket = loader.get(keys::ticket(id)).await?.or(deleted);
    let company = loader.get(keys::company(company)).await?;
    Ok(subscriber.authorize_ticket(company, ticket)?.shows_event(&event.details))
}

/// A socket that cannot be reached misses the message. Its client fetches the current state when it
/// reconnects.
async fn send_to_sockets(worker: &Worker, subscriptions: &[Subscription], kind: EventKind, data: &Value) {
    let Some(sockets) = &worker.sockets else { return };
    let post = async |Subscription { channel, socket, .. }: &Subscription| {
        if !sockets.post(socket, message(channel.to_string(), kind.as_str(), data.clone())).await? {
            delete_socket(&worker.table, socket, worker.clock.now()).await?;
        }
        Ok::<_, Error>(())
    };
    let posts: Vec<_> = subscriptions.iter().map(&post).collect();
    for error in join_all(posts).await.into_iter().filter_map(Result::err) {
        tracing::warn!(%error, "a socket could not be reached");
    }
}

/// Turns an authorization error into `false`.
fn is_granted(outcome: Result<bool>) -> Result<bool> {
    match outcome {
        Err(Error::Denied(_) | Error::Unauthenticated(_)) => Ok(false),
        outcome => outcome,
    }
}

/// Rebuilds enough of a deleted ticket for the policy to decide who could see it.
fn deleted_ticket(event: &Event, company: CompanyId, id: TicketId) -> Ticket {
    let audience = &event.details.audience;
    let collaborator = |person: &_| Collaborator {
        id: CollaboratorId::generate(),
        person: *person,
        added_by: *person,
        created_at: event.at,
    };
    Ticket {
        id,
        public_id: audience.public_id.unwrap_or_else(PublicId::generate),
        requester: audience.requester,
        participants: audience.participants.clone(),
        assignee: audience.assignee,
        department: audience.department,
        collaborators: audience.collaborators.iter().map(collaborator).collect(),
        ..Ticket::draft(company, event.at)
    }
}

/// Formats a message to a client. `data` has only ids, so it reveals nothing that the client could not fetch.
pub fn message(channel: impl Into<Value>, event: &str, data: Value) -> String {
    json!({"channel": channel.into(), "event": event, "data": data}).to_string()
}
