//! The constructors that build a [`NewEvent`] for each kind of change.

use std::collections::BTreeSet;

use serde_json::{Value, json};
use uuid::Uuid;

use super::{Audited, EventKind, FieldChange, FieldName, NewEvent, Subject, TicketPart};
use crate::articles::Article;
use crate::automation::macros::AutomationName;
use crate::companies::Company;
use crate::id::{AttachmentId, CompanyId, PersonId};
use crate::identity::api_key::ApiKey;
use crate::identity::email_link::Invitation;
use crate::identity::person::Person;
use crate::integrations::import::job::ImportJob;
use crate::mail::QuarantinedMail;
use crate::mail::suppression::Suppression;
use crate::notifications::Audience;
use crate::text::shorten;
use crate::tickets::Ticket;
use crate::tickets::conversation::{Attachment, Comment, Visibility};
use crate::tickets::sla::{Alarm, Goal};

/// An event stores at most this much of a changed text or list, so that it stays small.
const MAX_VALUE_CHARS: usize = 500;
const MAX_VALUE_ITEMS: usize = 100;

impl NewEvent {
    fn new(kind: EventKind, company: Option<CompanyId>, subject: Subject) -> Self {
        Self {
            kind,
            company,
            subject,
            part: None,
            visibility: Visibility::Public,
            audience: Audience::default(),
            changes: Vec::new(),
            is_quiet: false,
            is_by_system: false,
        }
    }

    pub fn for_company(kind: EventKind, company: &Company) -> Self {
        Self::new(kind, Some(company.id), Subject::Company(company.id))
    }

    pub fn for_person(kind: EventKind, person: &Person) -> Self {
        Self::new(kind, person.company, Subject::Person(person.id))
    }

    /// An event that goes in the person's own history and not in any company's audit log.
    pub fn for_own_history(kind: EventKind, person: PersonId) -> Self {
        Self::new(kind, None, Subject::Person(person))
    }

    /// The events for an edit to a person. A move between companies gives each company a separate event, so
    /// that neither learns about the other.
    pub fn person_edit(before: &Person, after: &Person) -> Vec<Self> {
        if before.company == after.company {
            let kind = if after.is_deleted() { EventKind::PersonDeleted } else { EventKind::PersonUpdated };
            let edit = Self::for_person(kind, after).with_diff(before, after);
            // The same new address was requested again with another credential, so it needs a new link.
            let is_asked_again = before.pending_email == after.pending_email
                && before.pending_email_by != after.pending_email_by;
            return vec![if is_asked_again {
                edit.with_change(FieldName::PendingEmail, (), ())
            } else {
                edit
            }];
        }
        let [outside_before, outside_after] = [before, after].map(|person| {
            let mut outside = person.clone();
            outside.leave_company();
            outside
        });
        let left = Self::for_person(EventKind::PersonLeft, before).with_diff(before, &outside_after);
        let joined = Self::for_person(EventKind::PersonJoined, after).with_diff(&outside_before, after);
        [left, joined].into_iter().filter(|event| event.company.is_some()).collect()
    }

    pub fn for_invitation(kind: EventKind, invitation: &Invitation) -> Self {
        Self::new(kind, Some(invitation.company), Subject::Invitation(invitation.id)).with_change(
            FieldName::Role,
            (),
            invitation.role,
        )
    }

    pub fn for_config<T: Audited>(
        kind: EventKind,
        company: CompanyId,
        id: Uuid,
        before: Option<&T>,
        after: Option<&T>,
    ) -> Self {
        Self::new(kind, Some(company), Subject::Config(id)).with_json_diff::<T>(&json!(before), &json!(after))
    }

    /// The event stores the files' ids, for the job that deletes unused files.
    pub fn for_article_files(kind: EventKind, article: &Article, files: &[AttachmentId]) -> Self {
        let event = Self::new(kind, Some(article.company), Subject::Config(article.id.uuid()));
        if files.is_empty() { event } else { event.with_change(FieldName::ArticleFiles, (), files) }
    }

    pub fn for_api_key(kind: EventKind, key: &ApiKey) -> Self {
        let event = Self::new(kind, Some(key.company), Subject::Config(key.id.uuid()));
        event
            .with_change(FieldName::Name, (), &key.name)
            .with_change(FieldName::Role, (), key.role)
            .with_change(FieldName::ReadOnly, (), key.read_only)
    }

    /// The event stores no file names, because a file name may name a customer.
    pub fn for_import(kind: EventKind, import: &ImportJob) -> Self {
        let event = Self::new(kind, Some(import.company), Subject::Config(import.id.uuid()));
        if import.state.is_running() { event.with_change(FieldName::Run, (), import.run) } else { event }
    }

    pub fn for_quarantined_mail(kind: EventKind, mail: &QuarantinedMail) -> Self {
        Self::new(kind, Some(mail.company), Subject::Mail(mail.id)).with_change(
            FieldName::Reason,
            (),
            mail.reason,
        )
    }

    pub fn for_suppression(kind: EventKind, suppression: &Suppression) -> Self {
        let event = Self::new(kind, Some(suppression.company), Subject::Config(suppression.id.uuid()));
        event.with_change(FieldName::Reason, (), suppression.reason)
    }

    fn for_ticket(kind: EventKind, ticket: &Ticket) -> Self {
        Self { audience: ticket.into(), ..Self::new(kind, Some(ticket.company), Subject::Ticket(ticket.id)) }
    }

    /// Records the assignee as a change, if there is one, because the history of assignments starts here.
    pub fn ticket_created(ticket: &Ticket) -> Self {
        let created = Self::for_ticket(EventKind::TicketCreated, ticket)
            .with_diff(&Ticket { assignee: None, ..ticket.clone() }, ticket);
        match (ticket.split_from, ticket.outbound) {
            (Some(original), _) => created.with_change(FieldName::SplitFrom, (), original),
            (None, Some(_)) => created.with_change(FieldName::Outbound, (), true),
            (None, None) => created,
        }
    }

    pub fn ticket_imported(ticket: &Ticket) -> Self {
        Self::for_ticket(EventKind::TicketImported, ticket)
    }

    pub fn ticket_deleted(ticket: &Ticket) -> Self {
        let mut deleted =
            Self::for_ticket(EventKind::TicketDeleted, ticket).with_change(FieldName::Title, (), ());
        deleted.audience.public_id = Some(ticket.public_id);
        match ticket.merged_into {
            Some(survivor) => deleted.with_change(FieldName::MergedInto, survivor, ()),
            None => deleted,
        }
    }

    /// The events for an edit to a ticket. The main event is named after the most important change: status,
    /// then assignee, then anything else. A rating gets an event too, and so does each added or removed
    /// collaborator.
    pub fn ticket_edit(before: &Ticket, after: &Ticket) -> Vec<Self> {
        let kind = if before.status != after.status {
            EventKind::TicketStatusChanged
        } else if before.assignee != after.assignee {
            EventKind::TicketAssigned
        } else {
            EventKind::TicketUpdated
        };
        let mut events = vec![Self::for_ticket(kind, after).with_diff(before, after)];
        events.retain(|edit| !edit.changes.is_empty());
        if before.satisfaction != after.satisfaction {
            let rated = Self::internal(EventKind::TicketRated, after);
            events.push(rated.with_change(FieldName::Satisfaction, before.score(), after.score()));
        }
        let removed = collaborators_not_on(before, after);
        events.extend(
            removed.map(|person| Self::for_collaborator(EventKind::CollaboratorRemoved, after, person)),
        );
        let added = collaborators_not_on(after, before);
        events
            .extend(added.map(|person| Self::for_collaborator(EventKind::CollaboratorAdded, after, person)));
        events
    }

    fn for_collaborator(kind: EventKind, ticket: &Ticket, person: PersonId) -> Self {
        Self { part: Some(TicketPart::Collaborator(person)), ..Self::for_ticket(kind, ticket) }
    }

    pub fn sla_alarm(ticket: &Ticket, goal: Goal, alarm: Alarm) -> Self {
        let kind = if alarm == Alarm::Warning { EventKind::SlaWarning } else { EventKind::SlaBreached };
        Self::internal(kind, ticket).with_change(goal.to_string().into(), (), alarm)
    }

    /// An event without changes that only staff see.
    pub fn internal(kind: EventKind, ticket: &Ticket) -> Self {
        Self { visibility: Visibility::Internal, ..Self::for_ticket(kind, ticket) }
    }

    /// The event for a field that a background job changed. Only staff see it, and it has no values.
    pub fn field_rewritten(ticket: &Ticket, field: FieldName) -> Self {
        Self::internal(EventKind::TicketUpdated, ticket).with_change(field, (), ())
    }

    /// Only a new public reply is a public event. Edits and deletions are for staff only, because their
    /// events quote text that was withdrawn.
    pub fn for_comment(kind: EventKind, ticket: &Ticket, comment: &Comment) -> Self {
        let visibility =
            if kind == EventKind::TicketReplied { Visibility::Public } else { Visibility::Internal };
        Self { part: Some(TicketPart::Comment(comment.id)), visibility, ..Self::for_ticket(kind, ticket) }
    }

    /// The event that causes the emails to a comment's side recipients, if it has any. An incoming email
    /// causes none, because its recipients already have it.
    pub fn for_side_recipients(ticket: &Ticket, comment: &Comment) -> Option<Self> {
        let recipients = comment.recipients.on_the_side(comment.visibility);
        if recipients.is_empty() || comment.mail.is_some() {
            return None;
        }
        let event = Self::for_comment(EventKind::SideMessageAdded, ticket, comment);
        Some(event.with_change(FieldName::Recipients, (), recipients))
    }

    pub fn for_attachment(kind: EventKind, ticket: &Ticket, file: &Attachment) -> Self {
        let visibility = if file.complete { file.visibility } else { Visibility::Internal };
        let event = Self {
            part: Some(TicketPart::Attachment(file.id)),
            visibility,
            ..Self::for_ticket(kind, ticket)
        };
        if kind == EventKind::AttachmentDeleted {
            event.with_change(FieldName::Filename, &file.filename, ())
        } else {
            event.with_change(FieldName::Filename, (), &file.filename)
        }
    }

    pub fn quiet(self) -> Self {
        Self { is_quiet: true, ..self }
    }

    /// Marks the event as the work of these rules. Only staff read their names.
    pub fn by_rules(self, names: &[AutomationName]) -> Self {
        Self { is_by_system: true, ..self }.with_change(FieldName::Rules, (), names)
    }

    pub fn with_change(
        mut self,
        field: FieldName,
        from: impl serde::Serialize,
        to: impl serde::Serialize,
    ) -> Self {
        self.changes.push(FieldChange {
            field,
            from: truncate_value(&json!(from)),
            to: truncate_value(&json!(to)),
        });
        self
    }

    /// Records every field in which `after` differs from `before`.
    pub fn with_diff<T: Audited>(self, before: &T, after: &T) -> Self {
        self.with_json_diff::<T>(&json!(before), &json!(after))
    }

    fn with_json_diff<T: Audited>(mut self, before: &Value, after: &Value) -> Self {
        let fields: BTreeSet<&str> = [before, after]
            .into_iter()
            .filter_map(Value::as_object)
            .flat_map(|o| o.keys())
            .map(String::as_str)
            .collect();
        let recorded =
            |field: &&str| !["version", "updated_at"].contains(field) && !T::IGNORED_FIELDS.contains(field);
        for field in fields.into_iter().filter(recorded).filter(|field| before[field] != after[field]) {
            let name = FieldName::from(field.to_owned());
            self = if T::REDACTED_FIELDS.contains(&field) {
                self.with_change(name, (), ())
            } else {
                self.with_change(name, &before[field], &after[field])
            };
        }
        self
    }
}

/// The collaborators of `ticket` whom `other` does not have.
fn collaborators_not_on(ticket: &Ticket, other: &Ticket) -> impl Iterator<Item = PersonId> {
    let people = ticket.collaborators.iter().map(|collaborator| collaborator.person);
    people.filter(move |person| other.collaborator(*person).is_none())
}

/// Shortens the texts and lists in `value` to what an event stores.
pub fn truncate_value(value: &Value) -> Value {
    match value {
        Value::String(text) => shorten(text, MAX_VALUE_CHARS).into(),
        Value::Array(items) => items.iter().take(MAX_VALUE_ITEMS).map(truncate_value).collect(),
        Value::Object(fields) => {
            fields.iter().map(|(name, value)| (name.clone(), truncate_value(value))).collect()
        }
        other => other.clone(),
    }
}
