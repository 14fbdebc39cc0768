//! The settings pages for custom fields.

use deskless_domain::companies::config::custom_field::{
    Datatype, FieldDefinition, FieldInput, FieldVisibility, UiHints, Validation,
};
use deskless_domain::input::{Field, FieldError, Input};
use serde_json::{Map, Value, json};

use super::resource_page::ResourcePage;
use super::{PageContext, resource_page};
use crate::browser::Params;
use crate::ui::{Control, Html, components, custom_fields};

/// By their names in a definition's `validation`.
const RULES: [(&str, &str, &str); 5] = [
    ("min", "Minimum", "For numbers, and dates as YYYY-MM-DD."),
    ("max", "Maximum", ""),
    ("minLength", "Fewest characters", "For text."),
    ("maxLength", "Most characters", ""),
    ("pattern", "Pattern", "A regular expression that the text must match."),
];

/// The entries of a definition's `ui_hints` that forms here show, each with its label and hint.
const HINTS: [(&str, &str, &str); 2] = [
    ("placeholder", "Placeholder", "Shown inside the empty field."),
    ("help", "Help text", "Shown below the field."),
];

/// The type of a saved field. Its select is disabled, so the form would not send it.
const SAVED_TYPE: &str = "saved_datatype";

pub struct Fields;

impl ResourcePage for Fields {
    type Input = FieldInput;
    const PATH: &str = "/app/settings/fields";
    const TITLE: &str = "Custom fields";
    const SINGULAR: &str = "field";
    const SUBTITLE: &str =
        "What else you want to know of each ticket. Customers see a field unless it is for staff only.";
    const COLUMNS: &[&str] = &["Key", "Type", "Seen by", "Rules"];
    const DELETE_WARNING: Option<&str> = Some("Its values disappear from every ticket.");

    fn name(field: &FieldDefinition) -> &str {
        field.label.as_str()
    }

    fn cells(field: &FieldDefinition, _: &PageContext) -> Vec<Html> {
        let marks =
            [(field.required, "Required"), (field.indexed, "Filter")].into_iter().filter(|(set, _)| *set);
        vec![
            components::code(&field.key),
            components::text(type_label(field.datatype)),
            match field.visibility {
                FieldVisibility::Public => components::text("Customers and staff"),
                FieldVisibility::Staff => components::badge("warning", "Staff only"),
            },
            marks.map(|(_, mark)| components::badge("plain", mark)).collect(),
        ]
    }

    fn controls(field: Option<&FieldDefinition>, _: &PageContext) -> Vec<Control> {
        let datatype = Control::select(
            "datatype",
            "Type",
            Datatype::ALL.iter().map(|datatype| (datatype, type_label(*datatype))),
        );
        let mut controls = vec![
            Control::text("label", "Label").optional_value(field.map(Self::name)).required(),
            resource_page::key_control(field.map(|field| &field.key)).enabled_if(field.is_none()),
            datatype
                .optional_value(field.map(|field| field.datatype))
                .enabled_if(field.is_none())
                .half_width(),
            visibility_control(field),
            Control::checkbox(
                "required",
                "Required on new tickets",
                field.is_some_and(|field| field.required),
            )
            .half_width(),
            Control::checkbox("indexed", "Offered as a filter", field.is_some_and(|field| field.indexed))
                .half_width(),
            Control::textarea("choices", "Options", 3)
                .optional_value(field.map(|field| field.choices.0.join("\n")))
                .hint("One on each line. Leave it empty to take any value."),
        ];
        controls.extend(hint_controls(field.and_then(|field| field.ui_hints.as_ref())));
        controls.extend(field.map(|field| Control::hidden(SAVED_TYPE).value(field.datatype)));
        controls.push(Control::heading("validation", "Validation"));
        let rules = json!(field.map(|field| &field.validation));
        controls.extend(RULES.map(|(name, label, hint)| {
            Control::text(name, label)
                .optional_value(rules.get(name).map(custom_fields::value_text))
                .hint(hint)
                .half_width()
        }));
        controls
    }

    fn input(form_data: &Params) -> FieldInput {
        FieldInput {
            key: resource_page::key(form_data),
            label: form_data.required("label"),
            datatype: form_data.field("datatype"),
            required: form_data.checked("required"),
            choices: form_data.list("choices", '\n'),
            validation: validation(form_data),
            ui_hints: ui_hints(form_data),
            indexed: form_data.checked("indexed"),
            visibility: form_data.field("visibility"),
        }
    }
}

fn visibility_control(field: Option<&FieldDefinition>) -> Control {
    let options = [
        (
            FieldVisibility::Public,
            "Customers and staff: it is on the portal's form and on each customer's ticket",
        ),
        (FieldVisibility::Staff, "Staff only: customers never see the field or its values"),
    ];
    let is_hidden = field.is_some_and(|field| field.visibility == FieldVisibility::Staff);
    Control::select("visibility", "Who sees this field", options)
        .optional_value(field.map(|field| field.visibility))
        .hint(if is_hidden {
            "If you show it to customers, they also see the values that their tickets already have."
        } else {
            ""
        })
}

fn type_label(datatype: Datatype) -> &'static str {
    match datatype {
        Datatype::String => "Text",
        Datatype::Text => "Multi-line text",
        Datatype::Number => "Number",
        Datatype::Boolean => "Checkbox",
        Datatype::Date => "Date",
        Datatype::Email => "Email",
        Datatype::Url => "URL",
        Datatype::Phone => "Phone",
    }
}

fn validation(form_data: &Params) -> Field<Option<Validation>> {
    let chosen_type = form_data.get("datatype").or(form_data.get(SAVED_TYPE));
    let datatype = chosen_type.and_then(|name| Datatype::parse(name).ok()).unwrap_or(Datatype::String);
    let mut rules = Map::new();
    for (name, ..) in RULES {
        let Some(text) = form_data.non_blank(name) else { continue };
        match rule(datatype, name, text) {
            Ok(value) => rules.insert(name.to_owned(), value),
            Err(message) => return Field::invalid(name, FieldError::other(message)),
        };
    }
    Field::read("validation", Some(&json!((!rules.is_empty()).then_some(rules))))
}

/// The value of one validation rule, or why it is refused.
fn rule(datatype: Datatype, name: &str, text: &str) -> Result<Value, &'static str> {
    match name {
        "min" | "max" => bound(datatype, text),
        _ if !datatype.is_textual() => Err("This is only for fields that hold text. Leave it empty."),
        "pattern" => Validation::read(&json!({"pattern": text}))
            .map(|_| text.into())
            .or(Err("Enter a regular expression of up to 500 characters, such as ^[A-Z]{2}-[0-9]+$.")),
        _ => text.trim().parse::<u32>().map(Value::from).or(Err("Enter a whole number.")),
    }
}

fn bound(datatype: Datatype, text: &str) -> Result<Value, &'static str> {
    if !datatype.is_ordered() {
        return Err("This is only for numbers and dates. Leave it empty.");
    }
    let value = datatype.parse_value(text.trim());
    match datatype.check(&value) {
        Ok(()) => Ok(value),
        Err(_) if datatype == Datatype::Date => Err("Enter a date as YYYY-MM-DD."),
        Err(_) => Err("Enter a number."),
    }
}

/// API clients may store further hints. The form carries those along, so that saving it keeps them.
fn hint_controls(stored: Option<&UiHints>) -> Vec<Control> {
    let mut hints = stored.map(UiHints::object).unwrap_or_default();
    let mut controls = Vec::new();
    for (name, label, hint) in HINTS {
        let text = hints.get(name).and_then(Value::as_str).map(str::to_owned);
        if text.is_some() {
            hints.remove(name);
        }
        controls.push(Control::text(name, label).optional_value(text).hint(hint).half_width());
    }
    controls.push(Control::hidden("other_hints").value(Value::from(hints)));
    controls
}

fn ui_hints(form_data: &Params) -> Field<Option<UiHints>> {
    let mut hints: Map<_, _> = serde_json::from_str(form_data.text("other_hints")).unwrap_or_default();
    let typed =
        HINTS.into_iter().filter_map(|(name, ..)| Some((name.to_owned(), form_data.non_blank(name)?.into())));
    hints.extend(typed);
    // The hints share one size limit, whose error shows beside the help text.
    Field::read("help", Some(&json!((!hints.is_empty()).then_some(hints))))
}
