//! Loading the caller of a session from the table.

use deskless_auth::Caller;
use deskless_auth::policy::Protected;
use deskless_domain::companies::Company;
use deskless_domain::identity::person::Person;
use deskless_domain::identity::session::SessionRef;
use deskless_domain::time::Time;
use deskless_store::{BatchLoader, keys};

use crate::Result;

pub(crate) fn prefetch_caller(loader: &mut BatchLoader, SessionRef { person, session }: SessionRef) {
    loader.prefetch(keys::person(person));
    loader.prefetch(keys::session(person, session));
}

/// Loads the caller of a session. Fails if the session is no longer valid, or if the company is suspended.
pub(crate) async fn authenticate(
    loader: &mut BatchLoader<'_>,
    session_ref: SessionRef,
    now: Time,
) -> Result<Caller> {
    prefetch_caller(loader, session_ref);
    let person = loader.get(keys::person(session_ref.person)).await?;
    let session = loader.get(keys::session(session_ref.person, session_ref.session)).await?;
    let company = load_company_of(loader, person.as_ref()).await?;
    let caller = Caller::from_session(session_ref.person, person, session, company, now)?;
    caller.require_not_suspended()?;
    Ok(caller)
}

pub(crate) async fn load_company_of(
    loader: &mut BatchLoader<'_>,
    person: Option<&Protected<Person>>,
) -> Result<Option<Protected<Company>>> {
    let Some(company) = person.and_then(Protected::<Person>::company) else { return Ok(None) };
    Ok(loader.get(keys::company(company)).await?)
}
