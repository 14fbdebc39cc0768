use serde::{Deserialize, Serialize};

use crate::events::{Event, EventKind, FieldName, TicketPart};
use crate::id::{CommentId, CompanyId, EventId, InvitationId, PersonId, TicketId};

/// A mail to write. It is worded when it is sent, from how things stand then.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum EmailJob {
    PasswordReset {
        person: PersonId,
    },
    SignInLink {
        person: PersonId,
    },
    AddressChange {
        person: PersonId,
    },
    Ticket(TicketEmail),
    /// Tells someone that a company has linked their account.
    #[serde(rename = "linked")]
    AddedToCompany {
        company: CompanyId,
        person: PersonId,
    },
    Invitation {
        company: CompanyId,
        invitation: InvitationId,
    },
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct TicketEmail {
    pub ticket: TicketId,
    pub to: PersonId,
    #[serde(rename = "occasion")]
    pub trigger: Trigger,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Trigger {
    Acknowledgement,
    Reply(CommentId),
    Resolution,
    /// The only one that is for staff.
    Notification(EventId, Option<CommentId>),
}

impl Trigger {
    pub fn name(self) -> &'static str {
        match self {
            Self::Acknowledgement => "acknowledgement",
            Self::Reply(_) => "reply",
            Self::Resolution => "resolution",
            Self::Notification(..) => "notification",
        }
    }
}

impl TicketEmail {
    pub fn is_for_staff(self) -> bool {
        matches!(self.trigger, Trigger::Notification(..))
    }

    /// What the ticket's customers are told of `event`. Nobody is told of their own act, except that their ticket has arrived.
    pub(crate) fn for_event(event: &Event, ticket: TicketId) -> Vec<Self> {
        let (details, audience) = (&event.details, &event.details.audience);

        let has_ended =
            details.status_change().is_some_and(|(from, to)| !from.is_finished() && to.is_finished());
        let trigger = match (details.kind, details.part) {
            (EventKind::TicketCreated, _) => {
                return audience
                    .requester
                    .map(|to| Self { ticket, to, trigger: Trigger::Acknowledgement })
                    .into_iter()
                    .collect();
            }
            (EventKind::TicketReplied, Some(TicketPart::Comment(comment))) => Trigger::Reply(comment),
            _ if has_ended
                || details
                    .change(FieldName::Resolution)
                    .is_some_and(|resolution| !resolution.to.is_null()) =>
            {
                Trigger::Resolution
            }
            _ => return Vec::new(),
        };
        let customers = audience.customers().filter(|to| Some(*to) != event.actor.person());
        customers.map(|to| Self { ticket, to, trigger }).collect()
    }
}
