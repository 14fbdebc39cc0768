//! Events: one for each change, written with it. They are the audit log, a ticket's timeline and
//! the outbox from which every side effect follows.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use uuid::Uuid;

use crate::company::Company;
use crate::conversation::{Attachment, Comment, Visibility};
use crate::directory::Entry;
use crate::id::{AttachmentId, CommentId, CompanyId, EventId, InvitationId, PersonId, TicketId};
use crate::is_default;
use crate::link::Invitation;
use crate::person::{Person, Role};
use crate::text::shorten;
use crate::ticket::Ticket;
use crate::time::Time;

/// An event keeps this many characters of a changed text, so that it stays small.
const QUOTED_CHARS: usize = 500;
const QUOTED_ITEMS: usize = 100;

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
        TicketReplied = "ticket.replied",
        TicketNoteAdded = "ticket.note_added",
        CommentUpdated = "comment.updated",
        CommentDeleted = "comment.deleted",
        AttachmentAnnounced = "attachment.announced",
        AttachmentAdded = "attachment.added",
        AttachmentDeleted = "attachment.deleted",
        IssueTypeCreated = "issue_type.created",
        IssueTypeUpdated = "issue_type.updated",
        FieldCreated = "field_definition.created",
        FieldUpdated = "field_definition.updated",
        FieldDeleted = "field_definition.deleted",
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
    /// Something in the company's directory.
    Entry(Uuid),
}

/// The part of a ticket that a change was made to.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Part {
    Comment(CommentId),
    Attachment(AttachmentId),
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
    pub part: Option<Part>,
    /// Who sees it on the ticket's timeline.
    #[serde(default, skip_serializing_if = "is_default")]
    pub visibility: Visibility,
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
        Self { kind, company, subject, part: None, visibility: Visibility::Public, changes: Vec::new() }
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

    /// A comment's later fate is for staff only, since its record quotes text that was taken back.
    pub fn to_comment(kind: EventKind, comment: &Comment) -> Self {
        let visibility =
            if kind == EventKind::TicketReplied { Visibility::Public } else { Visibility::Internal };
        Self {
            part: Some(Part::Comment(comment.id)),
            visibility,
            ..Self::new(kind, Some(comment.company), Subject::Ticket(comment.ticket))
        }
    }

    pub fn to_attachment(kind: EventKind, file: &Attachment) -> Self {
        let name = Value::from(file.filename.as_str());
        let (from, to) =
            if kind == EventKind::AttachmentDeleted { (name, Value::Null) } else { (Value::Null, name) };
        Self {
            part: Some(Part::Attachment(file.id)),
            visibility: if file.complete { file.visibility } else { Visibility::Internal },
            changes: vec![FieldChange { field: "filename".to_owned(), from, to }],
            ..Self::new(kind, Some(file.company), Subject::Ticket(file.ticket))
        }
    }

    pub fn to_entry<T: Entry>(
        kind: EventKind,
        company: CompanyId,
        id: Uuid,
        before: Option<&T>,
        after: Option<&T>,
    ) -> Self {
        Self::new(kind, Some(company), Subject::Entry(id)).comparing::<T>(json!(before), json!(after))
    }

    /// Notes an assignee, since that is where the history of assignments starts.
    pub fn ticket_filed(ticket: &Ticket) -> Self {
        Self::to_ticket(EventKind::TicketCreated, ticket)
            .between(&Ticket { assignee: None, ..ticket.clone() }, ticket)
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
        self.comparing::<T>(json!(before), json!(after))
    }

    fn comparing<T: Audited>(self, before: Value, after: Value) -> Self {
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
        Value::Array(items) => items.iter().take(QUOTED_ITEMS).map(quote).collect(),
        Value::Object(fields) => fields.iter().map(|(name, value)| (name.clone(), quote(value))).collect(),
        other => other.clone(),
    }
}
