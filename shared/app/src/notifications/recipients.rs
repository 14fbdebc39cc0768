//! Choosing who is notified of an event.
//!
//! An event that calls for action always reaches the staff who are *responsible* for the ticket: its
//! assignee, or else its department, or else the admins.

use deskless_domain::automation::rules::{NotifyGroup, NotifyTarget};
use deskless_domain::companies::config::department::DepartmentRole;
use deskless_domain::events::{Event, EventKind, FieldChange, FieldName, NewEvent, TicketPart};
use deskless_domain::id::PersonId;
use deskless_domain::identity::person::{Person, Role};
use deskless_domain::tickets::Status;
use deskless_store::{keys, lists};

use crate::Result;
use crate::context::EventContext;

/// Each recipient, with the kind of their notification. If a person is listed twice, the later entry counts.
pub(super) async fn recipients(context: &mut EventContext<'_>) -> Result<Vec<(PersonId, EventKind)>> {
    let event = context.event;
    let details = &event.details;
    let audience = &event.details.audience;
    let mut people = match details.kind {
        EventKind::TicketImported => return Ok(Vec::new()),
        EventKind::RuleNotified => named_by_rules(context).await?,
        _ => followers(details),
    };
    if calls_for_action(event) {
        // These people are read later in any case. Prefetching them now shares a round trip with the
        // assignee.
        people.iter().for_each(|person| context.loader.prefetch(keys::person(*person)));
        people.extend(responsible_staff(context).await?);
    }
    let new_assignee = audience.assignee.filter(|_| details.change(FieldName::Assignee).is_some());
    let assigned = new_assignee.map(|agent| (agent, EventKind::TicketAssigned));
    Ok(people.into_iter().map(|person| (person, details.kind)).chain(assigned).collect())
}

async fn responsible_staff(context: &mut EventContext<'_>) -> Result<Vec<PersonId>> {
    let EventContext { worker, event, company, ref mut loader, .. } = *context;
    let details = &event.details;
    let audience = &details.audience;
    // A ticket can still name an assignee who was deactivated or has left, until a job unassigns them.
    if let Some(assignee) = audience.assignee
        && let Some(person) = loader.get(keys::person(assignee)).await?
        && worker.system.open(person).is_active_staff_of(company)
    {
        return Ok(vec![assignee]);
    }
    let staff = active_staff(context).await?;
    let is_alarm =
        matches!(details.kind, EventKind::SlaWarning | EventKind::SlaBreached | EventKind::MailFailed);
    let is_in_department = |person: &Person| {
        let membership = audience.department.and_then(|department| person.membership(department));
        membership.is_some_and(|membership| !is_alarm || membership.role == DepartmentRole::Head)
    };
    let is_admin = |person: &Person| person.role >= Role::Admin;
    let collaborates = |person: &Person| audience.collaborators.contains(&person.id);
    let staff_where = |test: &dyn Fn(&Person) -> bool| -> Vec<PersonId> {
        staff.iter().filter(|person| test(person)).map(|person| person.id).collect()
    };
    // A collaborator is responsible only if they are an admin, and there is no other admin.
    let choices = [
        staff_where(&|person| is_in_department(person) && !collaborates(person)),
        staff_where(&|person| is_admin(person) && !collaborates(person)),
        staff_where(&is_admin),
    ];
    Ok(choices.into_iter().find(|people| !people.is_empty()).unwrap_or_default())
}

/// The staff whom rules ask to notify. If there are none, as when a department has no head, the admins stand in.
async fn named_by_rules(context: &EventContext<'_>) -> Result<Vec<PersonId>> {
    let details = &context.event.details;
    let audience = &details.audience;
    let targets: Vec<NotifyTarget> =
        details.change(FieldName::Notify).and_then(FieldChange::new_value).unwrap_or_default();
    let includes = |target: &NotifyTarget, person: &Person| {
        let membership = audience.department.and_then(|department| person.membership(department));
        match target {
            NotifyTarget::Person(named) => named.matches(person.id),
            NotifyTarget::Group(NotifyGroup::Assignee) => audience.assignee == Some(person.id),
            NotifyTarget::Group(NotifyGroup::Department) => membership.is_some(),
            NotifyTarget::Group(NotifyGroup::DepartmentHeads) => {
                membership.is_some_and(|it| it.role == DepartmentRole::Head)
            }
            NotifyTarget::Group(NotifyGroup::Admins) => person.role >= Role::Admin,
        }
    };
    let staff = active_staff(context).await?;
    let members_of = |targets: &[NotifyTarget]| -> Vec<PersonId> {
        let is_named = |person: &&Person| targets.iter().any(|target| includes(target, person));
        staff.iter().filter(is_named).map(|person| person.id).collect()
    };
    let named = members_of(&targets);
    Ok(if named.is_empty() { members_of(&[NotifyTarget::Group(NotifyGroup::Admins)]) } else { named })
}

async fn active_staff(context: &EventContext<'_>) -> Result<Vec<Person>> {
    let EventContext { worker, company, cache, .. } = *context;
    let open = |person| Some(worker.system.open(person)).filter(Person::is_active);
    let read = async { Ok(worker.table.all_mapped(&lists::staff(company), open).await?) };
    cache.active_staff.get_or_read(company, read).await
}

/// The people who are notified of the event because they take part in the ticket.
fn followers(details: &NewEvent) -> Vec<PersonId> {
    let audience = &details.audience;
    let staff = audience.assignee.into_iter().chain(audience.collaborators.iter().copied());
    match (details.kind, details.part) {
        (EventKind::TicketReplied, _) if details.is_by_rule() => audience.requester.into_iter().collect(),
        (EventKind::TicketStatusChanged | EventKind::TicketReplied, _) => {
            staff.chain(audience.requester).collect()
        }
        (EventKind::TicketAssigned | EventKind::TicketNoteAdded | EventKind::TicketMerged, _) => {
            staff.collect()
        }
        // A collaborator who is removed because they became the assignee is notified only of the assignment.
        (_, Some(TicketPart::Collaborator(person))) if audience.assignee != Some(person) => vec![person],
        _ => Vec::new(),
    }
}

/// True for a new ticket, an SLA alarm or a failed email, and for a message or reopening from outside the
/// staff.
fn calls_for_action(event: &Event) -> bool {
    let details = &event.details;
    let is_from_outside = event.actor.person().is_none_or(|actor| details.audience.has_customer(actor));
    match details.kind {
        EventKind::TicketCreated | EventKind::SlaWarning | EventKind::SlaBreached | EventKind::MailFailed => {
            true
        }
        EventKind::TicketReplied => is_from_outside && !details.is_by_rule(),
        EventKind::TicketNoteAdded => is_from_outside || details.change(FieldName::SentBy).is_some(),
        EventKind::TicketStatusChanged => {
            is_from_outside && details.status_change().is_some_and(|(_, to)| to == Status::Open)
        }
        _ => false,
    }
}
