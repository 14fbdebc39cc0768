use deskless_domain::companies::config::Label;
use deskless_domain::companies::config::custom_field::{Datatype, FieldDefinition, FieldInput};
use deskless_domain::input::Field;
use serde_json::{Map, Value, json};

use super::resource_page::ResourcePage;
use super::{PageContext, resource_page};
use crate::browser::Params;
use crate::ui::{Control, Html, components, custom_fields, humanize};

/// By their names in a definition's `validation`.
const RULES: [(&str, &str, &str); 5] = [
    ("min", "Minimum", "For numbers, and dates as YYYY-MM-DD."),
    ("max", "Maximum", ""),
    ("minLength", "Fewest characters", "For text."),
    ("maxLength", "Most characters", ""),
    ("pattern", "Pattern", "A regular expression that the text must hold."),
];

pub struct Fields;

impl ResourcePage for Fields {
    type Input = FieldInput;
    const PATH: &str = "/app/settings/fields";
    const TITLE: &str = "Custom fields";
    const SINGULAR: &str = "field";
    const SUBTITLE: &str =
        "What else you want to know of each ticket. Customers see and fill in all of them.";
    const COLUMNS: &[&str] = &["Key", "Type", "Rules"];
    const DELETE_WARNING: Option<&str> = Some("Its values disappear from every ticket.");

    fn name(field: &FieldDefinition) -> &Label {
        &field.label
    }

    fn cells(field: &FieldDefinition, _: &PageContext) -> Vec<Html> {
        let marks =
            [(field.required, "Required"), (field.indexed, "Filter")].into_iter().filter(|(set, _)| *set);
        vec![
            components::code(&field.key),
            components::text(humanize::label(field.datatype)),
            marks.map(|(_, mark)| components::badge("plain", mark)).collect(),
        ]
    }

    fn controls(field: Option<&FieldDefinition>, _: &PageContext) -> Vec<Control> {
        let datatype = Control::enum_select("datatype", "Type", Datatype::ALL)
            .hint("String is one line, and text is many.");
        let mut controls = vec![
            Control::text("label", "Label").optional_value(field.map(Self::name)).required(),
            resource_page::key_control(field.map(|field| &field.key)).enabled_if(field.is_none()),
            datatype
                .optional_value(field.map(|field| field.datatype))
                .enabled_if(field.is_none())
                .half_width(),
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
            Control::heading("validation", "Validation"),
        ];
        let rules = json!(field.map(|field| &field.validation));
        controls.extend(RULES.map(|(name, label, hint)| {
            Control::text(name, label)
                .optional_value(rules.get(name).map(custom_fields::value_text))
                .hint(hint)
                .half_width()
        }));
        let hints = field.and_then(|field| field.ui_hints.as_ref()).map(|hints| Value::from(hints.object()));
        let about = r#"A JSON object. Forms here use "placeholder" and "help"."#;
        controls.push(Control::text("ui_hints", "Display hints").optional_value(hints).hint(about));
        controls
    }

    fn input(form_data: &Params) -> FieldInput {
        let rule = |(name, ..): (&str, _, _)| {
            let text = form_data.non_blank(name)?;
            Some((
                name.to_owned(),
                if name == "pattern" { text.into() } else { Datatype::Number.parse_value(text.trim()) },
            ))
        };
        let rules: Map<_, _> = RULES.into_iter().filter_map(rule).collect();
        let hints = form_data
            .non_blank("ui_hints")
            .map(|text| serde_json::from_str(text).unwrap_or_else(|_| Value::from(text)));
        FieldInput {
            key: resource_page::key(form_data),
            label: form_data.required("label"),
            datatype: form_data.field("datatype"),
            required: form_data.checked("required"),
            choices: form_data.list("choices", '\n'),
            validation: Field::read("validation", Some(&json!((!rules.is_empty()).then_some(rules)))),
            ui_hints: Field::read("ui_hints", Some(&json!(hints))),
            indexed: form_data.checked("indexed"),
        }
    }
}
