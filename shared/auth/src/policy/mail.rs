//! Who reads quarantined email.

use deskless_domain::mail::QuarantinedMail;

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
}
