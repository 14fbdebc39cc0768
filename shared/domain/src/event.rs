//! Events: one for each change, written with it. They are the audit log, a ticket's timeline and
//! the outbox from which every side effect follows.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::company::Company;
use crate::id::{CompanyId, EventId, InvitationId, PersonId, TicketId};
use crate::is_default;
use crate::link::Invitation;
use crate::person::{Person, Role};
use crate::text::shorten;
use crate::ticket::Ticket;
use crate::time::Time;

/// An event keeps this many characters of a changed text, so that it stays small.
const QUOTED_CHARS: usize = 500;

choice! {
    EventKind {
        CompanyFounded = "company.founded",
        CompanyUpdated = "company.updated",
        CompanyDeleted = "company.deleted",
        PersonCreated = "person.created",
        PersonUpdated = "person.updated",
        PersonJoined = "person.joined",
        PersonLeft = "person.left",
        PersonDeleted = "person.deleted",
        PersonErased = "person.erased",
        SignedIn = "person.signed_in",
        SignedOut = "person.signed_out",
        PasswordResetRequested = "person.password_reset_requested",
        SignInLinkRequested = "person.sign_in_link_requested",
        InvitationCreated = "invitation.created",
        InvitationAccepted = "invitation.accepted",
        InvitationDeleted = "invitation.deleted",
        TicketCreated = "ticket.created",
        TicketUpdated = "ticket.updated",
        TicketAssigned = "ticket.assigned",
        TicketStatusChanged = "ticket.status_changed",
        TicketDeleted = "ticket.deleted",
    }
}

/// Who made a change.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Actor {
    Person(PersonId),
    Anonymous,
    /// Background work, or an operator's command.
    System,
}

impl Actor {
    pub fn person(self) -> Option<PersonId> {
        match self {
            Self::Person(id) => Some(id),
            Self::Anonymous | Self::System => None,
        }
    }
}

/// What a change was made to.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Subject {
    Company(CompanyId),
    Person(PersonId),
    Invitation(InvitationId),
    Ticket(TicketId),
}

/// An event as a use case describes it. Committing adds its id, actor and time.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Happening {
    pub kind: EventKind,
    /// The company whose log this belongs in. Only a person's own events have none.
    #[serde(default, skip_serializing_if = "is_default")]
    pub company: Option<CompanyId>,
    pub subject: Subject,
    #[serde(default, skip_serializing_if = "is_default")]
    pub changes: Vec<FieldChange>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Event {
    pub id: EventId,
    pub at: Time,
    pub actor: Actor,
    #[serde(flatten)]
    pub what: Happening,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct FieldChange {
    pub field: String,
    #[serde(default, skip_serializing_if = "is_default")]
    pub from: Value,
    #[serde(default, skip_serializing_if = "is_default")]
    pub to: Value,
}

impl Happening {
    fn new(kind: EventKind, company: Option<CompanyId>, subject: Subject) -> Self {
        Self { kind, company, subject, changes: Vec::new() }
    }

    pub fn to_company(kind: EventKind, company: &Company) -> Self {
        Self::new(kind, Some(company.id), Subject::Company(company.id))
    }

    pub fn to_person(kind: EventKind, person: &Person) -> Self {
        Self::new(kind, person.company, Subject::Person(person.id))
    }

    /// For the person's own history, and no company's log.
    pub fn personal(kind: EventKind, person: PersonId) -> Self {
        Self::new(kind, None, Subject::Person(person))
    }

    pub fn to_invitation(kind: EventKind, invitation: &Invitation) -> Self {
        let role =
            FieldChange { field: "role".to_owned(), from: Value::Null, to: invitation.role.as_str().into() };
        Self {
            changes: vec![role],
            ..Self::new(kind, Some(invitation.company), Subject::Invitation(invitation.id))
        }
    }

    pub fn to_ticket(kind: EventKind, ticket: &Ticket) -> Self {
        Self::new(kind, Some(ticket.company), Subject::Ticket(ticket.id))
    }

    /// A ticket's edit, named after its weightiest part.
    pub fn ticket_edit(before: &Ticket, after: &Ticket) -> Self {
        let kind = if before.status != after.status {
            EventKind::TicketStatusChanged
        } else if before.assignee != after.assignee {
            EventKind::TicketAssigned
        } else {
            EventKind::TicketUpdated
        };
        Self::to_ticket(kind, after).between(before, after)
    }

    /// A person's edit. A move is told to each company apart, so that neither learns of the other.
    pub fn person_edit(before: &Person, after: &Person) -> Vec<Self> {
        if before.company == after.company {
            let kind = if after.is_deleted() { EventKind::PersonDeleted } else { EventKind::PersonUpdated };
            return vec![Self::to_person(kind, after).between(before, after)];
        }
        let outside = |person: &Person| Person { company: None, role: Role::User, ..person.clone() };
        let left = Self::to_person(EventKind::PersonLeft, before).between(before, &outside(after));
        let joined = Self::to_person(EventKind::PersonJoined, after).between(&outside(before), after);
        [left, joined].into_iter().filter(|happening| happening.company.is_some()).collect()
    }

    /// Records every field in which `after` differs from `before`.
    pub fn between<T: Audited>(self, before: &T, after: &T) -> Self {
        let [before, after] = [before, after].map(|record| serde_json::json!(record));
        let fields: BTreeSet<&str> = [&before, &after]
            .into_iter()
            .filter_map(Value::as_object)
            .flat_map(|o| o.keys())
            .map(String::as_str)
            .collect();
        let recorded =
            |field: &&str| !["version", "updated_at"].contains(field) && !T::UNRECORDED.contains(field);
        let changes =
            fields.into_iter().filter(recorded).filter(|field| before[field] != after[field]).map(|field| {
                let show = |record: &Value| {
                    if T::NAMED_ONLY.contains(&field) { Value::Null } else { quote(&record[field]) }
                };
                FieldChange { field: field.to_owned(), from: show(&before), to: show(&after) }
            });
        Self { changes: changes.collect(), ..self }
    }

    pub fn change(&self, field: &str) -> Option<&FieldChange> {
        self.changes.iter().find(|change| change.field == field)
    }
}

/// A record whose edits are logged field by field.
pub trait Audited: Serialize {
    /// Secrets and personal data: the log says that they changed, and never holds the values.
    const NAMED_ONLY: &[&str] = &[];
    /// Bookkeeping that the log leaves out.
    const UNRECORDED: &[&str] = &[];
}

fn quote(value: &Value) -> Value {
    match value {
        Value::String(text) => shorten(text, QUOTED_CHARS).into(),
        Value::Array(items) => items.iter().map(quote).collect(),
        Value::Object(fields) => fields.iter().map(|(name, value)| (name.clone(), quote(value))).collect(),
        other => other.clone(),
    }
}
