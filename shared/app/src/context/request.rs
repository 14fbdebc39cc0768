//! One request, and each attempt at serving it.

use std::net::IpAddr;

use deskless_auth::Unauthenticated;
use deskless_auth::api_key::ApiKeyToken;
use deskless_auth::policy::Action;
use deskless_auth::token::{Claims, TokenKind};
use deskless_domain::id::{CompanyId, IdRef};

use crate::runtime::settings::Settings;
use crate::{App, Result};

/// A request with its credentials. The token is known to be genuine; whether its sign-in still
/// holds is read afresh by each attempt.
#[derive(Clone)]
pub struct RequestContext {
    pub(crate) app: App,
    pub(crate) claims: Option<Claims>,
    /// The gateway's peer, never anything that the client says of itself.
    pub address: IpAddr,
    pub(crate) required_action: Option<Action>,
    pub(crate) idempotency_key: Option<IdempotencyKey>,
    /// With whether the request may change anything, which a read-only key must not.
    pub(crate) api_key: Option<(ApiKeyToken, bool)>,
}

impl RequestContext {
    pub fn new(app: App, bearer: Option<&str>, address: IpAddr) -> Result<Self> {
        let Some(key) = bearer.and_then(ApiKeyToken::parse) else {
            return Self::with_token(app, TokenKind::Access, bearer, address);
        };
        Ok(Self {
            claims: Some(Claims::of_api_key(&key)),
            api_key: Some((key, true)),
            ..Self::with_token(app, TokenKind::Access, None, address)?
        })
    }

    /// For a request that changes nothing, and so is open to a read-only key.
    pub fn read_only(self) -> Self {
        Self { api_key: self.api_key.map(|(key, _)| (key, false)), ..self }
    }

    /// This call as made by the holder of another token.
    pub(crate) fn with_claims(&self, claims: Option<Claims>) -> Self {
        Self { claims, api_key: None, ..self.clone() }
    }

    pub fn from_browser(app: App, cookie: Option<&str>, address: IpAddr) -> Result<Self> {
        Self::with_token(app, TokenKind::Browser, cookie, address)
    }

    fn with_token(app: App, kind: TokenKind, token: Option<&str>, address: IpAddr) -> Result<Self> {
        let verify = |token| Claims::verify(token, kind, &app.keys, app.clock.now());
        Ok(Self {
            claims: token.map(verify).transpose()?,
            app,
            address,
            required_action: None,
            idempotency_key: None,
            api_key: None,
        })
    }

    /// For a route that its contract reserves to a rank, whatever the use case would allow others.
    pub fn requiring(self, action: Action) -> Self {
        Self { required_action: Some(action), ..self }
    }

    pub fn settings(&self) -> &Settings {
        &self.app.settings
    }

    pub fn anonymously(&self) -> Self {
        self.with_claims(None)
    }

    pub fn is_anonymous(&self) -> bool {
        self.claims.is_none()
    }

    /// Whom the token names.
    pub fn person(&self) -> Result<IdRef> {
        Ok(self.claims()?.person.into())
    }

    /// The caller's company as of their token: good for guessing what to read, and for nothing else.
    pub(crate) fn company_hint(&self) -> Option<CompanyId> {
        self.claims.as_ref()?.company_hint
    }

    pub(crate) fn claims(&self) -> Result<&Claims> {
        Ok(self.claims.as_ref().ok_or(Unauthenticated::Missing)?)
    }
}

#[derive(Clone)]
pub(crate) struct IdempotencyKey {
    pub digest: String,
    pub body_digest: String,
}
