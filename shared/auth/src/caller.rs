//! Who is calling, as the table has it at this moment.

use deskless_domain::api_key::ApiKey;
use deskless_domain::company::Company;
use deskless_domain::id::PersonId;
use deskless_domain::link::EmailLink;
use deskless_domain::person::Person;
use deskless_domain::sign_in::{Credential, Session, SessionRef};
use deskless_domain::time::Time;

use crate::api_key::PresentedKey;
use crate::password::{HashError, Hasher};
use crate::policy::{Denied, Grant, Sealed};

/// Why a request counts as coming from nobody.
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
    #[error("This person no longer exists, or the guest session has run out.")]
    Gone,
    #[error("Invalid email or password.")]
    WrongPassword,
}

#[derive(Debug, Clone)]
enum Proof {
    SignIn(Session),
    Key(ApiKey),
}

/// A person whose sign-in or API key holds.
#[derive(Debug, Clone)]
pub struct Caller {
    person: Person,
    proof: Proof,
    pub(crate) company: Option<Company>,
}

impl Caller {
    /// `company` is the one that `person` names, if it still exists.
    pub fn establish(
        id: PersonId,
        person: Option<Sealed<Person>>,
        session: Option<Session>,
        company: Option<Sealed<Company>>,
        now: Time,
    ) -> Result<Self, Unauthenticated> {
        let exists =
            |person: &Person| !person.is_deleted() && person.guest_until.is_none_or(|until| now < until);
        let person = person.map(Sealed::open).filter(|person| person.id == id && exists(person));
        let mut person = person.ok_or(Unauthenticated::Gone)?;
        let company = company.map(Sealed::open).filter(|company| Some(company.id) == person.company);
        if company.is_none() {
            // A deleted company's people are freed or gone at once, not when the clean-up reaches them.
            if !person.is_account() {
                return Err(Unauthenticated::Gone);
            }
            person.leave_company();
        }
        let session = session.filter(|session| person.is_active() && session.is_valid_for(&person));
        Ok(Self { proof: Proof::SignIn(session.ok_or(Unauthenticated::Ended)?), person, company })
    }

    pub fn by_key(
        presented: &PresentedKey,
        key: Option<Sealed<ApiKey>>,
        creator: Option<Sealed<Person>>,
        company: Option<Sealed<Company>>,
    ) -> Result<Self, Unauthenticated> {
        let key = key
            .map(Sealed::open)
            .filter(|key| key.digest == presented.digest)
            .ok_or(Unauthenticated::Invalid)?;
        let company = company.map(Sealed::open).filter(|company| company.id == key.company);
        let creator = creator.map(Sealed::open).filter(|creator| key.is_valid_for(creator));
        let (person, company) = creator.zip(company).ok_or(Unauthenticated::Ended)?;
        Ok(Self { person, proof: Proof::Key(key), company: Some(company) })
    }

    /// Permission to write the caller's own profile, sign-ins and notifications. An API key has none.
    pub fn allow_own_records(&self) -> Result<Grant, Denied> {
        self.in_person()?;
        Ok(Grant::for_own_records(self.person.id))
    }

    pub fn credential(&self) -> Credential {
        let person = self.person.id;
        match &self.proof {
            Proof::SignIn(session) => Credential::Session(SessionRef { person, session: session.id }),
            Proof::Key(key) => Credential::ApiKey { company: key.company, maker: person, key: key.id },
        }
    }

    pub fn key(&self) -> Option<&ApiKey> {
        if let Proof::Key(key) = &self.proof { Some(key) } else { None }
    }

    pub fn person(&self) -> &Person {
        &self.person
    }

    /// Their sign-in, for what is their own affair and no key's: their account, notifications and sockets.
    pub fn in_person(&self) -> Result<&Session, Denied> {
        if let Proof::SignIn(session) = &self.proof { Ok(session) } else { Err(Denied::ByKey) }
    }
}

/// A person who has shown who they are, and is not yet signed in.
#[derive(Debug, Clone)]
pub struct Proven(Person);

impl Proven {
    /// Opens the account whose password is `attempt`.
    pub async fn by_password(
        hasher: &Hasher,
        account: Option<Sealed<Person>>,
        attempt: &str,
    ) -> Result<Option<Self>, HashError> {
        let account = account.map(Sealed::open).filter(Person::is_active);
        let right =
            hasher.verify(attempt, account.as_ref().and_then(|person| person.password.as_ref())).await?;
        Ok(account.filter(|_| right).map(Self))
    }

    /// Opens the person to whom `link` was mailed.
    pub fn by_link(link: &EmailLink, person: Option<Sealed<Person>>, now: Time) -> Option<Self> {
        person
            .map(Sealed::open)
            .filter(|person| person.is_active() && link.is_valid_for(person, now))
            .map(Self)
    }

    pub fn person(&self) -> &Person {
        &self.0
    }

    pub fn allow_own_records(&self) -> Grant {
        Grant::for_own_records(self.0.id)
    }
}

impl From<Caller> for Proven {
    fn from(caller: Caller) -> Self {
        Self(caller.person)
    }
}
