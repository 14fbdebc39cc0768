//! A row's values for custom fields.

use deskless_domain::companies::config::{ConfigKey, Label};
use deskless_domain::input::Input;
use deskless_domain::integrations::import::options::{CUSTOM_FIELD_PREFIX, ColumnField, Source, Target};
use deskless_domain::text::{LONG_TEXT_BYTES, one_line, shorten};
use serde_json::{Value, json};

use super::{Ticket, TicketReader};
use crate::cells::{item_name, to_text};

const MAX_FIELDS: usize = 100;

impl TicketReader<'_> {
    /// Another help desk does not say which of its fields customers see, so the fields that its files create are
    /// for staff.
    pub(super) fn set_custom_fields(&mut self, ticket: &mut Ticket) {
        let settings = &self.plan.input.settings;
        let stated = self.fields.get(ColumnField::FieldDefinitions).and_then(Value::as_array);
        ticket.field_definitions = stated.cloned().unwrap_or_default();
        let is_foreign = !matches!(self.plan.input.profile.source, Source::Deskless | Source::Other);
        let creates_staff_fields = stated.is_none() && (is_foreign || settings.creates_staff_fields);
        for (target, cells) in &self.fields.0 {
            let (Target::CustomField(name), Some(cell)) = (target, cells.first()) else { continue };
            let key = ConfigKey::parse(name).unwrap_or_else(|_| ConfigKey::from_words(name));
            let text = as_text(&cell.value);
            if text.len() > LONG_TEXT_BYTES || ticket.custom_fields.len() == MAX_FIELDS {
                self.problems.warn("The custom fields are too many or too long, so some are left out.", name);
                continue;
            }
            let existing = settings.custom_fields.iter().find(|field| key.matches(&field.key));
            let is_new = existing.is_none();
            if is_foreign && existing.is_some_and(|field| field.is_public) {
                let message = format!(
                    "Customers can read the custom field {key}. If they should not, make it a staff field."
                );
                self.problems.warn(&message, "");
            }
            if is_new && creates_staff_fields {
                let label = label_of(&cell.name, &key);
                ticket
                    .field_definitions
                    .push(json!({"key": key, "label": label, "datatype": "text", "visibility": "staff"}));
            }
            // The server converts text to the field's type. Only a new field takes its type from the value.
            let sets_type =
                is_new && !creates_staff_fields && (cell.value.is_number() || cell.value.is_boolean());
            ticket.custom_fields.insert(key.into(), if sets_type { cell.value.clone() } else { text.into() });
        }
    }
}

fn label_of(column: &str, key: &ConfigKey) -> String {
    let name = one_line(column.trim_start_matches(CUSTOM_FIELD_PREFIX));
    Label::parse(&shorten(&name, 100)).map_or_else(|_| key.to_string(), String::from)
}

fn as_text(value: &Value) -> String {
    match value {
        Value::Array(items) => items.iter().filter_map(item_name).collect::<Vec<_>>().join(", "),
        value => to_text(value),
    }
}
