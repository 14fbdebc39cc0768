use deskless_app::companies::config::FieldInput;
use deskless_domain::companies::config::Label;
use deskless_domain::companies::config::custom_field::{Datatype, FieldDefinition};
use deskless_domain::input::Field;
use serde_json::{Map, Value, json};

use super::entries::Screen;
use super::{Desk, entries};
use crate::browser::Values;
use crate::ui::{Control, Html, bits, custom_fields, words};

/// By their names in a definition's `validation`.
const RULES: [(&str, &str, &str); 5] = [
    ("min", "Minimum", "For numbers, and dates as YYYY-MM-DD."),
    ("max", "Maximum", ""),
    ("minLength", "Fewest characters", "For text."),
    ("maxLength", "Most characters", ""),
    ("pattern", "Pattern", "A regular expression that the text must hold."),
];

pub struct Fields;

impl Screen for Fields {
    type Draft = FieldInput;
    const PATH: &str = "/app/settings/fields";
    const TITLE: &str = "Custom fields";
    const ONE: &str = "field";
    const LEAD: &str = "What else you want to know of each ticket. Customers see and fill in all of them.";
    const COLUMNS: &[&str] = &["Key", "Type", "Rules"];
    const DELETION: Option<&str> = Some("Its values disappear from every ticket.");

    fn name(field: &FieldDefinition) -> &Label {
        &field.label
    }

    fn cells(field: &FieldDefinition, _: &Desk) -> Vec<Html> {
        let marks =
            [(field.required, "Required"), (field.indexed, "Filter")].into_iter().filter(|(set, _)| *set);
        vec![
            bits::code(&field.key),
            bits::text(words::label(field.datatype)),
            marks.map(|(_, mark)| bits::badge("plain", mark)).collect(),
        ]
    }

    fn controls(field: Option<&FieldDefinition>, _: &Desk) -> Vec<Control> {
        let datatype =
            Control::choice("datatype", "Type", Datatype::ALL).hint("String is one line, and text is many.");
        let mut controls = vec![
            Control::line("label", "Label").value_if(field.map(Self::name)).required(),
            entries::key_control(field.map(|field| &field.key)).enabled_if(field.is_none()),
            datatype.value_if(field.map(|field| field.datatype)).enabled_if(field.is_none()).half(),
            Control::check("required", "Required on new tickets", field.is_some_and(|field| field.required))
                .half(),
            Control::check("indexed", "Offered as a filter", field.is_some_and(|field| field.indexed)).half(),
            Control::area("choices", "Options", 3)
                .value_if(field.map(|field| field.choices.0.join("\n")))
                .hint("One on each line. Leave it empty to take any value."),
            Control::heading("validation", "Validation"),
        ];
        let rules = json!(field.map(|field| &field.validation));
        controls.extend(RULES.map(|(name, label, hint)| {
            Control::line(name, label).value_if(rules.get(name).map(custom_fields::spell)).hint(hint).half()
        }));
        let hints = field.and_then(|field| field.ui_hints.as_ref()).map(|hints| Value::from(hints.object()));
        let about = r#"A JSON object. Forms here use "placeholder" and "help"."#;
        controls.push(Control::line("ui_hints", "Display hints").value_if(hints).hint(about));
        controls
    }

    fn draft(typed: &Values) -> FieldInput {
        let rule = |(name, ..): (&str, _, _)| {
            let text = typed.filled(name)?;
            Some((
                name.to_owned(),
                if name == "pattern" { text.into() } else { Datatype::Number.parse_value(text.trim()) },
            ))
        };
        let rules: Map<_, _> = RULES.into_iter().filter_map(rule).collect();
        let hints = typed
            .filled("ui_hints")
            .map(|text| serde_json::from_str(text).unwrap_or_else(|_| Value::from(text)));
        FieldInput {
            key: entries::key(typed),
            label: typed.required("label"),
            datatype: typed.field("datatype"),
            required: typed.checked("required"),
            choices: typed.list("choices", '\n'),
            validation: Field::read("validation", Some(&json!((!rules.is_empty()).then_some(rules)))),
            ui_hints: Field::read("ui_hints", Some(&json!(hints))),
            indexed: typed.checked("indexed"),
        }
    }
}
