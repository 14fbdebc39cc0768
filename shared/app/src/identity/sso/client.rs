//! What the use cases need of an OpenID Connect client. `shared/oidc` implements it, so that only the functions that
//! serve single sign-on link it.

use deskless_domain::identity::sso::{Issuer, RedirectUri, SsoProvider};
use deskless_domain::time::Time;

/// Each error is a sentence for the person who signs in. It contains no secret.
pub trait OidcClient: Sync {
    /// Fetches the provider's metadata and keys, and checks that they can be used.
    fn check(&self, issuer: &Issuer) -> impl Future<Output = Result<(), String>> + Send;

    /// The URL to send the browser to.
    fn authorization_url(&self, request: &OidcRequest)
    -> impl Future<Output = Result<String, String>> + Send;

    /// Exchanges `code` for an ID token, and verifies that.
    fn exchange(
        &self,
        request: &OidcRequest,
        client_secret: &str,
        code: &str,
        now: Time,
    ) -> impl Future<Output = Result<ProviderUser, String>> + Send;
}

/// One flow's parameters.
pub struct OidcRequest {
    pub provider: SsoProvider,
    pub redirect_uri: RedirectUri,
    pub state: String,
    pub nonce: String,
    pub pkce_verifier: String,
}

/// What a verified ID token says. Its email address is never read.
pub struct ProviderUser {
    pub subject: String,
    pub name: Option<String>,
}
