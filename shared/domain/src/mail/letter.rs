use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::event::{Event, EventKind, Part};
use crate::id::{CommentId, CompanyId, EventId, InvitationId, PersonId, TicketId};

/// A mail to write. It is worded when it is sent, from how things stand then.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Letter {
    PasswordReset {
        person: PersonId,
    },
    SignInLink {
        person: PersonId,
    },
    AddressChange {
        person: PersonId,
    },
    Ticket(TicketLetter),
    /// Tells someone that a company has linked their account.
    Linked {
        company: CompanyId,
        person: PersonId,
    },
    Invitation {
        company: CompanyId,
        invitation: InvitationId,
    },
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct TicketLetter {
    pub ticket: TicketId,
    pub to: PersonId,
    pub occasion: Occasion,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Occasion {
    Acknowledgement,
    Reply(CommentId),
    Resolution,
    /// The only one that is for staff.
    Notification(EventId, Option<CommentId>),
}

impl Occasion {
    pub fn name(self) -> &'static str {
        match self {
            Self::Acknowledgement => "acknowledgement",
            Self::Reply(_) => "reply",
            Self::Resolution => "resolution",
            Self::Notification(..) => "notification",
        }
    }
}

impl TicketLetter {
    pub fn is_for_staff(self) -> bool {
        matches!(self.occasion, Occasion::Notification(..))
    }

    /// What the ticket's customers are told of `event`. Nobody is told of their own act, except that their ticket has arrived.
    pub(crate) fn following(event: &Event, ticket: TicketId) -> Vec<Self> {
        let (what, audience) = (&event.what, &event.what.audience);
        let is_over = |status: &Value| status == "resolved" || status == "closed";
        let has_ended =
            what.change("status").is_some_and(|status| !is_over(&status.from) && is_over(&status.to));
        let occasion = match (what.kind, what.part) {
            (EventKind::TicketCreated, _) => {
                return audience
                    .requester
                    .map(|to| Self { ticket, to, occasion: Occasion::Acknowledgement })
                    .into_iter()
                    .collect();
            }
            (EventKind::TicketReplied, Some(Part::Comment(comment))) => Occasion::Reply(comment),
            _ if has_ended
                || what.change("resolution").is_some_and(|resolution| !resolution.to.is_null()) =>
            {
                Occasion::Resolution
            }
            _ => return Vec::new(),
        };
        let customers = audience.customers().filter(|to| Some(*to) != event.actor.person());
        customers.map(|to| Self { ticket, to, occasion }).collect()
    }
}
