//! Reads the actions that a form sends, for a macro, a rule or the composer.
//!
//! Each control is named after its action's path in the API, such as `actions.status`, so it shows that path's
//! errors. A blank control means no change, and the word `none` clears the ticket's value.

use deskless_domain::companies::config::CompanyConfig;
use serde_json::{Map, Value};

use super::tags;
use crate::browser::Params;

pub const PREFIX: &str = "actions.";
pub const FIELD_PREFIX: &str = "actions.custom_fields.";
/// The prefix of the checkboxes that empty a custom field.
pub const CLEAR_PREFIX: &str = "actions.clear.";
pub const NONE: &str = "none";

/// The actions as the API would be sent them.
pub fn read(form_data: &Params, config: &CompanyConfig) -> Map<String, Value> {
    let mut actions = Map::new();
    for name in ["status", "priority", "assignee", "department_id", "issue_type", "waiting_on"] {
        if let Some(value) = form_data.non_blank(&format!("{PREFIX}{name}")) {
            actions.insert(name.to_owned(), if value == NONE { Value::Null } else { value.into() });
        }
    }
    for name in ["add_tags", "remove_tags"] {
        actions.insert(name.to_owned(), tags::split(form_data.text(&format!("{PREFIX}{name}"))).into());
    }
    actions.insert("custom_fields".to_owned(), custom_fields(form_data, config).into());
    actions
}

fn custom_fields(form_data: &Params, config: &CompanyConfig) -> Map<String, Value> {
    let typed = |(key, text): (&str, &str)| {
        let value =
            config.field_named(key).map_or(text.into(), |field| field.datatype.parse_value(text.trim()));
        (key.to_owned(), value)
    };
    let set = form_data.with_prefix(FIELD_PREFIX).filter(|(_, text)| !text.trim().is_empty()).map(typed);
    let cleared = form_data.with_prefix(CLEAR_PREFIX).map(|(key, _)| (key.to_owned(), Value::Null));
    cleared.chain(set).collect()
}
