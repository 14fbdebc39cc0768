//! An event, as a ticket's timeline and the audit log show it.

use deskless_app::tickets::WithConfig;
use deskless_domain::companies::config::CompanyConfig;
use deskless_domain::events;
use deskless_domain::events::{EventKind, FieldChange, FieldName, Subject, TicketPart};
use deskless_domain::id::{PersonId, TicketId};
use deskless_domain::time::Time;
use serde::Serialize;
use serde_json::Value;
use utoipa::ToSchema;
use uuid::Uuid;

#[derive(Serialize, ToSchema)]
pub struct Event {
    id: Uuid,
    #[serde(rename = "type")]
    kind: EventKind,
    /// Null for an anonymous caller and for background work. An event that rules caused has a change called `rules`, with their names.
    actor_id: Option<Uuid>,
    ticket_id: Option<Uuid>,
    ticket_number: Option<u64>,
    /// What was changed: the comment, file or collaborator on a ticket, or else the ticket, person, company or entry.
    subject_id: Uuid,
    changes: Vec<Change>,
    created_at: Time,
}

/// Long text is cut. For secrets and personal data, both values are null.
#[derive(Serialize, ToSchema)]
pub struct Change {
    field: String,
    from: Value,
    to: Value,
}

impl From<WithConfig<events::Event>> for Event {
    fn from(WithConfig { record, config }: WithConfig<events::Event>) -> Self {
        let events::Event { id, at, actor, details: event, .. } = record;
        let subject_id = match (event.part, event.subject) {
            (Some(TicketPart::Comment(id)), _) => id.uuid(),
            (Some(TicketPart::Attachment(id)), _) => id.uuid(),
            (Some(TicketPart::Collaborator(id)), _) => id.uuid(),
            (None, Subject::Company(id)) => id.uuid(),
            (None, Subject::Person(id)) => id.uuid(),
            (None, Subject::Invitation(id)) => id.uuid(),
            (None, Subject::Ticket(id)) => id.uuid(),
            (None, Subject::Config(id)) => id,
            (None, Subject::Mail(id)) => id.uuid(),
        };
        let ticket = if let Subject::Ticket(id) = event.subject { Some(id) } else { None };
        Self {
            id: id.uuid(),
            kind: event.kind,
            actor_id: actor.person().map(PersonId::uuid),
            ticket_id: ticket.map(TicketId::uuid),
            ticket_number: ticket.map(TicketId::number),
            subject_id,
            changes: event.changes.into_iter().map(|change| to_wire_change(change, &config)).collect(),
            created_at: at,
        }
    }
}

/// Converts a stored change to its v1 form. Issue types and custom fields appear by key and not by id.
pub fn to_wire_change(FieldChange { field, from, to }: FieldChange, config: &CompanyConfig) -> Change {
    let [from, to] = [from, to].map(|value| match field {
        FieldName::IssueType => {
            let kind = value.as_str().and_then(|id| config.issue_type_named(id));
            kind.map_or(value.clone(), |kind| kind.key.as_str().into())
        }
        FieldName::CustomFields => {
            config.values_by_key(&serde_json::from_value(value).unwrap_or_default()).into()
        }
        _ => value,
    });
    Change { field: name_in_v1(&field).to_owned(), from, to }
}

/// Some fields have another name in the v1 API than in storage.
fn name_in_v1(field: &FieldName) -> &str {
    match field {
        FieldName::Participants => "participant_ids",
        FieldName::FollowedBy => "follow_up_id",
        FieldName::MergedInto => "merged_into_id",
        FieldName::MergedFrom => "merged_ticket_id",
        FieldName::SplitFrom => "split_from_id",
        FieldName::SplitInto => "split_ticket_id",
        FieldName::Mailbox => "mail_name",
        FieldName::Department => "department_id",
        FieldName::DefaultDepartment => "default_department_id",
        FieldName::Hours => "business_hours",
        FieldName::Assignee => "current_assignee_id",
        FieldName::Requester => "requester_id",
        FieldName::Company => "company_id",
        FieldName::Owner => "owner_id",
        FieldName::Choices => "enum_options",
        FieldName::Indexed => "is_indexed",
        FieldName::AccountStatus => "status",
        FieldName::BodyFormat => "format",
        other => other.as_str(),
    }
}
