//! The notes that staff keep on a customer or an organization.

use deskless_domain::identity::organization::Notes;
use deskless_domain::input::{Field, FieldError};

use crate::browser::Params;
use crate::ui::{Control, value_digest};

pub fn control(notes: &Notes, rows: u8) -> Control {
    Control::textarea("notes", "Notes", rows).value(notes).hint("Only staff see this.")
}

/// The values of a tracked form that this person changed.
pub fn changed_values(form_data: &Params) -> Params {
    form_data.filtered(|name, value| form_data.get(&format!("was.{name}")) != Some(&value_digest(value)))
}

/// The notes among the `changed` values. They are refused if someone else has changed them too.
pub fn read(changed: &Params, current: &Notes) -> Field<Notes> {
    let current_digest = value_digest(current.as_str());
    match changed.get("notes").zip(changed.get("was.notes")) {
        Some((typed, original)) if original != current_digest && value_digest(typed) != current_digest => {
            Field::invalid(
                "notes",
                FieldError::other("Someone else changed this meanwhile. Save again to replace it."),
            )
        }
        _ => changed.field("notes"),
    }
}
