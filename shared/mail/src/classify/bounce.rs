//! Recognizes a mail server's notice that a message was not delivered.

use super::wording::{has_any, is_any, is_reply_or_forward, lowercase_letters, starts_with_any};
use super::{Signals, sender};
use crate::smtp_reply;

pub const DELIVERY_STATUS_TYPES: [&str; 2] = ["message/delivery-status", "message/global-delivery-status"];
const BOUNCE_HEADERS: &str = "x-failed-recipients|x-ms-exchange-message-is-ndr|x-mailer-daemon-error";

const SUBJECTS: &str = "undeliverable:|undeliverable mail|undeliverable message|undelivered mail|\
    returned mail|delivery status notification|mail delivery fail|mail delivery status|failure notice|\
    mail system error|mail failure|delivery failure:|delivery notification:|message delivery fail|\
    message delivery has failed|delayed mail|non delivery report|nachricht nicht zustellbar|unzustellbar:|\
    non remis|onbestelbaar:|non recapitabile:|no se puede entregar:|не удается доставить:|配信不能:";
const TOPICS: &str =
    "deliver|failure|failed|returned|bounce|error|reject|unknown|エラー|配信|送信|не доставлено";
const PHRASES: &str = "couldn't be delivered|was not delivered|wasn't delivered|unable to deliver|\
    not be delivered|did not reach the following|delivery has failed|delivery failed|permanent error|\
    permanent fatal error|failed permanently|user unknown|unknown user|no such user|mailbox full|\
    mailbox is full|mailbox unavailable|over quota|transcript of session|following recipient|not a member|\
    invalid user|not listed in|送信できません|配信できません";
const SMTP_DIAGNOSTICS: &str = "final-recipient:|reporting-mta:|diagnostic-code:|rcpt to:|smtp error|\
    remote host said|error: invalid user";

pub fn is_bounce(signals: &Signals) -> bool {
    let is_from_daemon = sender::is_daemon(signals.mail) && !is_person_at_postmaster(signals);
    is_from_daemon
        || signals.headers.has_any(BOUNCE_HEADERS)
        || has_delivery_status(signals)
        || signals.ses_notice.as_ref().is_some_and(|notice| notice.is_bounce())
        || is_list_server_notice(signals)
        || is_nonstandard_bounce(signals)
}

pub fn has_bounce_wording(signals: &Signals) -> bool {
    starts_with_any(&signals.subject, SUBJECTS)
        || (has_any(&signals.subject, TOPICS) && has_diagnostics(signals))
}

/// Some web hosts send their customers' forms with the marks of a bounce: from `postmaster@`, or with an empty
/// return path.
pub fn is_web_form(signals: &Signals) -> bool {
    sender::names_visitor(signals.mail) && !reports_a_message(signals)
}

/// A mail administrator may also write from `postmaster@`.
fn is_person_at_postmaster(signals: &Signals) -> bool {
    let has_bounce_words = has_any(&signals.subject, TOPICS) || has_any(&signals.text, PHRASES);
    let is_letter = starts_like_a_letter(&signals.text) && !has_bounce_words && !reports_a_message(signals);
    let is_from_postmaster = signals.mail.raw_from.to_lowercase().contains("postmaster@");
    is_from_postmaster && (is_web_form(signals) || is_letter)
}

fn reports_a_message(signals: &Signals) -> bool {
    includes_original(signals) || has_diagnostics(signals) || starts_with_any(&signals.subject, SUBJECTS)
}

/// A person who forwards a bounce to ask about it may pass on its status part, but not as a report.
fn has_delivery_status(signals: &Signals) -> bool {
    let report = signals.message.find_type(&["multipart/report"]);
    let has_status_part = signals.message.find_type(&DELIVERY_STATUS_TYPES).is_some();
    match report {
        Some(report) => has_status_part || report.has_parameter("report-type", "delivery-status"),
        None => has_status_part && !is_reply_or_forward(&signals.subject),
    }
}

/// The list server fml refuses a post with a mail from the list's `-admin` address.
fn is_list_server_notice(signals: &Signals) -> bool {
    signals.headers.has("x-mlserver") && signals.mail.raw_from.contains("-admin@")
}

/// A bounce with no standard mark needs several signs. It needs more of them if its sender looks like a person.
fn is_nonstandard_bounce(signals: &Signals) -> bool {
    let has_subject = starts_with_any(&signals.subject, SUBJECTS);
    let has_topic = has_any(&signals.subject, TOPICS);
    let has_phrase = has_any(&signals.text, PHRASES);
    if sender::is_unanswerable(signals.mail) && (has_subject || (has_topic && has_phrase)) {
        return true;
    }
    if starts_like_a_letter(&signals.text) {
        return false;
    }
    let (has_original, has_diagnostics) = (includes_original(signals), has_diagnostics(signals));
    if sender::is_system(signals.mail) {
        let signs = [has_original, has_diagnostics, has_subject, has_topic, has_phrase];
        return (has_original || has_diagnostics) && signs.into_iter().filter(|sign| *sign).count() >= 3;
    }
    has_subject && has_diagnostics && has_attached_original(signals)
}

/// Whether the text opens with a greeting or in the first person, as people write and servers rarely do.
fn starts_like_a_letter(text: &str) -> bool {
    let mut opening = text.split_whitespace().take(25);
    opening.any(|word| is_any(&lowercase_letters(word), "i|my|we|our|hi|hello"))
}

fn includes_original(signals: &Signals) -> bool {
    has_attached_original(signals)
        || (signals.text.contains("received: ") && signals.text.contains("subject: "))
}

pub fn has_attached_original(signals: &Signals) -> bool {
    signals.message.find(&|part| part.is_message() || part.media_type.contains("rfc822")).is_some()
}

fn has_diagnostics(signals: &Signals) -> bool {
    has_any(&signals.text, SMTP_DIAGNOSTICS) || smtp_reply::has_status_codes(&signals.text)
}
