//! The parts of a request other than its body.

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

use crate::Failure;
use crate::request::Fields;

/// A call that may be anonymous. A token that is sent must still be genuine.
pub struct Anyone(pub RequestContext);

impl FromRequestParts<App> for Anyone {
    type Rejection = Failure;

    async fn from_request_parts(head: &mut Parts, app: &App) -> Result<Self, Failure> {
        let token = head.headers.get(header::AUTHORIZATION).map(bearer).transpose()?;
        let context = RequestContext::new(app.clone(), token, peer(head)?)?;
        Ok(Self(if head.method.is_safe() { context.read_only() } else { context }))
    }
}

/// A call with a token.
pub struct SignedIn(pub RequestContext);

impl FromRequestParts<App> for SignedIn {
    type Rejection = Failure;

    async fn from_request_parts(head: &mut Parts, app: &App) -> Result<Self, Failure> {
        let Anyone(context) = Anyone::from_request_parts(head, app).await?;
        if context.is_anonymous() { Err(Unauthenticated::Missing.into()) } else { Ok(Self(context)) }
    }
}

/// A call to a route that hands out tokens. One that comes along is ignored, since clients tend to
/// send their expired token with every request.
pub struct Public(pub RequestContext);

impl FromRequestParts<App> for Public {
    type Rejection = Failure;

    async fn from_request_parts(head: &mut Parts, app: &App) -> Result<Self, Failure> {
        Ok(Self(RequestContext::new(app.clone(), None, peer(head)?)?))
    }
}

/// The gateway's peer, which Lambda's event or the local listener has left with the request.
pub fn peer(head: &Parts) -> Result<IpAddr, Error> {
    let peer = head.extensions.get().map(|ConnectInfo::<SocketAddr>(peer)| peer.ip());
    peer.ok_or_else(|| Error::Internal("the request has no source address".to_owned()))
}

fn bearer(authorization: &HeaderValue) -> Result<&str, Unauthenticated> {
    match authorization.to_str().ok().and_then(|value| value.trim().split_once(' ')) {
        Some((scheme, token)) if scheme.eq_ignore_ascii_case("bearer") => Ok(token.trim()),
        _ => Err(Unauthenticated::Invalid),
    }
}

/// The path's parameters. One that cannot be read names nothing, so it is a 404.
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
    type Rejection = Failure;

    async fn from_request_parts(head: &mut Parts, state: &S) -> Result<Self, Failure> {
        let parameters = axum::extract::Path::from_request_parts(head, state).await;
        Ok(Self(parameters.map_err(|_| AccessDenied::NotFound)?.0))
    }
}

/// The fields of a query string. An empty one counts as left out, as a form sends it.
pub struct Query<T>(pub T);

impl<T: Fields, S: Sync> FromRequestParts<S> for Query<T> {
    type Rejection = Failure;

    async fn from_request_parts(head: &mut Parts, _: &S) -> Result<Self, Failure> {
        let mut values = Map::new();
        for (name, value) in query_pairs(head).filter(|(_, value)| !value.is_empty()) {
            let earlier = values.get(&name).and_then(Value::as_str).filter(|_| T::is_repeatable(&name));
            let value = earlier.map(|earlier| format!("{earlier},{value}")).unwrap_or(value);
            values.insert(name, value.into());
        }
        Ok(Self(T::read(&values, false)))
    }
}

pub fn query_pairs(head: &Parts) -> impl Iterator<Item = (String, String)> {
    form_urlencoded::parse(head.uri.query().unwrap_or_default().as_bytes()).into_owned()
}

/// Where the caller sent this request. Their own word for it is safe in a link that only they get.
pub fn origin(head: &Parts) -> String {
    let header = |name: &str| head.headers.get(name).and_then(|value| value.to_str().ok());
    let secure = header("x-forwarded-proto").or(head.uri.scheme_str()) == Some("https");
    let host = header("host").and_then(|host| host.parse::<axum::http::uri::Authority>().ok());
    host.map(|host| format!("{}://{host}", if secure { "https" } else { "http" })).unwrap_or_default()
}
