//! Who sees macros, and how rules read what they name.

use deskless_domain::automation::macros::Macro;

use super::{AccessDenied, Action, CompanyAccess, Grant, Protected};

impl CompanyAccess {
    /// Staff see the shared macros and their own. Not even an admin sees another person's.
    pub fn saved_macro(&self, saved: Option<Protected<Macro>>) -> Result<Macro, AccessDenied> {
        self.allow(Action::WorkTickets)?;
        let is_shown = |saved: &Macro| {
            saved.company == self.company_id() && (saved.shared || Some(saved.created_by) == self.person)
        };
        saved.map(Protected::into_inner).filter(is_shown).ok_or(AccessDenied::NotFound)
    }
}

impl Grant {
    /// A company's rules run for whoever writes one of its tickets, even a customer. So they must read records that
    /// the writer may not. `clippy.toml` allows this only in the code that loads those records.
    pub fn open_for_automation<T>(self, record: Option<Protected<T>>) -> Option<T> {
        self.company().and(record).map(Protected::into_inner)
    }
}
