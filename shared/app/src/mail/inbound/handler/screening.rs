//! Deciding whether a message is suspect.

use deskless_domain::companies::CompanyStatus;
use deskless_domain::mail::QuarantineReason;
use deskless_domain::mail::sender_lists::{BlockedSender, SenderList, SenderPattern, TrustedSender};
use deskless_domain::tickets::Ticket;
use deskless_mail::{Mailbox, is_no_reply_address};
use deskless_store::keys;

use super::message::InboundMessage;
use crate::Result;
use crate::identity::contacts;

pub(super) enum Screening {
    Accepted,
    /// It becomes a note if it belongs to a ticket, and is quarantined otherwise.
    Suspect(QuarantineReason),
    /// It is quarantined even if it belongs to a ticket.
    Refused(QuarantineReason),
}

impl InboundMessage<'_> {
    /// `ticket` is the one that the message belongs to.
    pub(super) async fn screen(&self, ticket: Option<&Ticket>) -> Result<Screening> {
        if self.is_released {
            return Ok(Screening::Accepted);
        }
        if self.company.status == CompanyStatus::Suspended {
            return Ok(Screening::Refused(QuarantineReason::Suspended));
        }
        let senders: Vec<_> = self.mail.from.iter().chain(self.writer()).chain(self.requester()).collect();
        if self.is_listed::<BlockedSender>(&senders).await? {
            return Ok(Screening::Refused(QuarantineReason::Blocked));
        }
        let mut reasons = self.suspicions();
        reasons.extend(
            ticket.filter(|ticket| self.is_auto_reply_to(ticket)).map(|_| QuarantineReason::AutoReply),
        );
        reasons.extend(self.has_deactivated_sender().await?.then_some(QuarantineReason::Blocked));
        if !reasons.is_empty() && self.is_trusted().await? {
            // A trusted sender's out-of-office reply still must not reopen a ticket.
            reasons.retain(|reason| {
                !reason.is_waived_for_trusted_sender() || (ticket.is_some() && reason.is_automatic_answer())
            });
        }
        Ok(reasons.first().copied().map_or(Screening::Accepted, Screening::Suspect))
    }

    /// The reasons for suspicion that the message and its envelope give, the most important first.
    pub(super) fn suspicions(&self) -> Vec<QuarantineReason> {
        let (mail, envelope) = (self.mail, self.envelope);
        let is_own =
            mail.from.as_ref().is_some_and(|from| self.own_addresses.settings.is_own(from.email.as_str()));
        let has_no_sender = mail.from.is_none() && self.requester().is_none();
        let mut reasons = Vec::new();
        reasons.extend(envelope.verdicts.iter().filter(|verdict| **verdict == QuarantineReason::Virus));
        reasons.extend(&mail.suspicions);
        reasons.extend(&envelope.verdicts);
        reasons.extend((envelope.has_no_sender && !mail.is_web_form).then_some(QuarantineReason::Bounce));
        reasons.extend(is_own.then_some(QuarantineReason::OwnMail));
        reasons.extend(has_no_sender.then_some(QuarantineReason::NoSender));
        reasons.extend(mail.is_reaction.then_some(QuarantineReason::Reaction));
        reasons
    }

    /// Whether `recipient` must get no automatic answer to this message.
    pub(super) fn wants_no_answer(&self, recipient: Option<&Mailbox>) -> bool {
        let is_unattended = recipient.is_some_and(|recipient| is_no_reply_address(recipient.email.as_str()));
        let is_doubtful = self.is_released || self.origin().is_unverified || !self.suspicions().is_empty();
        self.mail.suppresses_auto_reply || is_unattended || is_doubtful
    }

    /// A subject such as "Out of office" never keeps a message from starting a ticket. On an existing ticket it
    /// marks an automatic reply, because a person's reply has "Re:" or the ticket's own title as its subject.
    fn is_auto_reply_to(&self, ticket: &Ticket) -> bool {
        self.mail.has_auto_reply_subject && self.mail.subject != ticket.title.as_str()
    }

    /// `Reply-To` is not looked up in the trusted senders, because no authentication check covers that header.
    async fn is_trusted(&self) -> Result<bool> {
        let senders: Vec<_> = self.mail.from.iter().chain(self.writer()).collect();
        self.is_listed::<TrustedSender>(&senders).await
    }

    async fn is_listed<L: SenderList>(&self, senders: &[&Mailbox]) -> Result<bool> {
        let patterns = senders.iter().flat_map(|sender| SenderPattern::matching(&sender.email));
        let claims: Vec<_> = patterns
            .map(|pattern| keys::config_item_by_name::<L>(self.company.id, pattern.as_str()))
            .collect();
        let mut loader = self.worker.table.loader();
        claims.iter().for_each(|claim| loader.prefetch(claim.clone()));
        for claim in claims {
            if loader.exists(claim).await? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    async fn has_deactivated_sender(&self) -> Result<bool> {
        let mut addresses: Vec<_> =
            self.writer().into_iter().chain(self.requester()).map(|sender| &sender.email).collect();
        addresses.dedup();
        for address in addresses {
            let contact = contacts::find(self.worker, self.company.id, address).await?;
            if contact.is_some_and(|contact| !contact.is_active()) {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
