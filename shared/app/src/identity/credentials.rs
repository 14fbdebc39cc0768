//! Checking whether a session or API key is still valid. An invitation, an address change or an upload
//! records the credential that started it, and is checked against that credential when it is completed.

use deskless_auth::policy::CredentialState;
use deskless_domain::identity::session::Credential;
use deskless_store::{BatchLoader, keys};

use crate::Result;
use crate::context::authentication::{load_company_of, prefetch_caller};

pub(crate) fn prefetch(loader: &mut BatchLoader, credential: Credential) {
    match credential {
        Credential::Session(session_ref) => prefetch_caller(loader, session_ref),
        Credential::ApiKey { company, maker: creator, key } => {
            loader.prefetch(keys::person(creator));
            loader.prefetch(keys::api_key(company, key));
        }
    }
}

pub(crate) async fn state(loader: &mut BatchLoader<'_>, credential: Credential) -> Result<CredentialState> {
    prefetch(loader, credential);
    let person = loader.get(keys::person(credential.person())).await?;
    Ok(match credential {
        Credential::Session(session_ref) => {
            let session = loader.get(keys::session(session_ref.person, session_ref.session)).await?;
            let is_from_provider = session.as_ref().is_some_and(|session| session.sso.is_some());
            let company =
                if is_from_provider { load_company_of(loader, person.as_ref()).await? } else { None };
            CredentialState::of_session(session, person, company)
        }
        Credential::ApiKey { company, key, .. } => {
            CredentialState::of_api_key(loader.get(keys::api_key(company, key)).await?, person)
        }
    })
}
