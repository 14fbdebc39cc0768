//! Deciding what happens to an inbound message. Mail from SES and from the API both reach `receive`.

use bytes::Bytes;
use deskless_auth::token::LinkToken;
use deskless_domain::companies::Company;
use deskless_domain::mail::{MessageKey, QuarantineReason};
use deskless_mail::ParsedMail;
use deskless_store::keys;
use tokio::sync::OnceCell;

use super::comment::CcHandling;
use super::message::InboundMessage;
use super::screening::Screening;
use super::senders::OwnAddresses;
use super::threading::ThreadMatch;
use crate::context::retry_on_conflict;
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
            company,
            own_addresses: OwnAddresses::load(worker, settings, company, mail).await?,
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
        self.revoke_quoted_rating_links().await?;
        self.suppress_reported_address().await?;
        let thread = self.follow_merges(self.match_thread().await?).await?;
        match (self.screen(thread.ticket()).await?, thread.ticket()) {
            (Screening::Accepted, _) => Box::pin(self.accept(thread)).await,
            (Screening::Suspect(reason), Some(ticket)) => self.add_suspect_note(ticket.clone(), reason).await,
            (Screening::Suspect(reason) | Screening::Refused(reason), _) => self.quarantine(reason).await,
        }
    }

    async fn accept(&self, thread: ThreadMatch) -> Result<Received> {
        match thread {
            ThreadMatch::Staff { ticket, author } => self.add_staff_note(ticket, author).await,
            ThreadMatch::Side(ticket) => self.add_side_message(&ticket, ticket.clone()).await,
            ThreadMatch::Customer { ticket, author } if ticket.is_closed() => {
                self.create_follow_up(ticket, author).await
            }
            ThreadMatch::Customer { ticket, author } => {
                self.add_reply(ticket, author, CcHandling::AddAsParticipants).await
            }
            ThreadMatch::CustomerOfSurvivor { survivor, author } => {
                self.add_reply(survivor, author, CcHandling::LeaveOut).await
            }
            ThreadMatch::CustomerOfMerged { survivor } => self.add_merged_customers_message(survivor).await,
            ThreadMatch::Reference(ticket) => self.create_ticket(Some(ticket.id)).await,
            ThreadMatch::Deleted if !self.is_released => {
                self.quarantine(QuarantineReason::TicketDeleted).await
            }
            ThreadMatch::Deleted | ThreadMatch::NoMatch => self.create_ticket(None).await,
        }
    }

    /// Staff are about to read the message, and must not be able to rate their own work with a link in it.
    async fn revoke_quoted_rating_links(&self) -> Result<()> {
        let link_keys =
            self.mail.rating_tokens.iter().map(|token| keys::personal_link(&LinkToken::parse(token)));
        let mut transaction = self.worker.transaction(None);
        for link in self.worker.table.loader().get_all(link_keys.collect()).await? {
            transaction.delete(&link)?;
        }
        Ok(self.worker.table.commit_without_event(transaction).await?)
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
}
