//! A company's sign-in requirements for its staff, and what a session from its identity provider may do.
//!
//! A session that falls short of a requirement is *restricted*. It can meet the requirement, leave the company or sign
//! out, and is refused everything else. An API key is never restricted.
//!
//! Whoever runs a company's identity provider can sign in as anyone who is linked to it. So a session from there
//! reaches that company alone, and cannot change the account's password or address.

use deskless_domain::companies::{Company, CompanyStatus};
use deskless_domain::id::CompanyId;
use deskless_domain::identity::person::{Person, Role};
use deskless_domain::identity::session::{EndReason, Session};
use deskless_domain::identity::sso::{SsoOrigin, SsoProvider};
use deskless_domain::time::Time;

use super::{AccessDenied, Grant, Protected};
use crate::caller::has_lost_provider;
use crate::{AuthenticatedPerson, Caller};

impl Caller {
    /// Fails if the session is restricted. The error says what is missing. A session from the provider is never
    /// restricted, because the provider decides which factors to ask for.
    pub fn require_unrestricted(&self) -> Result<(), AccessDenied> {
        let Some((session, company)) = self.require_password_session().ok().zip(self.employer()) else {
            return Ok(());
        };
        if required_provider(self.person(), company).is_some() {
            return Err(AccessDenied::SsoRequired);
        }
        if self.lacks_two_factor(session, company) {
            return Err(AccessDenied::TwoFactorSetupRequired);
        }
        Ok(())
    }

    pub fn must_use_two_factor(&self) -> bool {
        self.employer().is_some_and(|company| company.two_factor_required_since.is_some())
    }

    /// A session from a provider cannot give the account its first second factor. It may change an existing one,
    /// because that takes the password and a code. Staff who must use the provider have no other session.
    pub fn allow_changing_two_factor(&self) -> Result<Grant, AccessDenied> {
        if !self.person().has_two_factor {
            self.require_password_session()?;
        }
        self.allow_own_records()
    }

    /// Set if the caller's session came from their company's provider.
    pub fn sso_origin(&self) -> Option<SsoOrigin> {
        self.require_session().ok()?.sso
    }

    /// Returns the caller's session, and fails if it came from a provider. Use this for what concerns the account as a
    /// whole: its password and address, and its membership of another company.
    pub fn require_password_session(&self) -> Result<&Session, AccessDenied> {
        let session = self.require_session()?;
        if session.sso.is_some() { Err(AccessDenied::PasswordSessionRequired) } else { Ok(session) }
    }

    /// The one company that an API key or a session from a provider reaches. `None` for any other caller.
    pub fn only_company(&self) -> Option<CompanyId> {
        self.person().company.filter(|_| self.api_key().is_some() || self.sso_origin().is_some())
    }

    pub fn reaches(&self, company: CompanyId) -> bool {
        self.only_company().is_none_or(|only| only == company)
    }

    /// Whether the caller may see and end `session`, which is one of their account's.
    pub fn sees_session(&self, session: &Session) -> bool {
        self.sso_origin().is_none_or(|origin| session.sso == Some(origin))
    }

    /// Why `session`, which is one of the caller's account's, is no longer valid.
    pub fn end_reason_of(&self, session: &Session, now: Time) -> Option<EndReason> {
        let superseded = has_lost_provider(session, self.company.as_ref()).then_some(EndReason::Superseded);
        session.end_reason(self.person(), now).or(superseded)
    }

    /// The owner's existing sessions are exempt until they are refreshed, so that the owner can undo the setting.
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

impl AuthenticatedPerson {
    /// Fails if the account's own `company` requires its provider, and the account has signed in through that before.
    ///
    /// Two kinds of staff pass despite the requirement, and get a restricted session. Those who are not linked yet
    /// need it to link their account. Those with tickets in another company need it to leave, because this company
    /// must not lock them out of those tickets.
    pub fn allow_password_sign_in(&self, company: Option<Protected<Company>>) -> Result<(), AccessDenied> {
        let person = self.person();
        let company = company.map(Protected::into_inner);
        let company = company.filter(|company| {
            company.status == CompanyStatus::Active && !person.has_tickets_outside(company.id)
        });
        let provider = company.as_ref().and_then(|company| required_provider(person, company));
        if provider.is_some_and(|provider| provider.has_signed_in(person)) {
            Err(AccessDenied::SsoRequired)
        } else {
            Ok(())
        }
    }
}

/// The provider through which `person` must sign in. The owner's password always works, in case the provider fails.
fn required_provider<'c>(person: &Person, company: &'c Company) -> Option<&'c SsoProvider> {
    let applies = person.is_staff_of(company.id) && person.role != Role::Owner;
    company.sso.as_ref().filter(|provider| provider.required && applies)
}
