//! The request context: who sent a request, and with which credentials.
//!
//! - The *caller* is the person or API key that makes the request. A request without credentials is
//!   *anonymous*.
//! - The *claims* are what a signed token states: the person, their session and a company hint.
//! - The *company hint* is the caller's company when the token was issued. It may be out of date.
//!
//! The HTTP layer builds one [`RequestContext`] for each request, and passes it to a use case. Building it
//! checks only the token's signature and expiry. The caller's rights are read from the table by a unit of
//! work.

use std::net::IpAddr;

use deskless_auth::Unauthenticated;
use deskless_auth::api_key::ApiKeyToken;
use deskless_auth::policy::Action;
use deskless_auth::token::{Claims, TokenKind};
use deskless_domain::id::{CompanyId, IdRef};

use crate::runtime::settings::Settings;
use crate::{App, Result};

/// A request with its credentials. A token's signature has been verified. Each unit of work reads from the
/// table whether its session is still valid.
#[derive(Clone)]
pub struct RequestContext {
    pub(crate) app: App,
    pub(crate) claims: Option<Claims>,
    /// The IP address that connected to the gateway. It never comes from a header, which the client could
    /// forge.
    pub address: IpAddr,
    pub(crate) required_action: Option<Action>,
    pub(super) only_admins_assign: bool,
    pub(crate) idempotency_key: Option<IdempotencyKey>,
    pub(crate) api_key: Option<ApiKeyToken>,
    /// Whether the request changes nothing. Only such a request may use a read-only API key.
    pub(crate) is_read_only: bool,
}

impl RequestContext {
    pub fn new(app: App, bearer: Option<&str>, address: IpAddr) -> Result<Self> {
        let Some(key) = bearer.and_then(ApiKeyToken::parse) else {
            return Self::with_token(app, TokenKind::Access, bearer, address);
        };
        Ok(Self {
            claims: Some(Claims::of_api_key(&key)),
            api_key: Some(key),
            ..Self::with_token(app, TokenKind::Access, None, address)?
        })
    }

    /// Marks the request as one that changes nothing, so that a read-only API key may make it.
    pub fn read_only(self) -> Self {
        Self { is_read_only: true, ..self }
    }

    /// The same request with the claims of another token.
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
            only_admins_assign: false,
            idempotency_key: None,
            api_key: None,
            is_read_only: false,
        })
    }

    /// Requires that the caller may do `action`. It is for a route whose API contract is stricter than its
    /// use case.
    pub fn requiring(self, action: Action) -> Self {
        Self { required_action: Some(action), ..self }
    }

    /// Ignores the company's `agents_assign`. It is for an API whose contract reserves assigning to admins.
    pub fn where_only_admins_assign(self) -> Self {
        Self { only_admins_assign: true, ..self }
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

    /// The person whom the token names. Fails for an anonymous request.
    pub fn person(&self) -> Result<IdRef> {
        Ok(self.claims()?.person.into())
    }

    /// The caller's company when the token was issued. Use it only to guess what to prefetch, never to
    /// authorize.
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
