//! Suppressing the address that a hard bounce or a complaint is about.
//!
//! Anyone can write a report. So it counts only if it proves that it is about an email that the company sent, and
//! only for that email's recipient.

use deskless_domain::handle::{Email, Handle};
use deskless_domain::id::IdRef;
use deskless_domain::mail::MessageKey;
use deskless_domain::mail::suppression::SuppressionReason;
use deskless_mail::{DeliveryReport, ReportKind};
use deskless_store::keys;

use super::message::InboundMessage;
use crate::Result;
use crate::mail::suppressions;

impl InboundMessage<'_> {
    pub(super) async fn suppress_reported_address(&self) -> Result<()> {
        let Some(report) = self.mail.delivery_report.as_ref().filter(|_| !self.is_released) else {
            return Ok(());
        };
        let Some(address) = self.reported_recipient().await? else { return Ok(()) };
        let reason = match report.kind {
            ReportKind::Complaint => SuppressionReason::Complaint,
            ReportKind::HardBounce if could_be_about(report, &address) => SuppressionReason::Bounce,
            ReportKind::HardBounce => return Ok(()),
        };
        suppressions::suppress(self.worker, self.company.id, &address, reason).await
    }

    /// The recipient of the email whose `Message-ID` the report quotes, or whose reply address it was sent to.
    async fn reported_recipient(&self) -> Result<Option<Email>> {
        let ids = self.mail.reported_ids.iter().chain(self.mail.references.first());
        let sent = ids.map(|id| keys::message_ref(self.company.id, MessageKey::Sent(id))).collect();
        let by_id = self.worker.read_all(sent).await?.first().map(|sent| sent.correspondent.into());
        let by_token = self.tokens().first().map(|token| IdRef::Number(token.person));
        let Some(recipient) = by_token.or(by_id) else { return Ok(None) };
        Ok(self.worker.read(keys::person(recipient)).await?.and_then(|person| person.email))
    }
}

/// A bounce that names only other addresses comes from somewhere that the recipient forwards to. Domains are not
/// compared, because servers rewrite them.
fn could_be_about(report: &DeliveryReport, address: &Email) -> bool {
    let address = address.normalized();
    let has_same_local_part = |named: &String| named.split('@').next() == address.split('@').next();
    report.recipients.is_empty() || report.recipients.iter().any(has_same_local_part)
}
