//! Recognizes a mailbox provider's report about our mail (ARF, RFC 5965).

use super::wording::starts_with_any;
use super::{Signals, bounce};
use crate::mime::Part;

const HOTMAIL_RECIPIENT_HEADER: &str = "x-hmxmroriginalrecipient";

pub fn is_abuse_report(signals: &Signals) -> bool {
    let is_feedback = |part: &Part| {
        part.media_type == "message/feedback-report" || part.has_parameter("report-type", "feedback-report")
    };
    signals.message.find(&is_feedback).is_some()
        || signals.ses_notice.as_ref().is_some_and(|notice| notice.is_complaint())
        || signals.headers.has(HOTMAIL_RECIPIENT_HEADER)
        || signals.headers.has("x-apple-unsubscribe")
        || is_nonstandard_report(signals)
}

/// Some providers only attach the message, under a fixed subject or from their abuse desk.
fn is_nonstandard_report(signals: &Signals) -> bool {
    let has_subject = starts_with_any(&signals.subject, "complaint about message from|email feedback report");
    let is_from_abuse_desk =
        signals.mail.raw_from.to_lowercase().contains("abuse") && signals.subject.contains("abuse");
    (has_subject || is_from_abuse_desk) && bounce::has_attached_original(signals)
}
