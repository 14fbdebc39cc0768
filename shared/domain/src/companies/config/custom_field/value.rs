//! Validating one custom field value against its definition.

use serde_json::Value;

use super::definition::is_less;
use super::{Datatype, FieldDefinition};
use crate::handle::Email;
use crate::input::{FieldError, Input};
use crate::text::{TextRule, shorten};

/// DynamoDB stores numbers only within roughly these magnitudes.
const MAGNITUDES: std::ops::RangeInclusive<f64> = 1e-100..=1e100;

/// Returns the value as it would be read back from the table, or `None` if it means "empty".
pub(super) fn normalize(value: &Value) -> Option<Value> {
    match value {
        Value::Null => None,
        Value::String(text) if text.trim().is_empty() => None,
        Value::Number(number) if number.is_f64() => {
            let whole = number.as_f64().filter(|number| number.fract() == 0.0 && number.abs() < 9e18);
            Some(whole.map_or_else(|| value.clone(), |whole| (whole as i64).into()))
        }
        _ => Some(value.clone()),
    }
}

impl Datatype {
    /// Whether a field of this type can have a minimum and a maximum.
    pub fn is_ordered(self) -> bool {
        matches!(self, Self::Number | Self::Date)
    }

    /// Whether a field of this type can have limits on its length, and a pattern.
    pub fn is_textual(self) -> bool {
        !self.is_ordered() && self != Self::Boolean
    }

    /// Converts text to a value of this type. This is for places that can only give text, such as an option
    /// or a filter.
    pub fn parse_value(self, text: &str) -> Value {
        let typed =
            matches!(self, Self::Number | Self::Boolean).then(|| serde_json::from_str(text).ok()).flatten();
        typed.as_ref().and_then(normalize).unwrap_or_else(|| text.into())
    }

    pub fn check(self, value: &Value) -> Result<(), FieldError> {
        let require = |is_valid: bool, error| is_valid.then_some(()).ok_or(error);
        let text = || TextRule::LONG.read(value);
        match self {
            Self::Boolean => value.as_bool().map(drop).ok_or(FieldError::WrongType("boolean")),
            Self::Number => {
                let number = value.as_f64().ok_or(FieldError::WrongType("number"))?;
                require(
                    number == 0.0 || MAGNITUDES.contains(&number.abs()),
                    FieldError::other("A number's magnitude must be between 1e-100 and 1e100."),
                )
            }
            Self::Text => text().map(drop),
            Self::String => require(!text()?.contains(['\n', '\r']), FieldError::SingleLine),
            Self::Email => Email::read(value).map(drop),
            Self::Date => require(is_date(text()?), FieldError::Date),
            Self::Url => require(is_http_url(text()?), FieldError::Url),
            Self::Phone => require(is_phone_number(text()?), FieldError::Phone),
        }
    }
}

/// Only `YYYY-MM-DD` is accepted, because dates are compared as text.
fn is_date(text: &str) -> bool {
    text.parse::<jiff::civil::Date>().is_ok_and(|date| date.to_string() == text)
}

fn is_http_url(text: &str) -> bool {
    let is_http = url::Url::parse(text).is_ok_and(|url| matches!(url.scheme(), "http" | "https"));
    is_http && text.contains("://") && !text.contains(char::is_whitespace)
}

fn is_phone_number(text: &str) -> bool {
    let digits = text.chars().filter(char::is_ascii_digit).count();
    let has_valid_characters = text.chars().all(|c| c.is_ascii_digit() || "+-()./ x".contains(c));
    has_valid_characters && (3..=20).contains(&digits)
}

impl FieldDefinition {
    /// Returns `value` if it is valid for this field.
    pub(super) fn check(&self, value: Value) -> Result<Value, FieldError> {
        self.datatype.check(&value)?;
        self.check_choice(&value, |choice| *choice == value)?;
        let Some(rules) = &self.validation else { return Ok(value) };
        let text = value.as_str().unwrap_or_default();
        let length = text.chars().count();
        if let Some(min) = rules.min.as_ref().filter(|min| is_less(&value, min)) {
            Err(FieldError::BelowMinimum(min.to_string()))
        } else if let Some(max) = rules.max.as_ref().filter(|max| is_less(max, &value)) {
            Err(FieldError::AboveMaximum(max.to_string()))
        } else if let Some(min) = rules.min_length.filter(|min| length < *min as usize) {
            Err(FieldError::TooShort(min as usize))
        } else if let Some(max) = rules.max_length.filter(|max| length > *max as usize) {
            Err(FieldError::TooLong(max as usize))
        } else if let Some(pattern) = &rules.pattern {
            pattern.check(text)?;
            Ok(value)
        } else {
            Ok(value)
        }
    }

    /// Fails if the field has choices, and `is_value` is true of none.
    pub(crate) fn check_choice(
        &self,
        value: &Value,
        is_value: impl Fn(&Value) -> bool,
    ) -> Result<(), FieldError> {
        let choices = &self.choices.0;
        if !choices.is_empty() && !choices.iter().any(|choice| is_value(&self.datatype.parse_value(choice))) {
            let given = value.as_str().map_or_else(|| value.to_string(), str::to_owned);
            return Err(FieldError::Choice {
                given: shorten(&given, 40).into(),
                choices: shorten(&choices.join(", "), 500).into(),
            });
        }
        Ok(())
    }
}
