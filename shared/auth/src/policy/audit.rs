//! Who reads the audit log.

use deskless_domain::events::Event;

use super::{Action, CompanyAccess, Protected};

impl CompanyAccess {
    /// Unwraps an event of the company's audit log, if the caller may read it.
    pub fn audit_entry(&self, event: Protected<Event>) -> Option<Event> {
        Some(event.into_inner())
            .filter(|event| self.may(Action::ReadReports) && event.details.company == Some(self.company_id()))
    }
}
