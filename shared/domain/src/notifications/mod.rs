//! Notifications, which tell people what happens on their tickets.

pub mod realtime;

use serde::{Deserialize, Serialize};

use crate::automation::rules::RuleId;
use crate::events::{Event, EventKind, FieldChange, FieldName};
use crate::handle::Username;
use crate::id::{CompanyId, DepartmentId, EventId, PersonId, PublicId, TicketId};
use crate::input::Input;
use crate::tickets::{Status, Ticket};
use crate::time::Time;
use crate::{SourceItem, is_default};

const MAX_MENTIONS: usize = 20;

/// One notification for one person. It has the id of its event, so nobody is notified of an event twice.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Notification {
    pub id: EventId,
    pub version: u64,
    #[serde(skip)]
    pub source: SourceItem,
    pub person: PersonId,
    pub kind: EventKind,
    pub company: CompanyId,
    pub ticket: TicketId,
    pub actor: Option<PersonId>,
    /// The status that the event gave the ticket. Missing in format 1.
    #[serde(default, skip_serializing_if = "is_default")]
    pub new_status: Option<Status>,
    /// Whether the event assigned the ticket to `person`. Missing in format 1.
    #[serde(default, skip_serializing_if = "is_default")]
    pub is_new_assignee: bool,
    /// The rule that asked for it.
    #[serde(default, skip_serializing_if = "is_default")]
    pub rule: Option<RuleId>,
    pub created_at: Time,
    #[serde(default, skip_serializing_if = "is_default")]
    pub read_at: Option<Time>,
}

impl Notification {
    /// Tells `person` of `event`. `kind` is what the event means for them, such as a mention.
    pub fn new(
        event: &Event,
        person: PersonId,
        kind: EventKind,
        company: CompanyId,
        ticket: TicketId,
    ) -> Self {
        Self {
            id: event.id,
            version: 0,
            source: SourceItem::default(),
            person,
            kind,
            company,
            ticket,
            actor: event.actor.person(),
            new_status: event.details.status_change().map(|(_, to)| to),
            is_new_assignee: kind == EventKind::TicketAssigned
                && event.details.audience.assignee == Some(person),
            rule: event.details.change(FieldName::RuleId).and_then(FieldChange::new_value),
            created_at: event.at,
            read_at: None,
        }
    }

    /// The person whom the headline names: a new ticket's requester, and otherwise whoever acted.
    pub fn named_person(&self, requester: Option<PersonId>) -> Option<PersonId> {
        if self.kind == EventKind::TicketCreated { requester } else { self.actor }
    }

    /// Describes what happened in a few words. `name` is that of the [`Self::named_person`], or of the rule.
    pub fn headline(&self, name: Option<&str>) -> String {
        let actor = name.unwrap_or(if self.actor.is_none() { "Deskless" } else { "Someone" });
        match self.kind {
            EventKind::TicketCreated => format!("New ticket from {}", name.unwrap_or("a visitor")),
            EventKind::SlaWarning => "An SLA target is nearly due".to_owned(),
            EventKind::SlaBreached => "An SLA target was breached".to_owned(),
            EventKind::TicketAssigned if self.is_new_assignee => {
                format!("{actor} assigned the ticket to you")
            }
            EventKind::TicketAssigned => format!("{actor} changed the assignee"),
            EventKind::TicketStatusChanged => match self.new_status {
                Some(status) => {
                    format!("{actor} changed the status to {}", status.as_str().replace('_', " "))
                }
                None => format!("{actor} changed the status"),
            },
            EventKind::TicketReplied => format!("{actor} replied"),
            EventKind::TicketNoteAdded => format!("{actor} added a note"),
            EventKind::TicketMentioned => format!("{actor} mentioned you"),
            EventKind::CollaboratorAdded => format!("{actor} added you as a collaborator"),
            EventKind::CollaboratorRemoved => format!("{actor} removed you as a collaborator"),
            EventKind::TicketMerged => format!("{actor} merged another ticket into this one"),
            EventKind::RuleNotified => match name {
                Some(rule) => format!("The rule “{rule}” asks you to look at this ticket"),
                None => "A rule asks you to look at this ticket".to_owned(),
            },
            EventKind::MailFailed => "A mail could not be delivered".to_owned(),
            _ => format!("{actor} changed the ticket"),
        }
    }
}

/// The people who were involved in a ticket when an event happened. The event stores this, so that a late or
/// repeated delivery reaches the same people.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Audience {
    #[serde(default, skip_serializing_if = "is_default")]
    pub requester: Option<PersonId>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub assignee: Option<PersonId>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub department: Option<DepartmentId>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub collaborators: Vec<PersonId>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub participants: Vec<PersonId>,
    /// The ticket's `public_id`, for reaching those who were viewing it by link. Only the deletion event
    /// stores it, because by then it gives no access.
    #[serde(default, skip_serializing_if = "is_default")]
    pub public_id: Option<PublicId>,
}

impl Audience {
    /// The requester and the participants.
    pub fn customers(&self) -> impl Iterator<Item = PersonId> {
        self.requester.into_iter().chain(self.participants.iter().copied())
    }

    pub fn has_customer(&self, person: PersonId) -> bool {
        self.customers().any(|customer| customer == person)
    }
}

impl From<&Ticket> for Audience {
    fn from(ticket: &Ticket) -> Self {
        let collaborators = ticket.collaborators.iter().map(|collaborator| collaborator.person).collect();
        Self {
            requester: ticket.requester,
            assignee: ticket.assignee,
            department: ticket.department,
            participants: ticket.participants.clone(),
            collaborators,
            public_id: None,
        }
    }
}

/// The usernames that `text` may be mentioning. An `@` inside a word, as in an email address, is not a
/// mention.
pub fn mentions(text: &str) -> Vec<Username> {
    let mut names = Vec::new();
    for word in text.split(|c| !Username::allows(c)).filter_map(|word| word.strip_prefix('@')) {
        // The full stop that ends a sentence could also be the last character of a name.
        for name in [word.trim_end_matches(['.', '-']), word]
            .into_iter()
            .filter_map(|name| Username::parse(name).ok())
        {
            if !names.contains(&name) && names.len() < 2 * MAX_MENTIONS {
                names.push(name);
            }
        }
    }
    names
}
