//! Putting an inbound message into the quarantine.

use deskless_domain::SourceItem;
use deskless_domain::events::{EventKind, NewEvent};
use deskless_domain::id::MailId;
use deskless_domain::mail::{QuarantineReason, QuarantinedMail};
use deskless_domain::text::{one_line, shorten};
use deskless_domain::tickets::conversation::MimeType;
use deskless_store::ObjectKey;

use super::message::InboundMessage;
use crate::Result;
use crate::mail::inbound::{Outcome, Received};

impl InboundMessage<'_> {
    pub(super) async fn quarantine(&self, reason: QuarantineReason) -> Result<Received> {
        let mail = self.mail;
        let mut transaction = self.worker.transaction(Some(self.company.id));
        let quarantined = QuarantinedMail {
            id: MailId::generate(),
            version: 0,
            source: SourceItem::default(),
            company: self.company.id,
            digest: mail.digest.clone(),
            reason,
            from: mail.raw_from.clone(),
            subject: shorten(&mail.subject, 255).into(),
            preview: one_line(&shorten(&mail.text, 200)),
            received_at: transaction.now(),
        };
        transaction.create(&quarantined)?;
        let event = NewEvent::for_quarantined_mail(EventKind::MailQuarantined, &quarantined);
        self.worker.table.commit(transaction, [event]).await?;
        self.store_quarantined(quarantined.id).await?;
        Ok(Received { outcome: Outcome::Quarantined, ticket: None, reason: Some(reason) })
    }

    pub(super) async fn store_quarantined(&self, id: MailId) -> Result<()> {
        let object = ObjectKey::quarantined_mail(self.company.id, id);
        let bucket = self.worker.bucket()?;
        Ok(bucket.put(self.worker.system, &object, &MimeType::mail(), self.raw.clone()).await?)
    }
}
