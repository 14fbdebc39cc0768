//! The secret of one flow. The client keeps it, and the table has only its digest.

use deskless_auth::keyring::{fingerprint, random_secret};
use deskless_domain::identity::sso::{SsoFlow, SsoProvider};

use super::OidcRequest;

pub(super) struct SsoFlowToken(pub String);

impl SsoFlowToken {
    pub fn generate() -> Self {
        Self(random_secret())
    }

    pub fn digest(&self) -> String {
        self.derive("digest")
    }

    /// The state, the nonce and the PKCE verifier all follow from the token, and none of them reveals it.
    pub fn request(&self, flow: &SsoFlow, provider: &SsoProvider) -> OidcRequest {
        OidcRequest {
            provider: provider.clone(),
            redirect_uri: flow.redirect_uri.clone(),
            state: self.derive("state"),
            nonce: self.derive("nonce"),
            pkce_verifier: self.derive("verifier"),
        }
    }

    fn derive(&self, label: &str) -> String {
        fingerprint(&format!("{label} {}", self.0))
    }
}
