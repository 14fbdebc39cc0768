//! The quarantine: email that did not become a ticket, and why.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::SourceItem;
use crate::handle::Email;
use crate::id::{CompanyId, MailId};
use crate::input::Input;
use crate::time::Time;

pub const QUARANTINE_PERIOD: Duration = Duration::from_hours(30 * 24);

choice! {
    /// Why an email was not accepted as a customer's message.
    #[schema(as = Reason)]
    QuarantineReason {
        Bounce = "bounce",
        AutoReply = "auto_reply",
        AbuseReport = "abuse_report",
        /// An emoji reaction to another email.
        Reaction = "reaction",
        /// Its headers say that a program sent it, or that it is bulk mail.
        Automatic = "automatic",
        OwnMail = "own_mail",
        Spam = "spam",
        Virus = "virus",
        DmarcFailed = "dmarc_failed",
        NoSender = "no_sender",
        /// The sender is on the list of blocked senders, or their contact is deactivated.
        Blocked = "blocked",
        Suspended = "suspended",
        /// It replies to a staff notification or a side message about a deleted ticket, so it may quote a note.
        TicketDeleted = "ticket_deleted",
    }
}

impl QuarantineReason {
    /// Whether a trusted sender's email is accepted despite this reason. Email that may be forged or harmful never is.
    pub fn is_waived_for_trusted_sender(self) -> bool {
        self.is_automatic_answer() || matches!(self, Self::Automatic | Self::Spam)
    }

    /// Whether the email answers another one, without a person's words.
    pub fn is_automatic_answer(self) -> bool {
        matches!(self, Self::Bounce | Self::AutoReply | Self::AbuseReport | Self::Reaction)
    }

    pub fn description(self) -> &'static str {
        match self {
            Self::Bounce => "A bounce",
            Self::AutoReply => "An automatic reply",
            Self::AbuseReport => "An abuse report",
            Self::Reaction => "An emoji reaction",
            Self::Automatic => "Automatic or bulk mail",
            Self::OwnMail => "The help desk's own mail",
            Self::Spam => "Suspected spam",
            Self::Virus => "Mail with a suspected virus",
            Self::DmarcFailed => "Mail that failed DMARC",
            Self::NoSender => "Mail with no usable sender",
            Self::Blocked => "Mail of a blocked sender",
            Self::Suspended => "Mail during a suspension",
            Self::TicketDeleted => "An internal answer to a deleted ticket",
        }
    }
}

/// An email that did not become a ticket, and is kept for an admin to review. The message itself is in the
/// bucket.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct QuarantinedMail {
    pub id: MailId,
    pub version: u64,
    #[serde(skip)]
    pub source: SourceItem,
    pub company: CompanyId,
    pub digest: String,
    pub reason: QuarantineReason,
    pub from: String,
    pub subject: String,
    pub preview: String,
    pub received_at: Time,
}

impl QuarantinedMail {
    pub fn is_expired(&self, now: Time) -> bool {
        now >= self.received_at + QUARANTINE_PERIOD
    }

    /// The address in `From`. `None` if the email would be quarantined even from a trusted sender.
    pub fn trustable_sender(&self) -> Option<Email> {
        let address = self.from.rsplit('<').next()?.trim_end_matches('>');
        Email::parse(address).ok().filter(|_| self.reason.is_waived_for_trusted_sender())
    }
}
