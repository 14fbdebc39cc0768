//! One inbound message, with what every step of processing it needs.

use bytes::Bytes;
use deskless_domain::companies::Company;
use deskless_domain::id::{PersonId, TicketId};
use deskless_domain::input::FieldError;
use deskless_domain::mail::{MailOrigin, SubjectKind};
use deskless_domain::text::LONG_TEXT_BYTES;
use deskless_domain::tickets::NO_TEXT;
use deskless_mail::{Authentication, ParsedMail};
use deskless_store::Transaction;
use tokio::sync::OnceCell;

use super::attachments::MAX_FILES;
use super::senders::OwnAddresses;
use crate::mail::inbound::Envelope;
use crate::{Error, Worker};

/// One message that is being processed for one company.
pub(super) struct InboundMessage<'a> {
    pub(super) worker: &'a Worker,
    pub(super) company: &'a Company,
    pub(super) own_addresses: OwnAddresses<'a>,
    pub(super) mail: &'a ParsedMail,
    pub(super) raw: &'a Bytes,
    pub(super) envelope: &'a Envelope,
    /// An admin has released it from the quarantine, so it counts as a customer's email however suspect it
    /// looks.
    pub(super) is_released: bool,
    /// The id for a new ticket. It is kept between attempts, so that a conflict leaves no gap in the numbers.
    pub(super) new_ticket: OnceCell<TicketId>,
}

impl InboundMessage<'_> {
    /// Starts a transaction in which `author` acts. For [`PersonId::SYSTEM`], Deskless itself does.
    pub(super) fn transaction_by(&self, author: PersonId) -> Transaction {
        let actor = (author != PersonId::SYSTEM).then_some(author);
        Transaction::new(self.worker.system.grant_for(actor, self.company.id), self.worker.clock.now())
    }

    pub(super) fn authentication(&self) -> Authentication {
        self.envelope.authentication.unwrap_or(self.mail.authentication)
    }

    pub(super) fn subject_kind(&self) -> SubjectKind {
        SubjectKind::of_message(&self.mail.subject, &self.mail.text)
    }

    /// What a ticket or comment stores about the message that it came from.
    pub(super) fn origin(&self) -> MailOrigin {
        MailOrigin {
            message_id: self.mail.message_id.clone(),
            is_forward: self.subject_kind() == SubjectKind::Forward,
            is_unverified: self.authentication() == Authentication::Failed,
            ..MailOrigin::default()
        }
    }

    /// The message's text after `lead`. A notice is added if some text or files are only in the original.
    pub(super) fn text(&self, lead: &str, with_files: bool) -> String {
        const MAX_BYTES: usize = LONG_TEXT_BYTES - 300;
        let mail = self.mail;
        let mut text = format!("{lead}{}", if mail.text.trim().is_empty() { NO_TEXT } else { &mail.text });
        if text.len() > MAX_BYTES || mail.is_partial {
            text.truncate(text.floor_char_boundary(MAX_BYTES));
            text += "\n\n[This message was too long and is cut here. Staff can download the original.]";
        }
        if with_files && mail.files.len() > MAX_FILES {
            text += &format!(
                "\n\n[Only {MAX_FILES} of its {} files are attached. The original has all.]",
                mail.files.len()
            );
        }
        text
    }
}

pub(super) fn invalid_text(error: FieldError) -> Error {
    Error::Internal(format!("a mail's text does not fit: {error}"))
}
