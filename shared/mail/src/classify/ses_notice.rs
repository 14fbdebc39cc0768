//! Reads the JSON notice about a bounce or complaint that Amazon SES sends by mail, through SNS.

use serde_json::{Deserializer, Value};

pub struct SesNotice {
    /// In lower case, such as `bounce`.
    kind: String,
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
        Some(Self { kind })
    }

    pub fn is_bounce(&self) -> bool {
        self.kind == "bounce"
    }

    pub fn is_complaint(&self) -> bool {
        self.kind == "complaint"
    }
}

/// SNS adds a footer after the JSON.
fn first_value(text: &str) -> Option<Value> {
    Deserializer::from_str(text).into_iter().next()?.ok()
}
