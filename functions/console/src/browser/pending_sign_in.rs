//! What a browser keeps in a cookie between the steps of signing in.

use deskless_domain::input::Field;

use super::{Params, SetCookie};

/// A cookie holds about 4,000 bytes, so a longer target is dropped.
const MAX_NEXT_BYTES: usize = 600;

/// Either the challenge that follows a password, or the token of a flow of single sign-on. Each comes with the page
/// to open afterwards.
#[derive(Clone, Default)]
pub struct PendingSignIn(Params);

impl PendingSignIn {
    pub fn parse(cookie: &str) -> Self {
        Self(Params::parse(cookie.trim_start_matches('?').as_bytes()))
    }

    pub fn with_challenge(challenge: &str, next: &str) -> Self {
        Self::new("challenge", challenge, next)
    }

    pub fn with_flow(token: &str, next: &str) -> Self {
        Self::new("flow", token, next)
    }

    fn new(name: &str, secret: &str, next: &str) -> Self {
        let next = if next.len() <= MAX_NEXT_BYTES { next } else { "" };
        Self(Params::default().with(name, secret).with("next", next))
    }

    pub fn cookie(&self) -> SetCookie {
        SetCookie::PendingSignIn(self.0.to_url(""))
    }

    pub fn is_empty(&self) -> bool {
        !self.has_flow() && self.challenge().is_empty()
    }

    pub fn challenge(&self) -> &str {
        self.0.text("challenge")
    }

    pub fn has_flow(&self) -> bool {
        self.0.non_blank("flow").is_some()
    }

    pub fn flow_token(&self) -> Field<String> {
        self.0.field("flow")
    }

    pub fn next(&self) -> &str {
        self.0.text("next")
    }
}
