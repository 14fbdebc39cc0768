//! The emails that the help desk sends, and which ticket events cause them.

use serde::{Deserialize, Serialize};

use super::MailThread;
use crate::events::{Event, EventKind, FieldChange, FieldName, TicketPart};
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

    /// The emails that the ticket's customers and side recipients get for `event`. Nobody is emailed about their own action,
    /// except for the acknowledgement of a new ticket.
    pub(crate) fn for_event(event: &Event, ticket: TicketId) -> Vec<Self> {
        let details = &event.details;
        let audience = &event.details.audience;

        let became_finished =
            details.status_change().is_some_and(|(from, to)| !from.is_finished() && to.is_finished());
        let has_new_resolution =
            details.change(FieldName::Resolution).is_some_and(|resolution| !resolution.to.is_null());
        let trigger = match (details.kind, details.part) {
            _ if details.is_quiet => return Vec::new(),
            // The customer has already sent or received the message that a split starts from.
            (EventKind::TicketCreated, _) if details.change(FieldName::SplitFrom).is_some() => {
                return Vec::new();
            }
            (EventKind::TicketImported, _) => return Vec::new(),
            (EventKind::TicketCreated, _) if details.change(FieldName::Outbound).is_some() => {
                Trigger::FirstMessage
            }
            (EventKind::TicketCreated, _) => {
                return audience
                    .requester
                    .map(|to| Self { ticket, to, trigger: Trigger::Acknowledgement })
                    .into_iter()
                    .collect();
            }
            (EventKind::SideMessageAdded, Some(TicketPart::Comment(comment))) => {
                let recipients =
                    details.change(FieldName::Recipients).and_then(FieldChange::new_value::<Vec<_>>);
                let email = |to| Self { ticket, to, trigger: Trigger::SideMessage(comment) };
                return recipients.unwrap_or_default().into_iter().map(email).collect();
            }
            (EventKind::TicketReplied, Some(TicketPart::Comment(comment))) if details.is_by_rule() => {
                Trigger::RuleReply(comment)
            }
            (EventKind::TicketReplied, Some(TicketPart::Comment(comment))) => Trigger::Reply(comment),
            // The reply's email says that the ticket is finished.
            (EventKind::TicketStatusChanged, Some(TicketPart::Comment(_))) if became_finished => {
                return Vec::new();
            }
            _ if became_finished || has_new_resolution => Trigger::Resolution,
            _ => return Vec::new(),
        };
        let customers = audience.customers().filter(|to| Some(*to) != event.actor.person());
        customers.map(|to| Self { ticket, to, trigger }).collect()
    }
}
