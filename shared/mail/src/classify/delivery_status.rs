//! Reads from a bounce which addresses are permanently undeliverable.

use super::bounce::DELIVERY_STATUS_TYPES;
use super::wording::{has_any, starts_with_any};
use super::{MAX_TEXT_BYTES, Signals, sender};
use crate::{DeliveryReport, ReportKind, addresses, is_unknown_recipient};

/// A line that starts like this belongs to the returned message, whose words must not be read as the cause.
const ORIGINAL_STARTS: &str = "received:|return-path:|dkim-signature:|x-received:|--- forwarded message|\
    original message follows|original message headers|message headers follow";
const DELAY_SUBJECTS: &str = "delay|warning: message|still being retried";
const DELAY_PHRASES: &str =
    "will be retried|will retry|will keep trying|will continue|only a warning|warning message only";
/// A line that starts like this names the sender or the message, and not a recipient.
const OTHER_ADDRESS_LINES: &str = "from|sender|reply-to|message-id|cc:|references|in-reply-to";

/// What a delivery status notification (RFC 3464) says about one recipient.
#[derive(Default)]
struct RecipientStatus {
    addresses: Vec<String>,
    action: String,
    status: String,
    diagnostic: String,
}

pub fn hard_bounce(signals: &Signals) -> Option<DeliveryReport> {
    let recipients = match &signals.ses_notice {
        Some(notice) => notice.unknown_recipients()?,
        None => unknown_recipients(signals)?,
    };
    Some(DeliveryReport { kind: ReportKind::HardBounce, recipients: addresses::distinct(recipients) })
}

/// `None` if no recipient failed for being unknown.
fn unknown_recipients(signals: &Signals) -> Option<Vec<String>> {
    let explanation = explanation(&signals.text);
    let status_part = signals.message.find_type(&DELIVERY_STATUS_TYPES);
    let fields = status_part.map(|part| part.text(MAX_TEXT_BYTES).to_lowercase());
    let statuses = recipient_statuses(fields.as_deref().unwrap_or(&explanation));
    if statuses.is_empty() {
        return unknown_in_explanation(signals, &explanation);
    }
    // The explanation cannot be assigned to one of several recipients.
    let fallback = if statuses.len() == 1 { &explanation } else { "" };
    let unknown: Vec<_> = statuses.into_iter().filter(|status| status.is_unknown(fallback)).collect();
    (!unknown.is_empty()).then(|| unknown.into_iter().flat_map(|status| status.addresses).collect())
}

/// The text before the returned message.
fn explanation(text: &str) -> String {
    let starts_original = |line: &str| {
        let is_rule_about_copy =
            line.starts_with("--") && has_any(line, "original message|copy of the|unsent message");
        is_rule_about_copy || starts_with_any(line, ORIGINAL_STARTS)
    };
    text.lines().take_while(|line| !starts_original(line.trim_start())).collect::<Vec<_>>().join("\n")
}

/// Each recipient has one block of fields.
fn recipient_statuses(fields: &str) -> Vec<RecipientStatus> {
    let unfolded = fields.replace("\r\n", "\n").replace("\n ", " ").replace("\n\t", " ");
    let statuses = unfolded.split("\n\n").map(RecipientStatus::parse);
    statuses.filter(|status| !status.action.is_empty()).collect()
}

impl RecipientStatus {
    fn parse(block: &str) -> Self {
        let mut parsed = Self::default();
        for (name, value) in block.lines().filter_map(|line| line.split_once(':')) {
            match name.trim() {
                "original-recipient" | "final-recipient" => {
                    parsed.addresses.extend(addresses::find_in(value))
                }
                "action" => parsed.action = value.trim().to_owned(),
                "status" => parsed.status = value.trim().to_owned(),
                "diagnostic-code" => parsed.diagnostic = value.trim().to_owned(),
                _ => {}
            }
        }
        parsed
    }

    fn is_unknown(&self, explanation: &str) -> bool {
        let is_general = self.diagnostic.is_empty() && !is_unknown_recipient(&self.status);
        let cause = if is_general { explanation } else { &self.diagnostic };
        starts_with_any(&self.action, "fail|error")
            && is_unknown_recipient(&format!("{} {cause}", self.status))
    }
}

/// Reads a bounce that has only prose.
fn unknown_in_explanation(signals: &Signals, explanation: &str) -> Option<Vec<String>> {
    if has_any(&signals.subject, DELAY_SUBJECTS) || has_any(explanation, DELAY_PHRASES) {
        return None;
    }
    let listed = addresses::distinct(addresses::find_in(&signals.headers.text("x-failed-recipients")));
    let passages = passages_by_recipient(signals, explanation);
    if listed.len() == 1 || passages.len() <= 1 {
        let named = if listed.is_empty() {
            passages.into_iter().map(|(address, _)| address).collect()
        } else {
            listed
        };
        return is_unknown_recipient(explanation).then_some(named);
    }
    let unknown = passages.into_iter().filter(|(_, passage)| is_unknown_recipient(passage));
    let unknown: Vec<_> = unknown.map(|(address, _)| address).collect();
    (!unknown.is_empty()).then_some(unknown)
}

/// Each recipient that the explanation names, with the lines from there to the next recipient.
fn passages_by_recipient(signals: &Signals, explanation: &str) -> Vec<(String, String)> {
    let mut passages: Vec<(String, String)> = Vec::new();
    let mut current = None;
    for line in explanation.lines() {
        if let Some(address) = recipient_in(signals, line) {
            current = passages.iter().position(|(known, _)| *known == address).or_else(|| {
                passages.push((address, String::new()));
                Some(passages.len() - 1)
            });
        }
        if let Some(index) = current {
            passages[index].1.extend([line, "\n"]);
        }
    }
    passages
}

/// The bounce itself goes to the sender of the failed message, so that address is no recipient.
fn recipient_in(signals: &Signals, line: &str) -> Option<String> {
    if starts_with_any(line.trim_start(), OTHER_ADDRESS_LINES) {
        return None;
    }
    let parties = || signals.mail.from.iter().chain(&signals.mail.to);
    let is_party = |address: &str| parties().any(|party| party.email.as_str().eq_ignore_ascii_case(address));
    addresses::find_in(line).find(|address| !is_party(address) && !sender::is_daemon_address(address))
}
