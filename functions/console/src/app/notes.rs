//! The notes that staff keep on a customer or an organization.

use deskless_domain::identity::organization::Notes;

use crate::ui::Control;

pub fn control(notes: &Notes) -> Control {
    Control::textarea("notes", "Notes", 4).value(notes).hint("Only staff see this.")
}
