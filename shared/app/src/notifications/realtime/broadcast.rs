//! The side effect that sends events to open sockets. Permissions are checked at each event, because they may
//! have changed since the client subscribed.

use deskless_auth::policy::Protected;
use deskless_domain::events::{Event, EventKind};
use deskless_domain::id::{CollaboratorId, CompanyId, PublicId, TicketId};
use deskless_domain::notifications::Notification;
use deskless_domain::notifications::realtime::{Channel, Subscription};
use deskless_domain::tickets::Ticket;
use deskless_domain::tickets::collaborators::Collaborator;
use deskless_store::keys;
use serde_json::json;

use super::delivery::Delivery;
use super::subscriber::{Subscriber, is_granted};
use crate::context::EventContext;
use crate::{Result, Worker};

pub(crate) async fn on_event(mut context: EventContext<'_>) -> Result<()> {
    let EventContext { worker, event, company, ticket, cache, .. } = context;
    let details = &event.details;
    if matches!(details.kind, EventKind::AttachmentAnnounced | EventKind::TicketImported) {
        return Ok(());
    }
    let Some(delivery) = delivery(worker) else { return Ok(()) };
    let channels = [Channel::Ticket(ticket), Channel::Company(company)]
        .into_iter()
        .chain(details.audience.department.map(Channel::Department));
    let subscriptions = delivery.subscriptions(&mut context.loader, cache, channels).await?;
    let data = event.payload(company, ticket);
    let mut receivers = Vec::new();
    for subscription in subscriptions {
        if is_granted(may_receive(&mut context, &subscription).await)? {
            receivers.push(subscription);
        }
    }
    for kind in details.kinds() {
        delivery.send(&receivers, kind.as_str(), &data).await;
    }
    Ok(())
}

pub(crate) async fn push_notification(context: &EventContext<'_>, notification: &Notification) -> Result<()> {
    let EventContext { worker, cache, .. } = *context;
    let Some(delivery) = delivery(worker) else { return Ok(()) };
    let mut loader = worker.table.loader();
    let subscriptions =
        delivery.subscriptions(&mut loader, cache, [Channel::User(notification.person)]).await?;
    let mut receivers = Vec::new();
    for subscription in subscriptions {
        let subscriber = Subscriber::load(&mut loader, subscription.principal, worker.clock.now()).await;
        if is_granted(subscriber.map(|subscriber| subscriber.reaches(notification.company)))? {
            receivers.push(subscription);
        }
    }
    let data = json!({
        "notification_id": notification.id,
        "ticket_id": notification.ticket,
        "actor_id": notification.actor,
    });
    delivery.send(&receivers, notification.kind.as_str(), &data).await;
    Ok(())
}

async fn may_receive(context: &mut EventContext<'_>, subscription: &Subscription) -> Result<bool> {
    let EventContext { worker, event, company, ticket: id, ref mut loader, .. } = *context;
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

/// `None` if the worker has no sockets to send to.
fn delivery(worker: &Worker) -> Option<Delivery<'_>> {
    Some(Delivery { sockets: worker.sockets.as_deref()?, table: &worker.table, now: worker.clock.now() })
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
