//! How each kind of change is described.

use std::collections::BTreeSet;

use serde_json::{Value, json};
use uuid::Uuid;

use super::{Audited, EventKind, FieldChange, Happening, Part, Subject};
use crate::api_key::ApiKey;
use crate::company::Company;
use crate::conversation::{Attachment, Comment, Visibility};
use crate::id::{CompanyId, PersonId};
use crate::link::Invitation;
use crate::mail::SetAside;
use crate::notification::Audience;
use crate::person::Person;
use crate::sla::{Alarm, Goal};
use crate::text::shorten;
use crate::ticket::Ticket;

/// An event keeps this much of a changed text or list, so that it stays small.
const QUOTED_CHARS: usize = 500;
const QUOTED_ITEMS: usize = 100;

impl Happening {
    fn new(kind: EventKind, company: Option<CompanyId>, subject: Subject) -> Self {
        Self {
            kind,
            company,
            subject,
            part: None,
            visibility: Visibility::Public,
            audience: Audience::default(),
            changes: Vec::new(),
        }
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

    /// A person's edit. A move is told to each company apart, so that neither learns of the other.
    pub fn person_edit(before: &Person, after: &Person) -> Vec<Self> {
        if before.company == after.company {
            let kind = if after.is_deleted() { EventKind::PersonDeleted } else { EventKind::PersonUpdated };
            let edit = Self::to_person(kind, after).between(before, after);
            // The same new address, asked for with another sign-in, needs another link.
            let is_asked_again = before.pending_email == after.pending_email
                && before.pending_email_by != after.pending_email_by;
            return vec![if is_asked_again { edit.noting("pending_email", (), ()) } else { edit }];
        }
        let [outside_before, outside_after] = [before, after].map(|person| {
            let mut outside = person.clone();
            outside.free();
            outside
        });
        let left = Self::to_person(EventKind::PersonLeft, before).between(before, &outside_after);
        let joined = Self::to_person(EventKind::PersonJoined, after).between(&outside_before, after);
        [left, joined].into_iter().filter(|happening| happening.company.is_some()).collect()
    }

    pub fn to_invitation(kind: EventKind, invitation: &Invitation) -> Self {
        Self::new(kind, Some(invitation.company), Subject::Invitation(invitation.id)).noting(
            "role",
            (),
            invitation.role,
        )
    }

    pub fn to_entry<T: Audited>(
        kind: EventKind,
        company: CompanyId,
        id: Uuid,
        before: Option<&T>,
        after: Option<&T>,
    ) -> Self {
        Self::new(kind, Some(company), Subject::Entry(id)).comparing::<T>(&json!(before), &json!(after))
    }

    pub fn to_api_key(kind: EventKind, key: &ApiKey) -> Self {
        let told = Self::new(kind, Some(key.company), Subject::Entry(key.id.uuid()));
        told.noting("name", (), &key.name).noting("role", (), key.role).noting("read_only", (), key.read_only)
    }

    pub fn to_mail(kind: EventKind, mail: &SetAside) -> Self {
        Self::new(kind, Some(mail.company), Subject::Mail(mail.id)).noting("reason", (), mail.reason)
    }

    fn to_ticket(kind: EventKind, ticket: &Ticket) -> Self {
        Self { audience: ticket.into(), ..Self::new(kind, Some(ticket.company), Subject::Ticket(ticket.id)) }
    }

    /// Notes an assignee, since that is where the history of assignments starts.
    pub fn ticket_filed(ticket: &Ticket) -> Self {
        Self::to_ticket(EventKind::TicketCreated, ticket)
            .between(&Ticket { assignee: None, ..ticket.clone() }, ticket)
    }

    pub fn ticket_imported(ticket: &Ticket) -> Self {
        Self::to_ticket(EventKind::TicketImported, ticket)
    }

    pub fn ticket_deleted(ticket: &Ticket) -> Self {
        let mut deleted = Self::to_ticket(EventKind::TicketDeleted, ticket).noting("title", (), ());
        deleted.audience.public_id = Some(ticket.public_id);
        deleted
    }

    /// A ticket's edit, named after its weightiest part, and an event for each collaborator who came or went.
    pub fn ticket_edit(before: &Ticket, after: &Ticket) -> Vec<Self> {
        let kind = if before.status != after.status {
            EventKind::TicketStatusChanged
        } else if before.assignee != after.assignee {
            EventKind::TicketAssigned
        } else {
            EventKind::TicketUpdated
        };
        let mut told = vec![Self::to_ticket(kind, after).between(before, after)];
        told.retain(|edit| !edit.changes.is_empty());
        for (kind, with, without) in
            [(EventKind::CollaboratorRemoved, before, after), (EventKind::CollaboratorAdded, after, before)]
        {
            let people = with
                .collaborators
                .iter()
                .map(|collaborator| collaborator.person)
                .filter(|person| without.collaborator(*person).is_none());
            told.extend(people.map(|person| Self {
                part: Some(Part::Collaborator(person)),
                ..Self::to_ticket(kind, after)
            }));
        }
        told
    }

    pub fn alarm(ticket: &Ticket, goal: Goal, alarm: Alarm) -> Self {
        let kind = if alarm == Alarm::Warning { EventKind::SlaWarning } else { EventKind::SlaBreached };
        Self {
            visibility: Visibility::Internal,
            ..Self::to_ticket(kind, ticket).noting(goal.as_str(), (), alarm)
        }
    }

    /// Background work changed something of the ticket's. Only staff are told, and not its values.
    pub fn field_rewritten(ticket: &Ticket, field: &str) -> Self {
        Self {
            visibility: Visibility::Internal,
            ..Self::to_ticket(EventKind::TicketUpdated, ticket).noting(field, (), ())
        }
    }

    /// A comment's later fate is for staff only, since its record quotes text that was taken back.
    pub fn to_comment(kind: EventKind, ticket: &Ticket, comment: &Comment) -> Self {
        let visibility =
            if kind == EventKind::TicketReplied { Visibility::Public } else { Visibility::Internal };
        Self { part: Some(Part::Comment(comment.id)), visibility, ..Self::to_ticket(kind, ticket) }
    }

    pub fn to_attachment(kind: EventKind, ticket: &Ticket, file: &Attachment) -> Self {
        let visibility = if file.complete { file.visibility } else { Visibility::Internal };
        let told =
            Self { part: Some(Part::Attachment(file.id)), visibility, ..Self::to_ticket(kind, ticket) };
        if kind == EventKind::AttachmentDeleted {
            told.noting("filename", &file.filename, ())
        } else {
            told.noting("filename", (), &file.filename)
        }
    }

    pub fn noting(mut self, field: &str, from: impl serde::Serialize, to: impl serde::Serialize) -> Self {
        self.changes.push(FieldChange {
            field: field.to_owned(),
            from: quote(&json!(from)),
            to: quote(&json!(to)),
        });
        self
    }

    /// Records every field in which `after` differs from `before`.
    pub fn between<T: Audited>(self, before: &T, after: &T) -> Self {
        self.comparing::<T>(&json!(before), &json!(after))
    }

    fn comparing<T: Audited>(self, before: &Value, after: &Value) -> Self {
        let fields: BTreeSet<&str> = [before, after]
            .into_iter()
            .filter_map(Value::as_object)
            .flat_map(|o| o.keys())
            .map(String::as_str)
            .collect();
        let recorded =
            |field: &&str| !["version", "updated_at"].contains(field) && !T::UNRECORDED.contains(field);
        fields.into_iter().filter(recorded).filter(|field| before[field] != after[field]).fold(
            self,
            |told, field| {
                if T::NAMED_ONLY.contains(&field) {
                    told.noting(field, (), ())
                } else {
                    told.noting(field, &before[field], &after[field])
                }
            },
        )
    }
}

/// `value` as an event keeps it.
pub fn quote(value: &Value) -> Value {
    match value {
        Value::String(text) => shorten(text, QUOTED_CHARS).into(),
        Value::Array(items) => items.iter().take(QUOTED_ITEMS).map(quote).collect(),
        Value::Object(fields) => fields.iter().map(|(name, value)| (name.clone(), quote(value))).collect(),
        other => other.clone(),
    }
}
