//! Receives mail from SES. The receipt rule stores the message in the bucket, and then invokes this.

use deskless_app::Result;
use deskless_app::mail::inbound::{Authentication, Envelope, InboundMailHandler};
use deskless_domain::mail::QuarantineReason;
use serde::Deserialize;

#[derive(Deserialize)]
pub struct Event {
    #[serde(rename = "Records")]
    records: Vec<Record>,
}

#[derive(Deserialize)]
struct Record {
    ses: Ses,
}

#[derive(Deserialize)]
struct Ses {
    mail: Mail,
    receipt: Receipt,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Mail {
    message_id: String,
    /// The envelope's sender.
    source: Option<String>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Receipt {
    /// The envelope's recipients at our domain.
    recipients: Vec<String>,
    virus_verdict: Option<Verdict>,
    spam_verdict: Option<Verdict>,
    dmarc_verdict: Option<Verdict>,
    /// What the sender's domain asks for when DMARC fails: `none`, `quarantine` or `reject`.
    dmarc_policy: Option<String>,
}

#[derive(Deserialize)]
struct Verdict {
    status: String,
}

/// Lambda retries on an error. That is safe, because a company that already has the mail skips it.
pub async fn handle(handler: &InboundMailHandler, event: Event) -> Result<()> {
    for Record { ses: Ses { mail, receipt } } in event.records {
        let has_no_sender = mail.source.is_some_and(|source| !source.contains('@'));
        let (verdicts, authentication) = (receipt.verdicts(), receipt.authentication());
        let envelope = Envelope { recipients: receipt.recipients, has_no_sender, verdicts, authentication };
        handler.receive_from_ses(&mail.message_id, &envelope).await?;
    }
    Ok(())
}

impl Receipt {
    fn verdicts(&self) -> Vec<QuarantineReason> {
        let policy = self.dmarc_policy.as_deref().unwrap_or_default().to_lowercase();
        let is_enforced = ["quarantine", "reject"].contains(&policy.as_str());
        let verdicts = [
            (QuarantineReason::Virus, status(&self.virus_verdict) == "FAIL"),
            (QuarantineReason::Spam, status(&self.spam_verdict) == "FAIL"),
            (QuarantineReason::DmarcFailed, status(&self.dmarc_verdict) == "FAIL" && is_enforced),
        ];
        verdicts.into_iter().filter_map(|(reason, holds)| holds.then_some(reason)).collect()
    }

    fn authentication(&self) -> Option<Authentication> {
        match status(&self.dmarc_verdict) {
            "PASS" => Some(Authentication::Passed),
            "FAIL" => Some(Authentication::Failed),
            _ => None,
        }
    }
}

fn status(verdict: &Option<Verdict>) -> &str {
    verdict.as_ref().map_or("", |verdict| &verdict.status)
}
