//! Who is calling, as the table has it at this moment.

use deskless_domain::company::Company;
use deskless_domain::event::Actor;
use deskless_domain::person::Person;
use deskless_domain::sign_in::SignIn;

use crate::password::{HashError, Hasher};
use crate::policy::{Grant, Sealed};
use crate::token::Claims;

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
    #[error("The account no longer exists or is not active.")]
    Gone,
    #[error("Invalid email or password.")]
    WrongPassword,
}

/// A person whose sign-in holds.
#[derive(Debug, Clone)]
pub struct Caller {
    person: Person,
    sign_in: SignIn,
    pub(crate) company: Option<Company>,
}

impl Caller {
    /// `company` is the one that `person` names, if it still exists.
    pub fn establish(
        claims: &Claims,
        person: Option<Sealed<Person>>,
        sign_in: Option<SignIn>,
        company: Option<Sealed<Company>>,
    ) -> Result<Self, Unauthenticated> {
        let person =
            person.map(Sealed::open).filter(|person| person.id == claims.person && person.is_active());
        let mut person = person.ok_or(Unauthenticated::Gone)?;
        let sign_in = sign_in.filter(|sign_in| sign_in.holds_for(&person)).ok_or(Unauthenticated::Ended)?;
        let company = company.map(Sealed::open).filter(|company| Some(company.id) == person.company);
        if company.is_none() {
            // A deleted company frees its accounts at once, not when the clean-up reaches them.
            person.free();
        }
        Ok(Self { person, sign_in, company })
    }

    /// Opens the account whose password is `attempt`.
    pub async fn prove_password(
        hasher: &Hasher,
        account: Option<Sealed<Person>>,
        attempt: &str,
    ) -> Result<Option<(Person, Grant)>, HashError> {
        let account = account.map(Sealed::open).filter(Person::is_active);
        let right =
            hasher.verify(attempt, account.as_ref().and_then(|person| person.password.as_ref())).await?;
        Ok(account.filter(|_| right).map(|person| {
            let grant = Grant::new(Actor::Person(person.id), None);
            (person, grant)
        }))
    }

    pub fn person(&self) -> &Person {
        &self.person
    }

    pub fn sign_in(&self) -> &SignIn {
        &self.sign_in
    }
}
