//! The side effect that notifies people of an event: in the console, over their sockets and by email.
//!
//! A person gets at most one notification for an event. Nobody is notified of their own action, or of
//! something that they may not see.

use std::collections::{BTreeMap, BTreeSet};

use deskless_domain::events::{Event, EventKind, TicketPart};
use deskless_domain::id::PersonId;
use deskless_domain::mail::{TicketEmail, Trigger};
use deskless_domain::notifications::Notification;
use deskless_domain::tickets::Ticket;
use deskless_store::keys;
use futures::{StreamExt, TryStreamExt, stream};

use super::mentions::mentioned_people;
use super::realtime::push_notification;
use super::recipients::recipients;
use crate::Result;
use crate::context::EventContext;
use crate::mail::outbound::queue_ticket_email;

const DELIVERED_AT_ONCE: usize = 8;

struct PendingNotification {
    notification: Notification,
    sends_email: bool,
}

pub(crate) async fn on_event(mut context: EventContext<'_>) -> Result<()> {
    let EventContext { worker, event, .. } = context;
    let ticket =
        context.loader.get(keys::ticket(context.ticket)).await?.map(|ticket| worker.system.open(ticket));
    if event.details.is_quiet || ticket.as_ref().is_some_and(|ticket| is_superseded(event, ticket)) {
        return Ok(());
    }
    let kinds: BTreeMap<_, _> = recipients(&mut context).await?.into_iter().collect();
    let mentioned = mentioned_people(&context).await?;
    let mut people: BTreeSet<PersonId> = kinds.keys().chain(&mentioned).copied().collect();
    people.retain(|person| Some(*person) != event.actor.person());

    people.iter().for_each(|person| context.loader.prefetch(keys::person(*person)));
    let mut deliveries = Vec::new();
    for person in people {
        let kind = kinds.get(&person).copied();
        if let Some(pending) = prepare(&mut context, person, kind, mentioned.contains(&person)).await? {
            deliveries.push(deliver(context.clone(), pending));
        }
    }
    stream::iter(deliveries).buffer_unordered(DELIVERED_AT_ONCE).try_collect().await
}

/// Nobody is notified of spam. A new ticket that auto-assignment has given out is announced by that assignment.
fn is_superseded(event: &Event, ticket: &Ticket) -> bool {
    let was_unassigned =
        event.details.kind == EventKind::TicketCreated && event.details.audience.assignee.is_none();
    ticket.spam.is_some() || (was_unassigned && ticket.automation.is_auto_assigned)
}

/// Checks the person's rights as they are now. `kind` is why they are a recipient, apart from a mention.
async fn prepare(
    context: &mut EventContext<'_>,
    person: PersonId,
    kind: Option<EventKind>,
    is_mentioned: bool,
) -> Result<Option<PendingNotification>> {
    let EventContext { worker, event, company, ticket, ref mut loader, .. } = *context;
    let stored_person = loader.get(keys::person(person)).await?;
    let stored_company = loader.get(keys::company(company)).await?;
    let Some(access) = worker.system.access_of(stored_person, stored_company) else { return Ok(None) };
    let authorized = access.ticket(loader.get(keys::ticket(ticket)).await?).ok();
    let is_staff_view = authorized.as_ref().is_some_and(|ticket| ticket.is_staff_view());
    let kind = match (authorized, kind) {
        _ if is_staff_view && is_mentioned => EventKind::TicketMentioned,
        (Some(ticket), Some(kind)) if ticket.shows_event(&event.details) => kind,
        // A removed collaborator may have lost access to the ticket by that very event.
        (None, Some(kind @ EventKind::CollaboratorRemoved)) if access.is_staff() => kind,
        _ => return Ok(None),
    };
    let recipient = loader.get(keys::person(person)).await?.map(|person| worker.system.open(person));
    let notification = Notification::new(event, person, kind, company, ticket);
    let sends_email = is_staff_view && recipient.is_some_and(|person| !person.mutes_mail);
    Ok(Some(PendingNotification { notification, sends_email }))
}

async fn deliver(mut context: EventContext<'_>, pending: PendingNotification) -> Result<()> {
    let worker = context.worker;
    let is_new = worker.table.save_notification(worker.system, &pending.notification).await?;
    if is_new {
        push_notification(&context, &pending.notification).await?;
    }
    if pending.sends_email {
        queue_email(&mut context, &pending.notification).await?;
    }
    Ok(())
}

/// A failed email causes no further email. A requester already gets a customer's email for replies and
/// status. A change of status that came with a reply needs no email beside the reply's.
async fn queue_email(context: &mut EventContext<'_>, notification: &Notification) -> Result<()> {
    let event = context.event;
    let Notification { person, kind, ticket, .. } = *notification;
    let gets_customer_email = event.details.audience.requester == Some(person)
        && matches!(kind, EventKind::TicketReplied | EventKind::TicketStatusChanged);
    let comment = if let Some(TicketPart::Comment(id)) = event.details.part { Some(id) } else { None };
    let came_with_reply = kind == EventKind::TicketStatusChanged && comment.is_some();
    if gets_customer_email || came_with_reply || kind == EventKind::MailFailed {
        return Ok(());
    }
    let email = TicketEmail { ticket, to: person, trigger: Trigger::Notification(event.id, comment) };
    queue_ticket_email(context, email).await
}
