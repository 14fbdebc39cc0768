//! Deciding what happens to an inbound message. Mail from SES and from the API both reach `receive`.

use bytes::Bytes;
use deskless_domain::companies::{Company, CompanyStatus};
use deskless_domain::mail::{MessageKey, QuarantineReason};
use deskless_mail::ParsedMail;
use deskless_store::keys;
use tokio::sync::OnceCell;

use super::message::InboundMessage;
use super::threading::ThreadMatch;
use crate::context::retry_on_conflict;
use crate::identity::contacts;
use crate::mail::inbound::{Envelope, Outcome, Received};
use crate::runtime::settings::MailSettings;
use crate::{Result, Worker};

pub struct InboundMailHandler {
    pub(super) worker: Worker,
    pub(super) settings: MailSettings,
}

impl InboundMailHandler {
    pub fn new(worker: Worker, settings: MailSettings) -> Self {
        Self { worker, settings }
    }

    pub(super) async fn receive(
        &self,
        company: &Company,
        mail: &ParsedMail,
        raw: &Bytes,
        envelope: &Envelope,
        is_released: bool,
    ) -> Result<Received> {
        let Self { worker, settings } = self;
        let message = InboundMessage {
            worker,
            settings,
            company,
            mail,
            raw,
            envelope,
            is_released,
            new_ticket: OnceCell::new(),
        };
        retry_on_conflict(|| message.process()).await
    }
}

impl InboundMessage<'_> {
    async fn process(&self) -> Result<Received> {
        if let Some(duplicate) = self.finish_duplicate().await? {
            return Ok(duplicate);
        }
        self.suppress_reported_address().await?;
        let thread = self.match_thread().await?;
        match (self.quarantine_reason().await?, thread) {
            (Some(QuarantineReason::Suspended), _) => self.quarantine(QuarantineReason::Suspended).await,
            (Some(reason), thread) => match thread.ticket() {
                Some(ticket) => self.add_note(ticket, None, Some(reason)).await,
                None => self.quarantine(reason).await,
            },
            (None, ThreadMatch::Staff { ticket, author }) => self.add_note(ticket, author, None).await,
            (None, ThreadMatch::Side(ticket)) => self.add_side_message(ticket).await,
            (None, ThreadMatch::Deleted) if !self.is_released => {
                self.quarantine(QuarantineReason::TicketDeleted).await
            }
            (None, ThreadMatch::Customer { ticket, author }) if !ticket.is_closed() => {
                self.add_reply(ticket, author).await
            }
            (None, ThreadMatch::Customer { ticket, author }) => {
                self.create_ticket(Some(ticket), author).await
            }
            (None, _) => self.create_ticket(None, None).await,
        }
    }

    /// Detects a message that was delivered before. The first delivery may have crashed before it stored all
    /// of the files, so this stores the rest.
    async fn finish_duplicate(&self) -> Result<Option<Received>> {
        let company = self.company.id;
        let digest = &self.mail.digest;
        let mut loader = self.worker.table.loader();
        loader.prefetch(keys::quarantined_mail_by_digest(company, digest));
        let message_ref = loader
            .get(keys::message_ref(company, MessageKey::Content(digest)))
            .await?
            .map(|message_ref| self.worker.system.open(message_ref));
        match (&message_ref, loader.claim_owner(keys::quarantined_mail_by_digest(company, digest)).await?) {
            (Some(message_ref), _) => self.store_files(message_ref.ticket, &message_ref.files).await?,
            (None, Some(id)) if !self.is_released => self.store_quarantined(id).await?,
            _ => return Ok(None),
        }
        Ok(Some(Received {
            outcome: Outcome::Duplicate,
            ticket: message_ref.map(|message_ref| message_ref.ticket),
            reason: None,
        }))
    }

    /// Why the message is suspect, if it is. A suspect message may not create a ticket, change a ticket's
    /// status or get an automatic reply.
    async fn quarantine_reason(&self) -> Result<Option<QuarantineReason>> {
        if self.is_released {
            return Ok(None);
        }
        let mail = self.mail;
        let envelope = self.envelope;
        let is_own = mail.from.as_ref().is_some_and(|from| self.settings.is_own(from.email.as_str()));
        let is_blocked = match self.sender() {
            Some(sender) => contacts::find(self.worker, self.company.id, &sender.email)
                .await?
                .is_some_and(|contact| !contact.is_active()),
            None => false,
        };
        let reasons = [
            (self.company.status == CompanyStatus::Suspended).then_some(QuarantineReason::Suspended),
            envelope.verdict.filter(|verdict| *verdict == QuarantineReason::Virus),
            mail.suspicions.first().copied(),
            envelope.verdict,
            envelope.has_no_sender.then_some(QuarantineReason::Bounce),
            is_own.then_some(QuarantineReason::OwnMail),
            self.sender().is_none().then_some(QuarantineReason::NoSender),
            is_blocked.then_some(QuarantineReason::Blocked),
        ];
        Ok(reasons.into_iter().flatten().next())
    }
}
