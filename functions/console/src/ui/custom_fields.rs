//! Builds the controls for issue types and custom fields, and reads their submitted values.

use deskless_domain::companies::config::CompanyConfig;
use deskless_domain::companies::config::custom_field::{
    CustomValues, Datatype, FieldDefinition, FieldVisibility, UiHints,
};
use deskless_domain::id::IssueTypeId;
use deskless_domain::input::Field;
use deskless_i18n::Translator;
use serde_json::{Map, Value};

use super::Control;
use crate::browser::Params;

/// Validation errors name a custom field as `custom_fields.<key>`, so its control has the same name.
const NAME: &str = "custom_fields";

/// `None` where there is nothing to choose from.
pub fn issue_type(
    config: &CompanyConfig,
    current: Option<IssueTypeId>,
    translator: Translator,
) -> Option<Control> {
    let offered = config.issue_types.iter().filter(|kind| kind.active || Some(kind.id) == current);
    let options: Vec<_> = offered.map(|kind| (kind.id, &kind.label)).collect();
    (!options.is_empty()).then(|| {
        let select = Control::select("issue_type", translator.message("request-issue-type"), options);
        select.with_empty_option(&translator.message("option-none")).optional_value(current)
    })
}

pub fn issue_type_filter(config: &CompanyConfig) -> Option<Control> {
    let options = config.issue_types.iter().map(|kind| (&kind.key, &kind.label));
    (!config.issue_types.is_empty())
        .then(|| Control::select("issue_type", "Issue type", options).with_empty_option("Any"))
}

pub fn controls(config: &CompanyConfig, values: &CustomValues, translator: Translator) -> Vec<Control> {
    config
        .fields
        .iter()
        .map(|field| control(field, translator).optional_value(values.get(&field.id).map(value_text)))
        .collect()
}

/// A JSON value as a person would type it. Strings have no quotes.
pub fn value_text(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), str::to_owned)
}

pub fn read(config: &CompanyConfig, form_data: &Params) -> Field<Map<String, Value>> {
    let value = |(key, text): (&str, &str)| {
        let datatype = config.field_named(key)?.datatype;
        let text = if matches!(datatype, Datatype::String | Datatype::Text) { text } else { text.trim() };
        Some((key.to_owned(), datatype.parse_value(text)))
    };
    Field::given(NAME, form_data.with_prefix(&format!("{NAME}.")).filter_map(value).collect())
}

/// A bare control for a value of `field`.
pub fn value_control(field: &FieldDefinition, name: &str, label: &str, translator: Translator) -> Control {
    let option = |choice: &String| (value_text(&field.datatype.parse_value(choice)), choice.clone());
    match field.datatype {
        _ if !field.choices.0.is_empty() => Control::select(name, label, field.choices.0.iter().map(option)),
        Datatype::Boolean => Control::select(
            name,
            label,
            [(true, translator.message("yes")), (false, translator.message("no"))],
        ),
        Datatype::Text => Control::textarea(name, label, 3),
        // Numbers use a text input. A number input submits nothing for an invalid value, which would silently
        // clear the field.
        Datatype::String | Datatype::Number => Control::text(name, label),
        Datatype::Date => Control::input("date", name, label),
        Datatype::Email => Control::input("email", name, label),
        Datatype::Url => Control::input("url", name, label),
        Datatype::Phone => Control::input("tel", name, label),
    }
}

fn control(field: &FieldDefinition, translator: Translator) -> Control {
    let hints = field.ui_hints.as_ref().map(UiHints::object).unwrap_or_default();
    let hint = |name: &str| hints.get(name).and_then(Value::as_str).unwrap_or_default();
    value_control(field, &format!("{NAME}.{}", field.key), field.label.as_str(), translator)
        .with_empty_option(&translator.message("option-none"))
        .required_if(field.required)
        .placeholder(hint("placeholder"))
        .hint(hint("help"))
        .staff_only_if(field.visibility == FieldVisibility::Staff)
}
