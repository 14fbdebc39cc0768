//! Saved views. A view is a ticket list's filters and order, under a name.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};

use super::queue::Sort;
use crate::events::Audited;
use crate::id::{CompanyId, PersonId, ViewId};
use crate::input::{FieldError, Input};
use crate::text::TextRule;
use crate::time::Time;
use crate::{SourceItem, is_default};

/// How many views of their own a person may have, and how many shared ones a company may have.
pub const MAX_VIEWS: usize = 30;
const MAX_FILTER_BYTES: usize = 2048;

text!(
    #[derive(Default)]
    ViewName,
    TextRule::chars(ViewName::MAX_CHARS)
);

impl ViewName {
    pub const MAX_CHARS: usize = 60;
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct View {
    pub id: ViewId,
    pub version: u64,
    #[serde(skip)]
    pub source: SourceItem,
    pub company: CompanyId,
    pub created_by: PersonId,
    pub name: ViewName,
    pub filters: ViewFilters,
    #[serde(default, skip_serializing_if = "is_default")]
    pub sort: Option<Sort>,
    /// Whether all staff see it. Otherwise only its creator does.
    pub shared: bool,
    pub created_at: Time,
    pub updated_at: Time,
}

impl View {
    pub fn draft(company: CompanyId, created_by: PersonId, now: Time) -> Self {
        Self {
            id: ViewId::generate(),
            version: 0,
            source: SourceItem::default(),
            company,
            created_by,
            name: ViewName::default(),
            filters: ViewFilters::default(),
            sort: None,
            shared: false,
            created_at: now,
            updated_at: now,
        }
    }

    /// The one person who sees it. `None` if it is shared.
    pub fn private_to(&self) -> Option<PersonId> {
        (!self.shared).then_some(self.created_by)
    }
}

impl Audited for View {
    /// A view can be private, and its name or search words can name a customer.
    const REDACTED_FIELDS: &[&str] = &["name", "filters"];
    const IGNORED_FIELDS: &[&str] = &["id", "company", "created_by", "created_at"];
}

/// The parameters of a ticket list, as they were sent. A value is text, a number, a boolean or a list of them.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct ViewFilters(pub BTreeMap<String, Value>);

impl ViewFilters {
    /// The parameters as a query string would have them.
    pub fn parameters(&self) -> impl Iterator<Item = (&str, String)> {
        self.0.iter().map(|(name, value)| (name.as_str(), parameter_text(value)))
    }
}

fn parameter_text(value: &Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::String(text) => text.clone(),
        Value::Array(items) => items.iter().map(parameter_text).collect::<Vec<_>>().join(","),
        other => other.to_string(),
    }
}

impl Input for ViewFilters {
    fn read(value: &Value) -> Result<Self, FieldError> {
        let filters = Map::read(value)?;
        if value.to_string().len() > MAX_FILTER_BYTES {
            return Err(FieldError::TooLarge(MAX_FILTER_BYTES));
        }
        let is_plain = |value: &Value| !value.is_array() && !value.is_object();
        let is_parameter =
            |value: &Value| value.as_array().map_or(is_plain(value), |all| all.iter().all(is_plain));
        if !filters.values().all(is_parameter) {
            return Err(FieldError::other(
                "Each filter must be text, a number, a boolean or a list of them.",
            ));
        }
        // DynamoDB refuses some numbers that JSON allows, so only whole ones are stored as numbers.
        let storable = |(name, value): (String, Value)| {
            let has_fraction =
                value.is_f64() || value.as_array().is_some_and(|all| all.iter().any(Value::is_f64));
            (name, if has_fraction { parameter_text(&value).into() } else { value })
        };
        Ok(Self(filters.into_iter().map(storable).collect()))
    }

    fn schema() -> Value {
        json!({"type": "object", "additionalProperties": true, "examples": [{"priority": "high,urgent", "assignee": "me"}]})
    }
}
