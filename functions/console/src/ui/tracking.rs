//! Tracked forms, which save only what their user changed.
//!
//! Beside each control, such a form sends `was.<name>`: a digest of the value that the page showed.

use deskless_auth::keyring::fingerprint;
use deskless_domain::input::{FieldError, ValidationErrors};

use super::Control;
use crate::browser::Params;

/// A short hash of a field's value. It ignores how line breaks are encoded, since browsers change that.
pub fn value_digest(value: &str) -> String {
    fingerprint(&value.replace("\r\n", "\n").replace('\r', "\n"))[..12].to_owned()
}

/// The digest of the value that the page showed for the control `name`.
pub fn original_digest<'a>(form_data: &'a Params, name: &str) -> Option<&'a str> {
    form_data.get(&format!("was.{name}"))
}

/// The values that this person changed, with their digests.
pub fn changed_values(form_data: &Params) -> Params {
    form_data.filtered(|name, value| original_digest(form_data, name) != Some(&value_digest(value)))
}

/// Fails if `name` is among the `changed` values, and someone else has given it another value meanwhile.
pub fn check_conflict(changed: &Params, name: &str, current: &str) -> Result<(), FieldError> {
    let current = value_digest(current);
    match changed.get(name).zip(original_digest(changed, name)) {
        Some((typed, original)) if original != current && value_digest(typed) != current => {
            Err(FieldError::other("Someone else changed this meanwhile. Save again to replace it."))
        }
        _ => Ok(()),
    }
}

/// Rejects a change to any field that someone else has changed since the form was rendered.
pub fn check_conflicts(current: &[Control], changed: &Params) -> Result<(), ValidationErrors> {
    let mut errors = ValidationErrors::default();
    for control in current {
        errors.check(&control.name, check_conflict(changed, &control.name, &control.value));
    }
    errors.finish()
}
