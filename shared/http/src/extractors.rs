//! Extractors for authentication, path parameters and the query string.
//!
//! An extractor is a handler argument that axum builds from the request. Three of them build the
//! [`RequestContext`] that every use case takes. They differ in how they treat the bearer token:
//!
//! - [`RequireAuth`] answers 401 if there is none.
//! - [`OptionalAuth`] also accepts an anonymous caller.
//! - [`NoAuth`] ignores the token.
//!
//! None of them checks permissions. The use case does that.

use std::collections::HashMap;
use std::net::{IpAddr, SocketAddr};

use axum::extract::{ConnectInfo, FromRequestParts};
use axum::http::request::Parts;
use axum::http::{HeaderValue, header};
use deskless_app::tickets::TicketLocator;
use deskless_app::{App, Error, RequestContext};
use deskless_auth::Unauthenticated;
use deskless_auth::policy::AccessDenied;
use deskless_domain::input::Input;
use serde_json::{Map, Value};

use crate::HttpError;
use crate::request_fields::Fields;

/// Accepts an anonymous caller. If a token is sent, it must be valid.
pub struct OptionalAuth(pub RequestContext);

impl FromRequestParts<App> for OptionalAuth {
    type Rejection = HttpError;

    async fn from_request_parts(parts: &mut Parts, app: &App) -> Result<Self, HttpError> {
        let token = parts.headers.get(header::AUTHORIZATION).map(bearer_token).transpose()?;
        let context = RequestContext::new(app.clone(), token, client_ip(parts)?)?;
        Ok(Self(if parts.method.is_safe() { context.read_only() } else { context }))
    }
}

/// Rejects a request that has no bearer token.
pub struct RequireAuth(pub RequestContext);

impl FromRequestParts<App> for RequireAuth {
    type Rejection = HttpError;

    async fn from_request_parts(parts: &mut Parts, app: &App) -> Result<Self, HttpError> {
        let OptionalAuth(context) = OptionalAuth::from_request_parts(parts, app).await?;
        if context.is_anonymous() { Err(Unauthenticated::Missing.into()) } else { Ok(Self(context)) }
    }
}

/// Ignores the bearer token. Sign-in routes use this, because clients tend to send their expired token with
/// every request.
pub struct NoAuth(pub RequestContext);

impl FromRequestParts<App> for NoAuth {
    type Rejection = HttpError;

    async fn from_request_parts(parts: &mut Parts, app: &App) -> Result<Self, HttpError> {
        Ok(Self(RequestContext::new(app.clone(), None, client_ip(parts)?)?))
    }
}

/// The client's IP address, as API Gateway or the local listener recorded it on the request.
pub fn client_ip(parts: &Parts) -> Result<IpAddr, Error> {
    let address = parts.extensions.get().map(|ConnectInfo::<SocketAddr>(address)| address.ip());
    address.ok_or_else(|| Error::Internal("the request has no source address".to_owned()))
}

fn bearer_token(authorization: &HeaderValue) -> Result<&str, Unauthenticated> {
    match authorization.to_str().ok().and_then(|value| value.trim().split_once(' ')) {
        Some((scheme, token)) if scheme.eq_ignore_ascii_case("bearer") => Ok(token.trim()),
        _ => Err(Unauthenticated::Invalid),
    }
}

/// The path parameters. A malformed one cannot identify a resource, so it gives a 404 and not a 400.
pub struct Path(HashMap<String, String>);

impl Path {
    pub fn get<T: Input>(&self, name: &str) -> Result<T, AccessDenied> {
        self.0.get(name).and_then(|text| T::parse(text).ok()).ok_or(AccessDenied::NotFound)
    }

    /// The ticket that `{ticket}` names by UUID, number or `public_id`.
    pub fn ticket(&self) -> Result<TicketLocator, AccessDenied> {
        self.get("ticket").map(TicketLocator::Named)
    }
}

impl<S: Send + Sync> FromRequestParts<S> for Path {
    type Rejection = HttpError;

    async fn from_request_parts(parts: &mut Parts, state: &S) -> Result<Self, HttpError> {
        let parameters = axum::extract::Path::from_request_parts(parts, state).await;
        Ok(Self(parameters.map_err(|_| AccessDenied::NotFound)?.0))
    }
}

/// The fields of a query string. An empty value counts as absent, because forms send their blank fields.
pub struct Query<T>(pub T);

impl<T: Fields, S: Sync> FromRequestParts<S> for Query<T> {
    type Rejection = HttpError;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self, HttpError> {
        let mut values = Map::new();
        for (name, value) in query_pairs(parts).filter(|(_, value)| !value.is_empty()) {
            let earlier = values.get(&name).and_then(Value::as_str).filter(|_| T::is_repeatable(&name));
            let value = earlier.map(|earlier| format!("{earlier},{value}")).unwrap_or(value);
            values.insert(name, value.into());
        }
        Ok(Self(T::read(&values, false)))
    }
}

pub fn query_pairs(parts: &Parts) -> impl Iterator<Item = (String, String)> {
    form_urlencoded::parse(parts.uri.query().unwrap_or_default().as_bytes()).into_owned()
}

/// Extracts the [`request_origin`].
pub struct RequestOrigin(pub String);

impl<S: Sync> FromRequestParts<S> for RequestOrigin {
    type Rejection = HttpError;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self, HttpError> {
        Ok(Self(request_origin(parts)))
    }
}

/// The scheme and host that the request was sent to, such as `https://desk.example.com`.
///
/// The caller controls these headers, so use the result only in links that go back to the same caller.
pub fn request_origin(parts: &Parts) -> String {
    let header = |name: &str| parts.headers.get(name).and_then(|value| value.to_str().ok());
    let secure = header("x-forwarded-proto").or(parts.uri.scheme_str()) == Some("https");
    let host = header("host").and_then(|host| host.parse::<axum::http::uri::Authority>().ok());
    host.map(|host| format!("{}://{host}", if secure { "https" } else { "http" })).unwrap_or_default()
}
