//! Reading what has become of the sign-in or API key that started something.

use deskless_auth::policy::CredentialState;
use deskless_domain::sign_in::Credential;
use deskless_store::{Reads, keys};

use crate::Result;
use crate::call::want_caller;

pub(crate) fn want(reads: &mut Reads, credential: Credential) {
    match credential {
        Credential::Session(named) => want_caller(reads, named),
        Credential::ApiKey { company, maker: creator, key } => {
            reads.want(keys::person(creator));
            reads.want(keys::api_key(company, key));
        }
    }
}

pub(crate) async fn state(reads: &mut Reads<'_>, credential: Credential) -> Result<CredentialState> {
    want(reads, credential);
    let person = reads.get(keys::person(credential.person())).await?;
    Ok(match credential {
        Credential::Session(named) => {
            CredentialState::of_session(reads.get(keys::sign_in(named.person, named.session)).await?, person)
        }
        Credential::ApiKey { company, key, .. } => {
            CredentialState::of_api_key(reads.get(keys::api_key(company, key)).await?, person)
        }
    })
}
