//! Custom fields: their definitions, and the values that tickets hold for them.

mod definition;
mod input;
mod pattern;
mod value;

use std::collections::BTreeMap;

use serde_json::{Map, Value};

use super::CompanyConfig;
use crate::id::FieldId;
use crate::input::{FieldError, ValidationErrors};

pub use definition::{Choices, Datatype, FieldDefinition, FieldVisibility, UiHints, Validation};
pub use input::FieldInput;
pub use pattern::Pattern;

const MAX_BYTES: usize = 32 * 1024;

/// A ticket's custom field values. They are keyed by the definition's id, so a field that is deleted and then
/// defined again with the same key starts empty.
pub type CustomValues = BTreeMap<FieldId, Value>;

/// The custom fields that customers may read. By default there are none.
#[derive(Debug, Clone, Default)]
pub struct PublicFields(Vec<FieldId>);

impl PublicFields {
    /// Those of `values` that customers may read.
    pub fn select(&self, values: &CustomValues) -> CustomValues {
        values.iter().filter(|(id, _)| self.0.contains(id)).map(|(id, value)| (*id, value.clone())).collect()
    }
}

impl FieldDefinition {
    pub fn is_public(&self) -> bool {
        self.visibility == FieldVisibility::Public
    }

    /// Sets or clears this field in `values`. A value that does not change is not validated.
    fn apply_value(&self, given: &Value, values: &mut CustomValues) -> Result<(), FieldError> {
        let value = value::normalize(given);
        if value.as_ref() == values.get(&self.id) {
            return Ok(());
        }
        match value {
            None if self.required => return Err(FieldError::Required),
            None => values.remove(&self.id),
            Some(value) => values.insert(self.id, self.check(value)?),
        };
        Ok(())
    }
}

impl CompanyConfig {
    pub fn public_fields(&self) -> PublicFields {
        PublicFields(self.fields.iter().filter(|field| field.is_public()).map(|field| field.id).collect())
    }

    /// Applies the `given` values, which are keyed by field key, to a ticket's `values`. Errors are reported
    /// under `name`.
    ///
    /// Null or empty text clears a field. Only values that change are validated, so making a definition
    /// stricter never blocks an edit to another field.
    pub fn apply_values(
        &self,
        name: &str,
        given: &Map<String, Value>,
        values: &mut CustomValues,
        errors: &mut ValidationErrors,
    ) {
        let before = values.clone();
        for (key, given) in given {
            let field = self.field_named(key).ok_or_else(|| FieldError::no_such("field"));
            let outcome = field.and_then(|field| field.apply_value(given, values));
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

    /// Adds an error for each required field that a new ticket lacks, unless that field already has an error.
    pub fn require_values(&self, name: &str, values: &CustomValues, errors: &mut ValidationErrors) {
        for field in self.fields.iter().filter(|field| field.required && !values.contains_key(&field.id)) {
            let path = format!("{name}.{}", field.key);
            if !errors.iter().any(|(invalid_path, _)| invalid_path.eq_ignore_ascii_case(&path)) {
                errors.add(&path, FieldError::Required);
            }
        }
    }

    /// Returns a ticket's values by field key. Values whose definition was deleted are left out.
    pub fn values_by_key(&self, values: &CustomValues) -> Map<String, Value> {
        self.fields
            .iter()
            .filter_map(|field| Some((field.key.to_string(), values.get(&field.id)?.clone())))
            .collect()
    }
}
