//! Receives mail from SES. The receipt rule stores the message in the bucket, and then invokes this.

use deskless_app::Result;
use deskless_app::mail::inbound::{Envelope, InboundMailHandler};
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
}

#[derive(Deserialize)]
struct Verdict {
    status: String,
}

/// Lambda retries on an error. That is safe, because a company that already has the mail skips it.
pub async fn handle(handler: &InboundMailHandler, event: Event) -> Result<()> {
    for Record { ses: Ses { mail, receipt } } in event.records {
        let verdicts = [
            (receipt.virus_verdict, QuarantineReason::Virus),
            (receipt.spam_verdict, QuarantineReason::Spam),
            (receipt.dmarc_verdict, QuarantineReason::DmarcFailed),
        ];
        let verdict =
            verdicts.into_iter().find_map(|(verdict, reason)| (verdict?.status == "FAIL").then_some(reason));
        let has_no_sender = mail.source.is_some_and(|source| !source.contains('@'));
        handler
            .receive_from_ses(
                &mail.message_id,
                &Envelope { recipients: receipt.recipients, has_no_sender, verdict },
            )
            .await?;
    }
    Ok(())
}
