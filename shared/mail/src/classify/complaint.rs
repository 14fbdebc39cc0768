//! Recognizes a mailbox provider's report about our mail, and reads who complained (ARF, RFC 5965).

use super::wording::{is_any, starts_with_any};
use super::{Signals, bounce};
use crate::mime::{Headers, Part};
use crate::{DeliveryReport, ReportKind, addresses};

/// The other feedback types report a failed authentication, or that a mail is not spam.
pub const COMPLAINT_TYPES: &str = "abuse|fraud|virus|other|opt-out";
const HOTMAIL_RECIPIENT_HEADER: &str = "x-hmxmroriginalrecipient";
const RECIPIENT_FIELDS: [&str; 2] = ["original-rcpt-to", "removal-recipient"];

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

/// The complaint in an abuse report, unless the report is about something else.
pub fn complaint(signals: &Signals) -> Option<DeliveryReport> {
    let recipients = if let Some(notice) = &signals.ses_notice {
        notice.complainants()?
    } else if let Some(feedback) = signals.message.find_type(&["message/feedback-report"]) {
        feedback_complainants(&feedback.bytes())?
    } else {
        vec![hotmail_complainant(signals.message)?]
    };
    Some(DeliveryReport { kind: ReportKind::Complaint, recipients: addresses::distinct(recipients) })
}

fn feedback_complainants(feedback: &[u8]) -> Option<Vec<String>> {
    let (fields, _) = Headers::split_message(feedback);
    if !is_any(&fields.keyword("feedback-type"), COMPLAINT_TYPES) {
        return None;
    }
    let values = RECIPIENT_FIELDS.into_iter().flat_map(|name| fields.raw(name));
    Some(values.filter_map(|value| addresses::find_in(&String::from_utf8_lossy(value)).next()).collect())
}

/// Hotmail adds its header to the report or to the attached message.
fn hotmail_complainant(message: &Part) -> Option<String> {
    let named_in = |headers: Headers| addresses::find_in(&headers.text(HOTMAIL_RECIPIENT_HEADER)).next();
    named_in(message.headers).or_else(|| {
        let original = message.find(&Part::is_message)?.bytes();
        named_in(Headers::split_message(&original).0)
    })
}
