//! Events: the record of every change.
//!
//! An event is written in the same transaction as its change. The stored events are the audit log and each
//! ticket's timeline. They are also the outbox: the table's stream delivers them to the code that runs side
//! effects.
//!
//! - A [`NewEvent`] is what a use case builds. Committing it adds an id, an actor and a time, which makes it
//!   an [`Event`].
//! - The *actor* ([`Actor`]) is who made the change.
//! - The *subject* ([`Subject`]) is the record that changed. For a ticket, a [`TicketPart`] can narrow that
//!   to one comment, attachment or collaborator.
//! - The *changes* ([`FieldChange`]) are the old and new values of each field.
//! - The *audience* ([`Audience`]) is who was involved in the ticket at the time.
//!
//! For example, resolving a ticket writes one `ticket.status_changed` event. Its subject is the ticket, and
//! it has a change of `status` from `open` to `resolved`.

mod changes;
mod constructors;
mod kind;

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use uuid::Uuid;

use crate::id::{
    ApiKeyId, AttachmentId, CommentId, CompanyId, EventId, InvitationId, MailId, PersonId, TicketId,
};
use crate::notifications::Audience;
use crate::tickets::Status;
use crate::tickets::conversation::Visibility;
use crate::time::Time;
use crate::{SourceItem, is_default};

pub use changes::{FieldChange, FieldName};
pub use constructors::truncate_value;
pub use kind::EventKind;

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

/// The record that was changed.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Subject {
    Company(CompanyId),
    Person(PersonId),
    Invitation(InvitationId),
    Ticket(TicketId),
    /// A config resource, a view, a macro, a rule, an article or its category, an API key, a webhook, a suppression,
    /// an import or an identity provider.
    #[serde(rename = "entry")]
    Config(Uuid),
    Mail(MailId),
}

/// The part of a ticket that was changed.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum TicketPart {
    Comment(CommentId),
    Attachment(AttachmentId),
    Collaborator(PersonId),
}

/// An event as a use case describes it. Committing adds its id, actor and time.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct NewEvent {
    pub kind: EventKind,
    /// The company whose audit log contains this event. It is `None` only for a person's own history.
    #[serde(default, skip_serializing_if = "is_default")]
    pub company: Option<CompanyId>,
    pub subject: Subject,
    #[serde(default, skip_serializing_if = "is_default")]
    pub part: Option<TicketPart>,
    /// Who sees it on the ticket's timeline.
    #[serde(default, skip_serializing_if = "is_default")]
    pub visibility: Visibility,
    #[serde(default, skip_serializing_if = "is_default")]
    pub audience: Audience,
    #[serde(default, skip_serializing_if = "is_default")]
    pub changes: Vec<FieldChange>,
    /// A quiet event causes no notification and no email. Sockets and webhooks still get it.
    #[serde(default, skip_serializing_if = "is_default")]
    pub is_quiet: bool,
    /// Makes Deskless the actor, for what it adds to someone's change.
    #[serde(skip)]
    pub is_by_system: bool,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Event {
    pub id: EventId,
    /// Increases each time text is redacted from the event. Nothing else modifies an event.
    #[serde(default, skip_serializing_if = "is_default")]
    pub version: u64,
    #[serde(skip)]
    pub source: SourceItem,
    pub at: Time,
    pub actor: Actor,
    /// The API key that the actor used, if any.
    #[serde(default, skip_serializing_if = "is_default")]
    pub api_key: Option<ApiKeyId>,
    #[serde(flatten)]
    pub details: NewEvent,
}

impl NewEvent {
    pub fn change(&self, field: FieldName) -> Option<&FieldChange> {
        self.changes.iter().find(|change| change.field == field)
    }

    pub fn is_by_rule(&self) -> bool {
        self.change(FieldName::Rules).is_some()
    }

    /// The ticket's status before and after, if the event changed it.
    pub fn status_change(&self) -> Option<(Status, Status)> {
        let change = self.change(FieldName::Status)?;
        change.old_value().zip(change.new_value())
    }

    /// Whether the event took its ticket from an unfinished status to a finished one.
    pub fn finishes_ticket(&self) -> bool {
        self.status_change().is_some_and(|(from, to)| !from.is_finished() && to.is_finished())
    }

    /// The changes that may quote what someone wrote.
    pub fn text_changes_mut(&mut self) -> impl Iterator<Item = &mut FieldChange> {
        let is_alarm = matches!(self.kind, EventKind::SlaWarning | EventKind::SlaBreached);
        self.changes.iter_mut().filter(move |change| !is_alarm && change.field.may_hold_text())
    }

    /// The types under which subscribers receive this event. An edit that changes both the status and the
    /// assignee has two.
    pub fn kinds(&self) -> impl Iterator<Item = EventKind> {
        let assigned_too =
            self.kind == EventKind::TicketStatusChanged && self.change(FieldName::Assignee).is_some();
        [self.kind].into_iter().chain(assigned_too.then_some(EventKind::TicketAssigned))
    }
}

/// A record whose edits are logged field by field.
pub trait Audited: Serialize {
    /// Secrets and personal data. The log records that these changed, but never their values.
    const REDACTED_FIELDS: &[&str] = &[];
    /// Internal fields that the log leaves out.
    const IGNORED_FIELDS: &[&str] = &[];
}

impl Event {
    /// The payload that subscribers receive for a ticket event. It reveals nothing that they could not fetch.
    pub fn payload(&self, company: CompanyId, ticket: TicketId) -> Value {
        let mut payload = json!({"event_id": self.id, "ticket_id": ticket, "company_id": company, "actor_id": self.actor.person()});
        match self.details.part {
            Some(TicketPart::Comment(id)) => payload["comment_id"] = json!(id),
            Some(TicketPart::Attachment(id)) => payload["attachment_id"] = json!(id),
            Some(TicketPart::Collaborator(id)) => payload["user_id"] = json!(id),
            None => {}
        }
        payload
    }

    /// Every person whom this event refers to.
    pub fn people(&self) -> impl Iterator<Item = PersonId> {
        let subject = match (self.details.subject, self.details.part) {
            (Subject::Person(person), _) | (_, Some(TicketPart::Collaborator(person))) => Some(person),
            _ => None,
        };
        let changes = self.details.changes.iter().filter(|change| change.field.holds_person());
        let values = changes.flat_map(|change| [&change.from, &change.to]);
        let in_changes = values.filter_map(|value| PersonId::deserialize(value).ok());
        self.actor.person().into_iter().chain(subject).chain(in_changes)
    }
}
