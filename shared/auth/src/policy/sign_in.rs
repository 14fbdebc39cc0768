//! What a company requires of the way in which its staff sign in.
//!
//! A session that falls short is *restricted*. It can meet the requirement, leave the company or sign out, and is
//! refused everything else. An API key is never restricted.

use deskless_domain::companies::Company;
use deskless_domain::identity::person::Role;
use deskless_domain::identity::session::Session;

use super::AccessDenied;
use crate::Caller;

impl Caller {
    /// Fails with what is missing, if the session is restricted.
    pub fn require_unrestricted(&self) -> Result<(), AccessDenied> {
        let Some((session, company)) = self.require_session().ok().zip(self.employer()) else {
            return Ok(());
        };
        if self.lacks_two_factor(session, company) {
            return Err(AccessDenied::TwoFactorSetupRequired);
        }
        Ok(())
    }

    pub fn must_use_two_factor(&self) -> bool {
        self.employer().is_some_and(|company| company.two_factor_required_since.is_some())
    }

    /// The owner's open sessions go on until they are refreshed, so that the owner can undo the setting.
    fn lacks_two_factor(&self, session: &Session, company: &Company) -> bool {
        let Some(since) = company.two_factor_required_since else { return false };
        let is_exempt = self.person().role == Role::Owner && session.refreshed_at <= since;
        !self.person().has_two_factor && !is_exempt
    }

    /// The company whose staff the caller belongs to.
    fn employer(&self) -> Option<&Company> {
        self.company.as_ref().filter(|company| self.person().is_staff_of(company.id))
    }
}
