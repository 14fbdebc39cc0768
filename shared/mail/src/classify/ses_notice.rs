//! Reads the JSON notice about a bounce or complaint that Amazon SES sends by mail, through SNS.

use serde_json::{Deserializer, Value};

use super::complaint::COMPLAINT_TYPES;
use super::wording::is_any;
use crate::{addresses, is_unknown_recipient};

pub struct SesNotice {
    /// In lower case, such as `bounce`.
    kind: String,
    json: Value,
}

impl SesNotice {
    pub fn read(text: &str) -> Option<Self> {
        if !text.trim_start().starts_with('{') {
            return None;
        }
        // Mail servers break the long line, and Sendmail marks each break with `!`.
        let outer = first_value(&text.replace("!\n ", "").replace('\n', ""))?;
        let json = outer["Message"].as_str().and_then(first_value).unwrap_or(outer);
        // Other programs write an `eventType` too, but only SES puts `mail` beside it.
        let event_type = json["eventType"].as_str().filter(|_| json["mail"].is_object());
        let kind = json["notificationType"].as_str().or(event_type)?.to_lowercase();
        Some(Self { kind, json })
    }

    pub fn is_bounce(&self) -> bool {
        self.kind == "bounce"
    }

    pub fn is_complaint(&self) -> bool {
        self.kind == "complaint"
    }

    /// The addresses that do not exist, or `None` if the bounce has another cause.
    pub fn unknown_recipients(&self) -> Option<Vec<String>> {
        let bounce = &self.json["bounce"];
        if bounce["bounceType"] != "Permanent" {
            return None;
        }
        let recipients = bounce["bouncedRecipients"].as_array()?;
        let unknown: Vec<_> = recipients.iter().filter(|recipient| is_unknown(recipient)).collect();
        (!unknown.is_empty()).then(|| unknown.into_iter().filter_map(address).collect())
    }

    /// Who complained, or `None` if the feedback is no complaint.
    pub fn complainants(&self) -> Option<Vec<String>> {
        let complaint = &self.json["complaint"];
        let feedback_type = complaint["complaintFeedbackType"].as_str().unwrap_or("abuse");
        let recipients = complaint["complainedRecipients"].as_array().into_iter().flatten();
        is_any(feedback_type, COMPLAINT_TYPES).then(|| recipients.filter_map(address).collect())
    }
}

/// SNS adds a footer after the JSON.
fn first_value(text: &str) -> Option<Value> {
    Deserializer::from_str(text).into_iter().next()?.ok()
}

/// SES also calls a refusal for policy permanent, so the server's reply decides if there is one.
fn is_unknown(recipient: &Value) -> bool {
    let reply: Vec<_> =
        ["status", "diagnosticCode"].iter().filter_map(|key| recipient[key].as_str()).collect();
    reply.is_empty() || is_unknown_recipient(&reply.join(" "))
}

fn address(recipient: &Value) -> Option<String> {
    addresses::find_in(recipient["emailAddress"].as_str()?).next()
}
