//! Telling people of what happens on their tickets.

pub mod realtime;

use serde::{Deserialize, Serialize};

use crate::events::EventKind;
use crate::handle::Username;
use crate::id::{CompanyId, DepartmentId, EventId, PersonId, PublicId, TicketId};
use crate::input::Input;
use crate::tickets::Ticket;
use crate::time::Time;
use crate::{SourceItem, is_default};

const MAX_MENTIONS: usize = 20;

/// Its id is its event's, so nobody can be told of one event twice.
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
    pub created_at: Time,
    #[serde(default, skip_serializing_if = "is_default")]
    pub read_at: Option<Time>,
}

impl Notification {
    /// What happened, in a few words. `actor` is what to call whoever did it.
    pub fn headline(&self, actor: Option<&str>) -> String {
        let actor = actor.unwrap_or("Someone");
        match self.kind {
            EventKind::TicketCreated => "A new ticket came in".to_owned(),
            EventKind::SlaWarning => "An SLA target is nearly due".to_owned(),
            EventKind::SlaBreached => "An SLA target was breached".to_owned(),
            EventKind::TicketAssigned => format!("{actor} assigned the ticket"),
            EventKind::TicketStatusChanged => format!("{actor} changed the status"),
            EventKind::TicketReplied => format!("{actor} replied"),
            EventKind::TicketNoteAdded => format!("{actor} added a note"),
            EventKind::TicketMentioned => format!("{actor} mentioned you"),
            EventKind::CollaboratorAdded => format!("{actor} added you as a collaborator"),
            EventKind::CollaboratorRemoved => format!("{actor} removed you as a collaborator"),
            EventKind::MailFailed => "A mail could not be delivered".to_owned(),
            _ => format!("{actor} changed the ticket"),
        }
    }
}

/// Who had a part in a ticket when something happened to it. The event carries this, so that a
/// late or repeated delivery reaches the same people.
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
    /// The link whose holders saw the ticket. Only its deletion notes this, when it no longer opens anything.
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

/// The usernames that `text` may be mentioning. An `@` inside a word, as in an address, is no mention.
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
