//! The form that shows how an import's files are read, and changes it.

use std::collections::BTreeMap;

use askama::Template;
use deskless_app::integrations::imports::jobs::OptionFields;
use deskless_domain::companies::config::{CompanyConfig, ConfigKey};
use deskless_domain::input::{Field, Input};
use deskless_domain::integrations::import::job::{ImportJob, ImportState};
use deskless_domain::integrations::import::options::{
    ANY_OTHER_VALUE, ColumnField, MappedStatus, Mappings, Source, Target,
};
use deskless_domain::integrations::import::preview::{OptionName, PreviewColumn, UnknownValue, ValueField};
use deskless_domain::tickets::Priority;
use serde_json::json;

use super::{PageContext, url};
use crate::browser::Params;
use crate::ui::{Control, Form, Html, Section, humanize};

/// A control's name is one of these, followed by the column's name or the value.
const COLUMN: &str = "column.";
const STATUS: &str = "status.";
const PRIORITY: &str = "priority.";

#[derive(Template)]
#[template(path = "app/import_mapping.html")]
struct MappingForm<'a> {
    import: &'a ImportJob,
    form: Form,
    used: Vec<Control>,
    left_out: Vec<Control>,
    values: Vec<Control>,
}

pub fn section(page: &PageContext, import: &ImportJob) -> Option<Section> {
    let is_unread = import.preview.is_none() && import.state.is_running();
    if is_unread || matches!(import.state, ImportState::Uploading | ImportState::Importing) {
        return None;
    }
    let columns = import.preview.iter().flat_map(|preview| &preview.columns);
    let controls = |is_used: bool| {
        let matching = columns.clone().filter(|column| column.field.is_some() == is_used);
        matching.map(|column| column_control(column, &page.layout.config)).collect()
    };
    let form = MappingForm {
        import,
        form: page.request.form("mapping", url(import), "", option_controls(import)),
        used: controls(true),
        left_out: controls(false),
        values: value_controls(import),
    };
    Some(Section::new("Mapping", "Which column becomes which field.").with(Html::of(&form)))
}

fn option_controls(import: &ImportJob) -> Vec<Control> {
    let options = &import.options;
    let recognised =
        import.preview.as_ref().filter(|_| options.source.is_none()).map(|preview| preview.source.label());
    let sources = Source::ALL.iter().map(|source| (source, source.label()));
    let date_orders = [("dmy", "Day first: 31/12/2026"), ("mdy", "Month first: 12/31/2026")];
    let controls = [
        Control::select("source", "Source", sources)
            .with_empty_option(&recognised.map_or("Detect".to_owned(), |label| format!("Detected: {label}")))
            .optional_value(options.source),
        Control::select("date_order", "Date order", date_orders)
            .with_empty_option("Detect")
            .optional_value(options.date_order),
        Control::text("time_zone", "Time zone")
            .value(&options.time_zone)
            .hint("For times that name no zone."),
        Control::text("encoding", "Encoding")
            .value(&options.encoding)
            .placeholder("Detect")
            .hint("Such as windows-1252."),
        Control::text("id_prefix", "Id prefix")
            .value(&options.id_prefix)
            .hint("Keeps apart two systems that number their tickets alike."),
    ];
    controls.map(Control::half_width).into()
}

fn column_control(column: &PreviewColumn, config: &CompanyConfig) -> Control {
    let rare_field = column.field.iter().filter_map(|target| match target {
        Target::Field(field) => {
            Some(*field).filter(|field| ColumnField::common().all(|common| common != *field))
        }
        Target::CustomField(_) => None,
    });
    let fields =
        ColumnField::common().chain(rare_field).map(|field| (Target::Field(field), field_label(field)));
    let custom = config
        .fields
        .iter()
        .map(|field| (Target::CustomField(field.key.to_string()), format!("Custom field: {}", field.label)));
    let new_key = match &column.field {
        Some(Target::CustomField(key)) => key.clone(),
        _ => ConfigKey::from_words(&column.name).into(),
    };
    let new_field = config
        .field_named(&new_key)
        .is_none()
        .then(|| (Target::CustomField(new_key), "A new custom field, for staff".to_owned()));
    let select = Control::select(
        &format!("{COLUMN}{}", column.name),
        &column.name,
        fields.chain(custom).chain(new_field),
    );
    select.with_empty_option("Leave out").optional_value(column.field.as_ref()).hint(&column.sample)
}

fn field_label(field: ColumnField) -> String {
    match field {
        ColumnField::ExternalId => "Id".to_owned(),
        ColumnField::Notes => "Internal notes".to_owned(),
        ColumnField::ResolutionText => "Resolution".to_owned(),
        field => humanize::label(field),
    }
}

/// One control for each value that is unknown or mapped, and one for the status of all other tickets.
fn value_controls(import: &ImportJob) -> Vec<Control> {
    let options = &import.options;
    let control = |field, value: &str, label: String| match field {
        ValueField::Status => Control::enum_select(&format!("{STATUS}{value}"), &label, MappedStatus::ALL)
            .optional_value(options.statuses.0.get(value)),
        ValueField::Priority => Control::enum_select(&format!("{PRIORITY}{value}"), &label, Priority::ALL)
            .optional_value(options.priorities.0.get(value)),
    };
    let label = |field, value: &str| format!("{} “{value}”", humanize::label(field));
    let needs_source = import.error.as_ref().is_some_and(|error| error.option == Some(OptionName::Source));
    let unknown = import.preview.iter().flat_map(|preview| &preview.unknown_values).map(
        |UnknownValue { field, value, count, default }| {
            let as_it_is = if needs_source && value.parse::<i64>().is_ok() {
                "Choose its meaning, or the source".to_owned()
            } else {
                format!("{}, and keep it as a tag", humanize::label(default))
            };
            control(*field, value, label(*field, value))
                .with_empty_option(&as_it_is)
                .hint(format!("Unknown. Rows: {count}"))
        },
    );
    let statuses = options
        .statuses
        .0
        .keys()
        .filter(|value| *value != ANY_OTHER_VALUE)
        .map(|value| (ValueField::Status, value));
    let mapped = statuses.chain(options.priorities.0.keys().map(|value| (ValueField::Priority, value)));
    let mapped = mapped
        .map(|(field, value)| control(field, value, label(field, value)).with_empty_option("Not mapped"));
    let other = control(ValueField::Status, ANY_OTHER_VALUE, "A missing or unknown status".to_owned());
    unknown.chain(mapped).chain([other.with_empty_option("Open, or by its dates")]).collect()
}

/// Only a column whose choice differs from the preview gets a mapping of its own.
pub fn fields(form_data: &Params, import: &ImportJob) -> OptionFields {
    let mut columns = json!(import.options.columns);
    for column in import.preview.iter().flat_map(|preview| &preview.columns) {
        let shown = column.field.as_ref().map(Target::to_string).unwrap_or_default();
        if let Some(chosen) =
            form_data.get(&format!("{COLUMN}{}", column.name)).filter(|chosen| *chosen != shown)
        {
            columns[&column.name] = Some(chosen).filter(|chosen| !chosen.is_empty()).into();
        }
    }
    OptionFields {
        source: form_data.nullable("source"),
        columns: Field::read("columns", Some(&columns)),
        statuses: value_mappings("statuses", form_data, STATUS),
        priorities: value_mappings("priorities", form_data, PRIORITY),
        date_order: form_data.nullable("date_order"),
        time_zone: form_data.field("time_zone"),
        encoding: form_data.field("encoding"),
        id_prefix: form_data.field("id_prefix"),
    }
}

fn value_mappings<T: Input>(name: &'static str, form_data: &Params, prefix: &str) -> Field<Mappings<T>> {
    let chosen: BTreeMap<_, _> =
        form_data.with_prefix(prefix).filter(|(_, meaning)| !meaning.is_empty()).collect();
    Field::read(name, Some(&json!(chosen)))
}
