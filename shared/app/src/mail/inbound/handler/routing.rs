//! Finding the companies that a message is for.

use deskless_auth::keyring::fingerprint;
use deskless_auth::reply_token::UnverifiedReplyToken;
use deskless_domain::companies::Company;
use deskless_domain::id::{IdRef, MailId};
use deskless_domain::mail::MailName;
use deskless_domain::mail::unrouted::UnroutedMail;
use deskless_domain::text::shorten;
use deskless_mail::ParsedMail;
use deskless_store::{ObjectKey, keys};

use super::InboundMailHandler;
use super::delivery_report::suppress_reported_invitee;
use crate::Result;
use crate::mail::inbound::{Envelope, Received};

impl InboundMailHandler {
    /// Processes the message that SES has stored as `id`, once for each company among its recipients. The
    /// message stays in the bucket unless every recipient is a company that has received it.
    pub async fn receive_from_ses(&self, id: &str, envelope: &Envelope) -> Result<Vec<Received>> {
        let system = self.worker.system;
        let bucket = self.worker.bucket()?;
        let object = ObjectKey::incoming(id);
        let Some(raw) = bucket.get(system, &object).await? else {
            tracing::warn!(id, "a mail is not in the bucket, as when it has been handled before");
            return Ok(Vec::new());
        };
        let mail = deskless_mail::parse(&raw);
        let mut companies = Vec::<Company>::new();
        let mut is_unrouted = envelope.recipients.is_empty();
        for recipient in &envelope.recipients {
            match self.company_for_address(recipient).await? {
                Some(company) if companies.iter().any(|other| other.id == company.id) => {}
                Some(company) => companies.push(company),
                None => {
                    is_unrouted = true;
                    self.receive_unrouted(&mail, recipient, Some(id)).await?;
                }
            }
        }
        let mut outcomes = Vec::new();
        for company in &companies {
            outcomes.push(self.receive(company, &mail, &raw, envelope, false).await);
        }
        let received = outcomes.into_iter().collect::<Result<_>>()?;
        if is_unrouted {
            tracing::warn!(
                id,
                "a mail is for an address that no company has, and is left in the bucket under incoming/"
            );
        } else {
            bucket.delete(system, &object).await?;
        }
        Ok(received)
    }

    /// Lists the message for the operator.
    pub(super) async fn receive_unrouted(
        &self,
        mail: &ParsedMail,
        recipient: &str,
        ses_message_id: Option<&str>,
    ) -> Result<()> {
        suppress_reported_invitee(&self.worker, mail).await?;
        let mut transaction = self.worker.transaction(None);
        transaction.overwrite(&UnroutedMail {
            id: MailId::generate(),
            digest: fingerprint(&format!("{} {recipient}", mail.digest)),
            recipient: shorten(recipient, 255).into(),
            from: mail.raw_from.clone(),
            subject: shorten(&mail.subject, 255).into(),
            ses_message_id: ses_message_id.map(str::to_owned),
            received_at: transaction.now(),
        })?;
        Ok(self.worker.table.commit_without_event(transaction).await?)
    }

    pub(super) async fn company_for_address(&self, address: &str) -> Result<Option<Company>> {
        if let Some(token) = UnverifiedReplyToken::in_address(address)
            && let Some(company) = self.worker.read(keys::company(IdRef::Number(token.company()))).await?
            && company.mailbox.as_ref().is_some_and(|mailbox| token.verify(mailbox).is_some())
        {
            return Ok(Some(company));
        }
        // A company may have claimed this name before the installation began to send its own mail from it.
        let name = MailName::in_address(address).filter(|name| !self.settings.receives_bounces(name));
        let Some(name) = name else { return Ok(None) };
        match self.worker.table.loader().get(keys::mail_name_claim(&name)).await? {
            Some(claim) if self.settings.is_at_domain(address) => {
                self.worker.read(keys::company(claim.company)).await
            }
            _ => Ok(None),
        }
    }
}
