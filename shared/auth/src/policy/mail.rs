//! Who reads quarantined email, unrouted email and suppressed addresses.

use deskless_domain::mail::QuarantinedMail;
use deskless_domain::mail::suppression::Suppression;
use deskless_domain::mail::unrouted::UnroutedMail;

use super::{AccessDenied, Action, CompanyAccess, Protected};
use crate::Caller;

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

impl Caller {
    pub fn unrouted_mail(&self, mail: Protected<UnroutedMail>) -> Option<UnroutedMail> {
        self.may(Action::CrossCompanies).then(|| mail.into_inner())
    }
}
