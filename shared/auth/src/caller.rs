//! Authentication: who is calling, according to the records that are in the table now.

use deskless_domain::companies::Company;
use deskless_domain::id::{CompanyId, PersonId};
use deskless_domain::identity::api_key::ApiKey;
use deskless_domain::identity::email_link::EmailLink;
use deskless_domain::identity::person::Person;
use deskless_domain::identity::session::{Credential, Session, SessionRef};
use deskless_domain::time::Time;

use crate::api_key::ApiKeyToken;
use crate::challenge::TwoFactorChallenge;
use crate::password::{HashError, Hasher};
use crate::policy::{AccessDenied, Grant, Protected};

/// Why a request could not be authenticated.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum Unauthenticated {
    #[error("Authentication credentials were not provided.")]
    Missing,
    #[error("The token is not valid.")]
    Invalid,
    #[error("The token has expired.")]
    Expired,
    #[error("This sign-in has ended.")]
    Ended,
    #[error("This refresh token has already been used.")]
    Reused,
    #[error("This person no longer exists, or the guest session has expired.")]
    Gone,
    #[error("Invalid email or password.")]
    WrongPassword,
    #[error(
        "This account uses two-factor sign-in. Send a code from its authenticator app, or a recovery code, as otp."
    )]
    CodeRequired,
    #[error("The code is wrong, or was already used.")]
    WrongCode,
}

impl Unauthenticated {
    /// Whether it concerns a password or a code that was typed. Any session of the caller is then still valid.
    pub fn is_about_typed_secret(self) -> bool {
        matches!(self, Self::WrongPassword | Self::CodeRequired | Self::WrongCode)
    }
}

#[derive(Debug, Clone)]
enum AuthMethod {
    Session(Session),
    ApiKey(ApiKey),
}

/// A person whose session or API key is valid.
#[derive(Debug, Clone)]
pub struct Caller {
    person: Person,
    method: AuthMethod,
    pub(crate) company: Option<Company>,
}

impl Caller {
    /// Authenticates a session. `company` is the company that `person` refers to, if it still exists.
    pub fn from_session(
        id: PersonId,
        person: Option<Protected<Person>>,
        session: Option<Session>,
        company: Option<Protected<Company>>,
        now: Time,
    ) -> Result<Self, Unauthenticated> {
        let exists =
            |person: &Person| !person.is_deleted() && person.guest_until.is_none_or(|until| now < until);
        let person = person.map(Protected::into_inner).filter(|person| person.id == id && exists(person));
        let mut person = person.ok_or(Unauthenticated::Gone)?;
        let company = company.map(Protected::into_inner).filter(|company| Some(company.id) == person.company);
        if company.is_none() {
            // Deleting a company takes effect at once, before the clean-up job reaches its people. Its
            // accounts have no company, and its contacts and guests no longer exist.
            if !person.is_account() {
                return Err(Unauthenticated::Gone);
            }
            person.leave_company();
        }
        let session = session.filter(|session| person.is_active() && session.is_valid_for(&person));
        let session = session.filter(|session| !has_lost_provider(session, company.as_ref()));
        let session = session.ok_or(Unauthenticated::Ended)?;
        if session.sso.is_some() && session.expires_at <= now {
            return Err(Unauthenticated::Expired);
        }
        Ok(Self { method: AuthMethod::Session(session), person, company })
    }

    pub fn from_api_key(
        token: &ApiKeyToken,
        key: Option<Protected<ApiKey>>,
        creator: Option<Protected<Person>>,
        company: Option<Protected<Company>>,
    ) -> Result<Self, Unauthenticated> {
        let key = key
            .map(Protected::into_inner)
            .filter(|key| key.digest == token.digest)
            .ok_or(Unauthenticated::Invalid)?;
        let company = company.map(Protected::into_inner).filter(|company| company.id == key.company);
        let creator = creator.map(Protected::into_inner).filter(|creator| key.is_valid_for(creator));
        let (person, company) = creator.zip(company).ok_or(Unauthenticated::Ended)?;
        Ok(Self { person, method: AuthMethod::ApiKey(key), company: Some(company) })
    }

    /// Permission to write the caller's own profile, sessions and notifications. An API key does not get it.
    pub fn allow_own_records(&self) -> Result<Grant, AccessDenied> {
        self.require_session()?;
        Ok(Grant::for_own_records(self.person.id))
    }

    pub fn credential(&self) -> Credential {
        let person = self.person.id;
        match &self.method {
            AuthMethod::Session(session) => Credential::Session(SessionRef { person, session: session.id }),
            AuthMethod::ApiKey(key) => {
                Credential::ApiKey { company: key.company, maker: person, key: key.id }
            }
        }
    }

    pub fn api_key(&self) -> Option<&ApiKey> {
        if let AuthMethod::ApiKey(key) = &self.method { Some(key) } else { None }
    }

    pub fn person(&self) -> &Person {
        &self.person
    }

    /// Returns the caller's session, and fails for an API key. Use this for what is personal to the caller:
    /// their account, notifications and sockets.
    pub fn require_session(&self) -> Result<&Session, AccessDenied> {
        if let AuthMethod::Session(session) = &self.method {
            Ok(session)
        } else {
            Err(AccessDenied::SessionRequired)
        }
    }
}

/// Whether `session` came from a provider that its company has since removed or replaced.
pub(crate) fn has_lost_provider(session: &Session, company: Option<&Company>) -> bool {
    let provider = company.and_then(|company| company.sso.as_ref()).map(|provider| provider.id);
    session.sso.is_some_and(|origin| Some(origin.provider) != provider)
}

/// A person who has proved who they are, but has no session yet.
#[derive(Debug, Clone)]
pub struct AuthenticatedPerson(Person);

impl AuthenticatedPerson {
    /// Returns the account if it is active and `password` is correct.
    pub async fn from_password(
        hasher: &Hasher,
        account: Option<Protected<Person>>,
        password: &str,
    ) -> Result<Option<Self>, HashError> {
        let account = account.map(Protected::into_inner).filter(Person::is_active);
        let is_correct =
            hasher.verify(password, account.as_ref().and_then(|person| person.password.as_ref())).await?;
        Ok(account.filter(|_| is_correct).map(Self))
    }

    /// Returns the person if they are active and `link` is valid for them.
    pub fn from_link(link: &EmailLink, person: Option<Protected<Person>>, now: Time) -> Option<Self> {
        person
            .map(Protected::into_inner)
            .filter(|person| person.is_active() && link.is_valid_for(person, now))
            .map(Self)
    }

    /// Returns the person if they are active and `challenge` is valid for them.
    pub fn from_challenge(
        challenge: &TwoFactorChallenge,
        person: Option<Protected<Person>>,
        now: Time,
    ) -> Option<Self> {
        person
            .map(Protected::into_inner)
            .filter(|person| person.is_active() && challenge.is_valid_for(person, now))
            .map(Self)
    }

    /// Returns the person if they are active staff of `company`, and `identity` is linked to them. The company's
    /// provider must have vouched for that identity.
    pub fn from_sso(company: CompanyId, identity: &str, person: Option<Protected<Person>>) -> Option<Self> {
        let is_linked =
            |person: &Person| person.sso_link.as_ref().is_some_and(|link| link.identity == identity);
        person
            .map(Protected::into_inner)
            .filter(|person| person.is_active_staff_of(company) && is_linked(person))
            .map(Self)
    }

    pub fn person(&self) -> &Person {
        &self.0
    }

    pub fn allow_own_records(&self) -> Grant {
        Grant::for_own_records(self.0.id)
    }
}

impl From<Caller> for AuthenticatedPerson {
    fn from(caller: Caller) -> Self {
        Self(caller.person)
    }
}
