//! Who reads quarantined email and suppressed addresses.

use deskless_domain::mail::QuarantinedMail;
use deskless_domain::mail::suppression::Suppression;

use super::{AccessDenied, Action, CompanyAccess, Protected};

impl CompanyAccess {
    pub fn quarantined_mail(
        &self,
        mail: Option<Protected<QuarantinedMail>>,
    ) -> Result<QuarantinedMail, AccessDenied> {
        self.allow(Action::HandleMail)?;
        mail.map(Protected::into_inner)
            .filter(|mail| mail.company == self.company_id())
            .ok_or(AccessDenied::NotFound)
    }

    /// Any staff member may read and clear the suppression of an address that they know.
    pub fn suppression(
        &self,
        suppression: Option<Protected<Suppression>>,
    ) -> Result<Suppression, AccessDenied> {
        self.allow(Action::WorkTickets)?;
        suppression
            .map(Protected::into_inner)
            .filter(|suppression| suppression.company == self.company_id())
            .ok_or(AccessDenied::NotFound)
    }
}
