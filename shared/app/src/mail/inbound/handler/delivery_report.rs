//! Suppressing the address that a hard bounce or a complaint is about.
//!
//! Anyone can write a report. So it counts only if it proves that it is about an email that the company sent, and
//! only for that email's recipient.

use deskless_domain::handle::{Email, Handle};
use deskless_domain::id::{CompanyId, IdRef};
use deskless_domain::mail::MessageKey;
use deskless_domain::mail::suppression::SuppressionReason;
use deskless_mail::{DeliveryReport, ParsedMail, ReportKind};
use deskless_store::keys;

use super::message::InboundMessage;
use crate::mail::suppressions;
use crate::{Result, Worker};

impl InboundMessage<'_> {
    pub(super) async fn suppress_reported_address(&self) -> Result<()> {
        let Some(report) = self.mail.delivery_report.as_ref().filter(|_| !self.is_released) else {
            return Ok(());
        };
        match self.reported_recipient().await? {
            Some(address) => suppress(self.worker, self.company.id, &address, report).await,
            None => suppress_reported_invitee(self.worker, self.mail).await,
        }
    }

    /// The recipient of the email whose `Message-ID` the report quotes, or whose reply address it was sent to.
    async fn reported_recipient(&self) -> Result<Option<Email>> {
        let sent = quoted_ids(self.mail).map(|id| keys::message_ref(self.company.id, MessageKey::Sent(id)));
        let by_id = self.worker.read_all(sent.collect()).await?.first().map(|sent| sent.correspondent.into());
        let by_token = self.tokens().first().map(|token| IdRef::Number(token.person));
        let Some(recipient) = by_token.or(by_id) else { return Ok(None) };
        Ok(self.worker.read(keys::person(recipient)).await?.and_then(|person| person.email))
    }
}

/// An invitation leaves from the installation's own address, so its report usually reaches no company.
pub(super) async fn suppress_reported_invitee(worker: &Worker, mail: &ParsedMail) -> Result<()> {
    let Some(report) = &mail.delivery_report else { return Ok(()) };
    let sent = worker.read_all(quoted_ids(mail).map(keys::sent_invitation).collect()).await?;
    let Some(sent) = sent.iter().find(|sent| sent.expires_at() > worker.clock.now()) else { return Ok(()) };
    match worker.read(keys::invitation(sent.company, sent.invitation)).await? {
        Some(invitation) => suppress(worker, sent.company, &invitation.email, report).await,
        None => Ok(()),
    }
}

fn quoted_ids(report: &ParsedMail) -> impl Iterator<Item = &str> {
    report.reported_ids.iter().chain(report.references.first()).map(String::as_str)
}

async fn suppress(
    worker: &Worker,
    company: CompanyId,
    address: &Email,
    report: &DeliveryReport,
) -> Result<()> {
    let reason = match report.kind {
        ReportKind::Complaint => SuppressionReason::Complaint,
        ReportKind::HardBounce if could_be_about(report, address) => SuppressionReason::Bounce,
        ReportKind::HardBounce => return Ok(()),
    };
    suppressions::suppress(worker, company, address, reason).await
}

/// A bounce that names only other addresses comes from somewhere that the recipient forwards to. Domains are not
/// compared, because servers rewrite them.
fn could_be_about(report: &DeliveryReport, address: &Email) -> bool {
    let address = address.normalized();
    let has_same_local_part = |named: &String| named.split('@').next() == address.split('@').next();
    report.recipients.is_empty() || report.recipients.iter().any(has_same_local_part)
}
