//! An OpenID Connect provider on loopback that a test can make misbehave. The browser tests use an independent one.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use aws_lc_rs::rand::SystemRandom;
use aws_lc_rs::signature::{ECDSA_P256_SHA256_FIXED_SIGNING, EcdsaKeyPair, KeyPair};
use axum::Router;
use axum::extract::State;
use axum::http::{HeaderMap, StatusCode, Uri, header};
use axum::response::{IntoResponse, Json, Response};
use base64::prelude::*;
use deskless_auth::keyring::{fingerprint, random_secret};
use serde_json::{Value, json};
use tokio::net::TcpListener;

use super::{Client, PASSWORD, TestApp, TestCompany, text, with_fields};

pub const CLIENT_SECRET: &str = "the-client-secret";
const CLIENT_ID: &str = "deskless";
const CLIENT_PAGE: &str = "https://client.example/back";

pub struct IdentityProvider {
    pub issuer: String,
    state: Arc<Mutex<ProviderState>>,
}

struct ProviderState {
    metadata: Value,
    key: SigningKey,
    /// By code: the authorization request's parameters, and the ID token to give for it.
    grants: HashMap<String, (HashMap<String, String>, String)>,
    /// Answers that replace the usual ones, by path.
    overrides: HashMap<&'static str, (StatusCode, String)>,
    requests: Vec<String>,
}

struct SigningKey {
    id: String,
    pair: EcdsaKeyPair,
}

impl SigningKey {
    fn generate() -> Self {
        Self { id: random_secret(), pair: EcdsaKeyPair::generate(&ECDSA_P256_SHA256_FIXED_SIGNING).unwrap() }
    }

    fn sign(&self, claims: &Value) -> String {
        let message = format!(
            "{}.{}",
            encode(json!({"alg": "ES256", "kid": self.id}).to_string()),
            encode(claims.to_string())
        );
        format!("{message}.{}", encode(self.pair.sign(&SystemRandom::new(), message.as_bytes()).unwrap()))
    }

    fn public(&self) -> Value {
        let (x, y) = self.pair.public_key().as_ref()[1..].split_at(32);
        json!({"kty": "EC", "crv": "P-256", "kid": self.id, "x": encode(x), "y": encode(y)})
    }
}

fn encode(bytes: impl AsRef<[u8]>) -> String {
    BASE64_URL_SAFE_NO_PAD.encode(bytes)
}

impl IdentityProvider {
    pub async fn start() -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
        let issuer = format!("http://{}", listener.local_addr().unwrap());
        let metadata = json!({
            "issuer": issuer,
            "authorization_endpoint": format!("{issuer}/authorize"),
            "token_endpoint": format!("{issuer}/token"),
            "jwks_uri": format!("{issuer}/keys"),
            "response_types_supported": ["code"],
            "subject_types_supported": ["public"],
            "id_token_signing_alg_values_supported": ["ES256", "none"],
        });
        let (grants, overrides, requests) = Default::default();
        let state = Arc::new(Mutex::new(ProviderState {
            metadata,
            key: SigningKey::generate(),
            grants,
            overrides,
            requests,
        }));
        let router = Router::new().fallback(answer).with_state(state.clone());
        tokio::spawn(async { axum::serve(listener, router).await });
        Self { issuer, state }
    }

    pub fn settings(&self) -> Value {
        json!({"issuer": self.issuer, "client_id": CLIENT_ID, "client_secret": CLIENT_SECRET})
    }

    pub fn rotate_key(&self) {
        self.state.lock().unwrap().key = SigningKey::generate();
    }

    /// Returns the former value.
    pub fn set_metadata(&self, name: &str, value: Value) -> Value {
        std::mem::replace(&mut self.state.lock().unwrap().metadata[name], value)
    }

    /// A redirect leads to `/elsewhere`.
    pub fn answer_with(&self, path: &'static str, status: u16, body: String) {
        self.state.lock().unwrap().overrides = [(path, (StatusCode::from_u16(status).unwrap(), body))].into();
    }

    /// The paths that were called since the last time.
    pub fn take_requests(&self) -> Vec<String> {
        std::mem::take(&mut self.state.lock().unwrap().requests)
    }

    /// Signs a user in at `authorization_url`, and returns the URL that the browser is sent back to. `claims` replace
    /// those of the ID token. `rewrite` may then change the signed token.
    pub fn authorize(
        &self,
        authorization_url: &str,
        claims: Value,
        rewrite: impl FnOnce(String) -> String,
    ) -> String {
        let request = query_of(authorization_url);
        assert_eq!([&request["response_type"], &request["code_challenge_method"]], ["code", "S256"]);
        let defaults = json!({
            "iss": self.issuer, "aud": request["client_id"], "nonce": request["nonce"], "iat": 1_700_000_000, "exp": 4_000_000_000_u64,
        });
        let claims = with_fields(defaults, claims);
        let mut state = self.state.lock().unwrap();
        let (code, id_token) = (random_secret(), rewrite(state.key.sign(&claims)));
        let back = format!("{}?code={code}&state={}", request["redirect_uri"], request["state"]);
        state.grants.insert(code, (request, id_token));
        back
    }

    /// The body that confirms an API client's `flow`, after the provider has signed in a user with these claims.
    pub fn confirmation(&self, flow: &Value, claims: Value) -> Value {
        self.confirmation_with(flow, claims, |token| token)
    }

    pub fn confirmation_with(
        &self,
        flow: &Value,
        claims: Value,
        rewrite: impl FnOnce(String) -> String,
    ) -> Value {
        let back = query_of(&self.authorize(&text(&flow["authorization_url"]), claims, rewrite));
        json!({"flow_token": flow["flow_token"], "code": back["code"], "state": back["state"]})
    }
}

fn query_of(url: &str) -> HashMap<String, String> {
    form_urlencoded::parse(url.split_once('?').unwrap().1.as_bytes()).into_owned().collect()
}

async fn answer(
    State(state): State<Arc<Mutex<ProviderState>>>,
    uri: Uri,
    headers: HeaderMap,
    body: String,
) -> Response {
    let mut state = state.lock().unwrap();
    state.requests.push(uri.path().to_owned());
    if let Some((status, body)) = state.overrides.get(uri.path()).cloned() {
        return (
            status,
            [(header::CONTENT_TYPE, "application/json"), (header::LOCATION, "/elsewhere")],
            body,
        )
            .into_response();
    }
    match uri.path() {
        "/.well-known/openid-configuration" => Json(state.metadata.clone()).into_response(),
        "/keys" => Json(json!({"keys": [state.key.public()]})).into_response(),
        "/token" => match state.redeem(&headers, &query_of(&format!("?{body}"))) {
            Ok(id_token) => {
                Json(json!({"access_token": "unused", "token_type": "Bearer", "id_token": id_token}))
                    .into_response()
            }
            Err(error) => (StatusCode::BAD_REQUEST, Json(json!({"error": error}))).into_response(),
        },
        _ => StatusCode::NOT_FOUND.into_response(),
    }
}

impl ProviderState {
    /// It lets a code be used again, so that tests show what Deskless itself refuses.
    fn redeem(&self, headers: &HeaderMap, form: &HashMap<String, String>) -> Result<String, &'static str> {
        let (request, id_token) = self.grants.get(&form["code"]).ok_or("invalid_grant")?;
        let basic =
            format!("Basic {}", BASE64_STANDARD.encode(format!("{}:{CLIENT_SECRET}", request["client_id"])));
        let is_client = match self.metadata.get("token_endpoint_auth_methods_supported") {
            Some(methods) if *methods == json!(["client_secret_post"]) => {
                form.get("client_secret").is_some_and(|secret| secret == CLIENT_SECRET)
            }
            _ => headers.get(header::AUTHORIZATION).is_some_and(|given| *given == basic),
        };
        let is_same_flow = fingerprint(&form["code_verifier"]) == request["code_challenge"]
            && form["redirect_uri"] == request["redirect_uri"];
        match (is_client, is_same_flow) {
            (false, _) => Err("invalid_client"),
            (_, false) => Err("invalid_grant"),
            _ => Ok(id_token.clone()),
        }
    }
}

impl TestApp {
    pub async fn create_company_with_sso(&self, slug: &str) -> (TestCompany, IdentityProvider) {
        let (company, provider) = (self.create_company(slug).await, IdentityProvider::start().await);
        company.owner.put("/api/v1/sso", provider.settings()).await.is(200);
        (company, provider)
    }

    /// Starts a flow as an API client does. `fields` name a company or an invitation.
    pub async fn start_sso(&self, mut fields: Value) -> super::Response {
        fields["redirect_uri"] = CLIENT_PAGE.into();
        self.anon.post("/api/v1/auth/sso", fields).await
    }

    pub async fn confirm_sso(&self, confirmation: Value) -> super::Response {
        self.anon.post("/api/v1/auth/sso/confirm", confirmation).await
    }

    pub async fn try_sso(
        &self,
        company: &TestCompany,
        provider: &IdentityProvider,
        claims: Value,
    ) -> super::Response {
        let flow = self.start_sso(json!({"company": company.slug})).await.is(200);
        self.confirm_sso(provider.confirmation(&flow, claims)).await
    }

    /// Links `person` to the provider's user `subject`. Returns the session that this starts.
    pub async fn link_sso(&self, person: &Client, provider: &IdentityProvider, subject: &str) -> Client {
        let flow = person.start_sso_link(PASSWORD).await.is(200);
        self.anon
            .with_tokens(
                &self.confirm_sso(provider.confirmation(&flow, json!({"sub": subject}))).await.is(200),
            )
            .await
    }
}

impl Client {
    pub async fn start_sso_link(&self, password: &str) -> super::Response {
        self.post("/api/v1/auth/sso/link", json!({"password": password, "redirect_uri": CLIENT_PAGE})).await
    }
}
