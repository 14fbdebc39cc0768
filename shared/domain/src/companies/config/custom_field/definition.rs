//! The definition of a custom field, and the checks that a definition must pass.

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};

use super::Pattern;
use super::value::normalize;
use crate::companies::config::{ConfigKey, Label};
use crate::id::FieldId;
use crate::input::{FieldError, Input, list};
use crate::is_default;
use crate::time::Time;

const MAX_CHOICES: usize = 500;
const MAX_HINT_BYTES: usize = 4096;

choice! {
    Datatype {
        /// One line.
        String = "string",
        Number = "number",
        Boolean = "boolean",
        /// `YYYY-MM-DD`.
        Date = "date",
        Email = "email",
        Url = "url",
        Phone = "phone",
        /// Any number of lines.
        Text = "text",
    }
}

choice! {
    /// Who sees a custom field, its values and its changes.
    #[derive(Default)]
    FieldVisibility { #[default] Public = "public", Staff = "staff" }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct FieldDefinition {
    pub id: FieldId,
    pub key: ConfigKey,
    pub label: Label,
    pub datatype: Datatype,
    pub required: bool,
    #[serde(default, skip_serializing_if = "is_default")]
    pub visibility: FieldVisibility,
    #[serde(default, skip_serializing_if = "is_default")]
    pub choices: Choices,
    #[serde(default, skip_serializing_if = "is_default")]
    pub validation: Option<Validation>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub ui_hints: Option<UiHints>,
    /// Whether ticket lists can be filtered by this field.
    pub indexed: bool,
    pub created_at: Time,
}

impl FieldDefinition {
    /// Checks that the validation rules suit the datatype, and that no minimum is above its maximum.
    pub fn check_validation(&self) -> Result<(), FieldError> {
        let Some(rules) = &self.validation else { return Ok(()) };
        let ordered = self.datatype.is_ordered();
        let textual = self.datatype.is_textual();
        let error_for_type = |message: &str| {
            Err(FieldError::other(format!("{message} for a field of type {}.", self.datatype)))
        };
        if !textual && (rules.min_length.is_some() || rules.max_length.is_some() || rules.pattern.is_some()) {
            return error_for_type("minLength, maxLength and pattern are not");
        }
        let mut bounds = [&rules.min, &rules.max].into_iter().flatten();
        if bounds.any(|bound| !ordered || self.datatype.check(bound).is_err()) {
            return error_for_type(if ordered {
                "min and max must be valid values"
            } else {
                "min and max are not"
            });
        }
        let min_length_exceeds_max =
            rules.min_length.zip(rules.max_length).is_some_and(|(min, max)| min > max);
        if min_length_exceeds_max
            || rules.min.as_ref().zip(rules.max.as_ref()).is_some_and(|(min, max)| is_less(max, min))
        {
            return Err(FieldError::other("The minimum is above the maximum."));
        }
        Ok(())
    }

    /// Checks that each option is itself a valid value for the field.
    pub fn check_choices(&self) -> Result<(), FieldError> {
        self.choices.0.iter().try_for_each(|choice| {
            let outcome = self.check(self.datatype.parse_value(choice));
            outcome
                .map(drop)
                .map_err(|error| FieldError::other(format!("The option \"{choice}\" is not valid. {error}")))
        })
    }
}

pub(super) fn is_less(a: &Value, b: &Value) -> bool {
    a.as_f64().zip(b.as_f64()).map_or_else(|| a.as_str() < b.as_str(), |(a, b)| a < b)
}

/// The only values that a field accepts. An empty list allows any value.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Choices(pub Vec<String>);

impl Input for Choices {
    fn read(value: &Value) -> Result<Self, FieldError> {
        let labels: Vec<Label> = if value.is_null() { Vec::new() } else { list(value, MAX_CHOICES)? };
        match labels.iter().enumerate().find(|(index, label)| labels[..*index].contains(label)) {
            Some((_, duplicate)) => {
                Err(FieldError::other(format!("The option \"{duplicate}\" is listed twice.")))
            }
            None => Ok(Self(labels.into_iter().map(String::from).collect())),
        }
    }

    fn schema() -> Value {
        json!({"type": ["array", "null"], "items": Label::schema(), "maxItems": MAX_CHOICES})
    }
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, utoipa::ToSchema)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct Validation {
    /// For numbers and dates.
    #[serde(default, skip_serializing_if = "is_default")]
    pub min: Option<Value>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub max: Option<Value>,
    /// In characters.
    #[serde(default, alias = "min_length", skip_serializing_if = "is_default")]
    pub min_length: Option<u32>,
    #[serde(default, alias = "max_length", skip_serializing_if = "is_default")]
    pub max_length: Option<u32>,
    /// A regular expression that must match somewhere in the value. Anchor it to match the whole value.
    #[serde(default, skip_serializing_if = "is_default")]
    #[schema(value_type = Option<String>)]
    pub pattern: Option<Pattern>,
}

impl Input for Validation {
    fn read(value: &Value) -> Result<Self, FieldError> {
        value.as_object().ok_or_else(|| FieldError::mismatch(value, "object"))?;
        let rules = Self::deserialize(value)
            .map_err(|error| FieldError::other(format!("Not a valid set of rules: {error}.")))?;
        if let Some(pattern) = &rules.pattern {
            pattern.regex()?;
        }
        Ok(Self {
            min: rules.min.as_ref().and_then(normalize),
            max: rules.max.as_ref().and_then(normalize),
            ..rules
        })
    }

    fn schema() -> Value {
        let bound = json!({"type": ["number", "string"]});
        let length = u64::schema();
        let properties = json!({"min": bound, "max": bound, "minLength": length, "maxLength": length, "pattern": {"type": "string"}});
        json!({"type": "object", "properties": properties, "additionalProperties": false})
    }
}

/// Any JSON object that a client wants to store with a definition. It is stored as text, because DynamoDB
/// cannot store every JSON number or key.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct UiHints(String);

impl UiHints {
    pub fn object(&self) -> Map<String, Value> {
        serde_json::from_str(&self.0).unwrap_or_default()
    }
}

impl Input for UiHints {
    fn read(value: &Value) -> Result<Self, FieldError> {
        let text = Value::from(Map::read(value)?).to_string();
        if text.len() > MAX_HINT_BYTES { Err(FieldError::TooLarge(MAX_HINT_BYTES)) } else { Ok(Self(text)) }
    }

    fn schema() -> Value {
        Map::schema()
    }
}
