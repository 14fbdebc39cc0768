//! The emails that the help desk sends, and which ticket events cause them.

use serde::{Deserialize, Serialize};

use super::MailThread;
use crate::events::{Event, EventKind, FieldChange, FieldName, NewEvent, TicketPart};
use crate::id::{CommentId, CompanyId, EventId, InvitationId, PersonId, TicketId};
use crate::time::Time;

/// An email to send. Its text is written at sending time, from the data as it is then.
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
    EmailVerification {
        person: PersonId,
    },
    /// Tells an account's holder that the way of signing in to it has changed.
    SecurityNotice {
        person: PersonId,
        change: SecurityChange,
    },
    Ticket(TicketEmail),
    /// Tells someone that a company has added their account.
    #[serde(rename = "linked")]
    AddedToCompany {
        company: CompanyId,
        person: PersonId,
    },
    /// Tells an admin how much was quarantined in the day before `until`.
    QuarantineSummary {
        company: CompanyId,
        person: PersonId,
        until: Time,
    },
    Invitation {
        company: CompanyId,
        invitation: InvitationId,
    },
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum SecurityChange {
    TwoFactorEnabled,
    TwoFactorRemoved,
    RecoveryCodesRenewed,
    SsoLinked,
}

impl SecurityChange {
    pub(crate) fn of(kind: EventKind) -> Option<Self> {
        match kind {
            EventKind::TwoFactorEnabled => Some(Self::TwoFactorEnabled),
            EventKind::TwoFactorRemoved => Some(Self::TwoFactorRemoved),
            EventKind::RecoveryCodesRenewed => Some(Self::RecoveryCodesRenewed),
            EventKind::SsoLinked => Some(Self::SsoLinked),
            _ => None,
        }
    }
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
    /// The description of a ticket with which staff write first.
    FirstMessage,
    Reply(CommentId),
    RuleReply(CommentId),
    Resolution,
    /// A forward or a blind copy, for a side recipient.
    SideMessage(CommentId),
    /// The only trigger whose email goes to staff.
    Notification(EventId, Option<CommentId>),
}

impl EmailJob {
    /// Whether it still serves its purpose on the next day.
    pub fn is_worth_sending_late(self) -> bool {
        match self {
            Self::Ticket(email) => email.trigger.carries_a_message(),
            Self::Invitation { .. } | Self::AddedToCompany { .. } => true,
            _ => false,
        }
    }

    /// Whether it is a link that its recipient has just asked for.
    pub fn is_sign_in_link(self) -> bool {
        matches!(
            self,
            Self::PasswordReset { .. }
                | Self::SignInLink { .. }
                | Self::AddressChange { .. }
                | Self::EmailVerification { .. }
        )
    }
}

impl Trigger {
    /// Why a ticket's event is emailed to customers or side recipients. `None` if it is not.
    fn for_event(details: &NewEvent) -> Option<Self> {
        let has_new_resolution =
            details.change(FieldName::Resolution).is_some_and(|resolution| !resolution.to.is_null());
        match (details.kind, details.part) {
            _ if details.is_quiet => None,
            (EventKind::TicketImported, _) => None,
            // The customer has already sent or received the message that a split starts from.
            (EventKind::TicketCreated, _) if details.change(FieldName::SplitFrom).is_some() => None,
            (EventKind::TicketCreated, _) if details.change(FieldName::Outbound).is_some() => {
                Some(Self::FirstMessage)
            }
            (EventKind::TicketCreated, _) => Some(Self::Acknowledgement),
            (EventKind::SideMessageAdded, Some(TicketPart::Comment(comment))) => {
                Some(Self::SideMessage(comment))
            }
            (EventKind::TicketReplied, Some(TicketPart::Comment(comment))) if details.is_by_rule() => {
                Some(Self::RuleReply(comment))
            }
            (EventKind::TicketReplied, Some(TicketPart::Comment(comment))) => Some(Self::Reply(comment)),
            // The reply's email says that the ticket is finished.
            (EventKind::TicketStatusChanged, Some(TicketPart::Comment(_))) if details.finishes_ticket() => {
                None
            }
            _ if details.finishes_ticket() || has_new_resolution => Some(Self::Resolution),
            _ => None,
        }
    }

    /// Whether the email holds what a person wrote for its recipient, so that it must not get lost unnoticed.
    pub fn carries_a_message(self) -> bool {
        !matches!(self, Self::Acknowledgement | Self::RuleReply(_) | Self::Notification(..))
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Acknowledgement => "acknowledgement",
            Self::Reply(_) => "reply",
            Self::RuleReply(_) => "automatic reply",
            Self::Resolution => "resolution",
            Self::FirstMessage | Self::SideMessage(_) => "message",
            Self::Notification(..) => "notification",
        }
    }
}

impl TicketEmail {
    pub fn thread(self) -> MailThread {
        match self.trigger {
            Trigger::Acknowledgement
            | Trigger::FirstMessage
            | Trigger::Reply(_)
            | Trigger::RuleReply(_)
            | Trigger::Resolution => MailThread::Customer,
            Trigger::SideMessage(_) => MailThread::Side,
            Trigger::Notification(..) => MailThread::Staff,
        }
    }

    /// The emails that the ticket's customers and side recipients get for `event`. Nobody is emailed about their
    /// own action, except for the acknowledgement of a new ticket.
    pub(crate) fn for_event(event: &Event, ticket: TicketId) -> Vec<Self> {
        let details = &event.details;
        let Some(trigger) = Trigger::for_event(details) else { return Vec::new() };
        let recipients: Vec<PersonId> = match trigger {
            Trigger::Acknowledgement => details.audience.requester.into_iter().collect(),
            Trigger::SideMessage(_) => {
                let listed = details.change(FieldName::Recipients);
                listed.and_then(FieldChange::new_value::<Vec<PersonId>>).unwrap_or_default()
            }
            _ => details.audience.customers().filter(|to| Some(*to) != event.actor.person()).collect(),
        };
        recipients.into_iter().map(|to| Self { ticket, to, trigger }).collect()
    }
}
