//! The notes that staff keep on a customer or an organization.

use deskless_domain::identity::organization::Notes;
use deskless_domain::input::Field;

use crate::browser::Params;
use crate::ui::{Control, tracking};

pub fn control(notes: &Notes, rows: u8) -> Control {
    Control::textarea("notes", "Notes", rows).value(notes).hint("Only staff see this.")
}

/// The notes among the `changed` values. They are refused if someone else has changed them too.
pub fn read(changed: &Params, current: &Notes) -> Field<Notes> {
    match tracking::check_conflict(changed, "notes", current.as_str()) {
        Ok(()) => changed.field("notes"),
        Err(conflict) => Field::invalid("notes", conflict),
    }
}
