//! One inbound message, with what every step of processing it needs.

use bytes::Bytes;
use deskless_domain::companies::Company;
use deskless_domain::handle::Handle;
use deskless_domain::id::TicketId;
use deskless_mail::{Mailbox, ParsedMail};
use tokio::sync::OnceCell;

use crate::Worker;
use crate::mail::inbound::Envelope;
use crate::runtime::settings::MailSettings;

/// One message that is being processed for one company.
pub(super) struct InboundMessage<'a> {
    pub(super) worker: &'a Worker,
    pub(super) settings: &'a MailSettings,
    pub(super) company: &'a Company,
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
    /// The person who wrote the message. A web form or a mailing list sends from its own address, and names
    /// the writer in `Reply-To`.
    pub(super) fn sender(&self) -> Option<&Mailbox> {
        let mail = self.mail;
        let from = self.mail.from.as_ref()?;
        let is_group = mail.suppresses_auto_reply && mail.to.iter().any(|to| to.email.matches(&from.email));
        let is_relay = is_group
            || from.email.shares_domain_with(&self.company.email)
            || deskless_mail::is_no_reply_address(from.email.as_str());
        mail.reply_to
            .as_ref()
            .filter(|writer| is_relay && !self.settings.is_own(writer.email.as_str()))
            .or(Some(from))
    }
}
