//! Custom fields: their definitions, and the values that tickets hold for them.

mod definition;
mod input;
mod value;

pub use input::FieldInput;

use std::collections::BTreeMap;

pub use definition::{Choices, Datatype, FieldDefinition, UiHints, Validation};
use serde_json::{Map, Value};

use super::CompanyConfig;
use crate::id::FieldId;
use crate::input::{FieldError, ValidationErrors};

const MAX_BYTES: usize = 32 * 1024;

/// By the definition's id, so that a key that is deleted and defined again starts empty.
pub type CustomValues = BTreeMap<FieldId, Value>;

impl CompanyConfig {
    /// Writes `given`, by key, onto a ticket's `values`. Null or empty text clears a field. Only a
    /// value that changes is judged, so a later, stricter definition never blocks another edit.
    pub fn apply_values(
        &self,
        name: &str,
        given: &Map<String, Value>,
        values: &mut CustomValues,
        errors: &mut ValidationErrors,
    ) {
        let before = values.clone();
        for (key, given) in given {
            let outcome = self
                .field_named(key)
                .ok_or_else(|| FieldError::other("There is no such field."))
                .and_then(|field| {
                    let value = value::normalize(given);
                    if value.as_ref() == values.get(&field.id) {
                        return Ok(());
                    }
                    match value {
                        None if field.required => return Err(FieldError::Required),
                        None => values.remove(&field.id),
                        Some(value) => values.insert(field.id, field.check(value)?),
                    };
                    Ok(())
                });
            if let Err(error) = outcome {
                errors.add(&format!("{name}.{}", crate::text::shorten(key, 64)), error);
            }
        }
        if *values != before {
            values.retain(|id, _| self.field(*id).is_some());
            let size = |value: &Value| value.as_str().map_or_else(|| value.to_string().len(), str::len);
            if values.values().map(size).sum::<usize>() > MAX_BYTES {
                errors.add(name, FieldError::TooLarge(MAX_BYTES));
            }
        }
    }

    /// Names each required field that a new ticket lacks, unless it is already at fault.
    pub fn require_values(&self, name: &str, values: &CustomValues, errors: &mut ValidationErrors) {
        for field in self.fields.iter().filter(|field| field.required && !values.contains_key(&field.id)) {
            let path = format!("{name}.{}", field.key);
            if !errors.iter().any(|(faulty, _)| faulty.eq_ignore_ascii_case(&path)) {
                errors.add(&path, FieldError::Required);
            }
        }
    }

    /// A ticket's values by key, without those whose definition is gone.
    pub fn values_by_key(&self, values: &CustomValues) -> Map<String, Value> {
        self.fields
            .iter()
            .filter_map(|field| Some((field.key.to_string(), values.get(&field.id)?.clone())))
            .collect()
    }
}
