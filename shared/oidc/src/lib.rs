//! The OpenID Connect client for single sign-on: discovery, and the authorization code flow with PKCE.
//!
//! Nothing is cached. Each step fetches the provider's metadata and keys, so a rotated key works at once, and a
//! withdrawn one stops at once.

mod http;

use std::error::Error;
use std::time::SystemTime;

use deskless_app::RequestContext;
use deskless_app::identity::sso::{OidcClient, OidcRequest, ProviderUser};
use deskless_domain::identity::sso::Issuer;
use deskless_domain::text::shorten;
use deskless_domain::time::Time;
use openidconnect::core::{
    CoreAuthenticationFlow, CoreClient, CoreClientAuthMethod, CoreErrorResponseType, CoreIdTokenClaims,
    CoreProviderMetadata,
};
use openidconnect::{
    AuthType, AuthorizationCode, ClientId, ClientSecret, CsrfToken, EndpointMaybeSet, EndpointNotSet,
    EndpointSet, IssuerUrl, Nonce, PkceCodeChallenge, PkceCodeVerifier, RedirectUrl, RequestTokenError,
    Scope, TokenResponse,
};

use http::ProviderHttpClient;

const DISCOVERY_FAILED: &str = "The provider's configuration cannot be used";
const EXCHANGE_FAILED: &str = "The provider gave no ID token";
const CLIENT_REFUSED: &str = "The provider does not accept the client id and secret (invalid_client). \
    The company's owner must enter them again.";
const TOKEN_REFUSED: &str = "The provider's ID token is not valid";

/// A client with the endpoints that discovery gives.
type DiscoveredClient = CoreClient<
    EndpointSet,
    EndpointNotSet,
    EndpointNotSet,
    EndpointNotSet,
    EndpointMaybeSet,
    EndpointMaybeSet,
>;

pub struct HttpOidcClient(ProviderHttpClient);

impl HttpOidcClient {
    pub fn new(context: &RequestContext) -> Self {
        Self(ProviderHttpClient::new(context.settings().webhooks_allow_loopback))
    }

    async fn discover(&self, issuer: &Issuer) -> Result<CoreProviderMetadata, String> {
        let issuer = IssuerUrl::new(issuer.to_string()).map_err(failed(DISCOVERY_FAILED))?;
        let metadata =
            CoreProviderMetadata::discover_async(issuer, &self.0).await.map_err(failed(DISCOVERY_FAILED))?;
        let token_endpoint =
            metadata.token_endpoint().ok_or(format!("{DISCOVERY_FAILED}: it has no token endpoint."))?;
        for endpoint in [metadata.authorization_endpoint().as_str(), token_endpoint.as_str()] {
            let refused =
                |reason| format!("{DISCOVERY_FAILED}: it names {}. {reason}", shorten(endpoint, 100));
            self.0.check(endpoint).map_err(refused)?;
        }
        Ok(metadata)
    }

    async fn discovered_client(&self, request: &OidcRequest) -> Result<DiscoveredClient, String> {
        let metadata = self.discover(&request.provider.issuer).await?;
        let methods = metadata.token_endpoint_auth_methods_supported();
        let takes_basic =
            methods.is_none_or(|methods| methods.contains(&CoreClientAuthMethod::ClientSecretBasic));
        let redirect_uri = RedirectUrl::new(request.redirect_uri.to_string())
            .map_err(failed("The redirect URI is not valid"))?;
        let client = CoreClient::from_provider_metadata(
            metadata,
            ClientId::new(request.provider.client_id.to_string()),
            None,
        );
        let auth_type = if takes_basic { AuthType::BasicAuth } else { AuthType::RequestBody };
        Ok(client.set_auth_type(auth_type).set_redirect_uri(redirect_uri))
    }
}

impl OidcClient for HttpOidcClient {
    async fn check(&self, issuer: &Issuer) -> Result<(), String> {
        self.discover(issuer).await.map(drop)
    }

    async fn authorization_url(&self, request: &OidcRequest) -> Result<String, String> {
        let client = self.discovered_client(request).await?;
        let (state, nonce) = (CsrfToken::new(request.state.clone()), Nonce::new(request.nonce.clone()));
        let verifier = PkceCodeVerifier::new(request.pkce_verifier.clone());
        let (url, ..) = client
            .authorize_url(CoreAuthenticationFlow::AuthorizationCode, || state, || nonce)
            .add_scope(Scope::new("profile".to_owned()))
            .set_pkce_challenge(PkceCodeChallenge::from_code_verifier_sha256(&verifier))
            .url();
        Ok(url.into())
    }

    async fn exchange(
        &self,
        request: &OidcRequest,
        client_secret: &str,
        code: &str,
        now: Time,
    ) -> Result<ProviderUser, String> {
        let client = self
            .discovered_client(request)
            .await?
            .set_client_secret(ClientSecret::new(client_secret.to_owned()));
        let exchange =
            client.exchange_code(AuthorizationCode::new(code.to_owned())).map_err(failed(EXCHANGE_FAILED))?;
        let exchange = exchange.set_pkce_verifier(PkceCodeVerifier::new(request.pkce_verifier.clone()));
        let tokens = exchange.request_async(&self.0).await.map_err(|error| match &error {
            RequestTokenError::ServerResponse(answer)
                if *answer.error() == CoreErrorResponseType::InvalidClient =>
            {
                CLIENT_REFUSED.to_owned()
            }
            _ => failed(EXCHANGE_FAILED)(error),
        })?;
        let id_token = tokens.id_token().ok_or(format!("{EXCHANGE_FAILED}."))?;

        let verifier = client.id_token_verifier().set_time_fn(move || SystemTime::from(now).into());
        let claims =
            id_token.claims(&verifier, &Nonce::new(request.nonce.clone())).map_err(failed(TOKEN_REFUSED))?;
        user_of(claims, client.client_id())
    }
}

/// Makes the two checks that the library leaves to its caller.
fn user_of(claims: &CoreIdTokenClaims, client_id: &ClientId) -> Result<ProviderUser, String> {
    if claims.authorized_party().is_some_and(|party| party != client_id) {
        return Err(format!("{TOKEN_REFUSED}: it was issued to another client."));
    }
    if claims.subject().is_empty() {
        return Err(format!("{TOKEN_REFUSED}: it names no subject."));
    }
    let name = claims.name().and_then(|name| name.get(None));
    Ok(ProviderUser { subject: claims.subject().to_string(), name: name.map(|name| name.to_string()) })
}

/// Describes an error and its causes after `what`. A provider wrote parts of them, so they are cut short.
fn failed<E: Error + 'static>(what: &'static str) -> impl FnOnce(E) -> String {
    move |error| {
        let causes = std::iter::successors(Some(&error as &dyn Error), |&error| error.source());
        let causes: Vec<_> = causes.map(ToString::to_string).collect();
        format!("{what}: {}", shorten(&causes.join(": "), 300))
    }
}
