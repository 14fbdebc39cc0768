//! Signing in, staying signed in and signing out, once for every surface.

mod history;
mod links;
mod password;
mod password_limits;
mod refresh;

use std::time::Duration;

use deskless_auth::token::{Claims, TokenKind};
use deskless_domain::event::{EventKind, NewEvent};
use deskless_domain::person::Person;
use deskless_domain::sign_in::{AuthChannel, Session};
use deskless_domain::time::Time;
use deskless_store::Transaction;

use crate::call::Attempt;
use crate::{App, Error, Result};

pub use history::{PastSignIn, chain, list, revoke, sign_out, sign_out_by_refresh_token};
pub(crate) use links::dead_link;
pub use links::{ask_for_link, ask_for_reset, follow_link, reset_password};
pub use password::{Credentials, as_owner, with_password};
pub use refresh::refresh;

/// A signed-in person and their tokens.
pub struct Session {
    pub person: Person,
    pub access: String,
    pub refresh: String,
    /// The access token's life.
    pub expires_in: Duration,
    /// Whether the refresh token is replaced on each use.
    pub rotates: bool,
}

impl Attempt<'_> {
    /// Commits `change` together with a new sign-in for `person`, who may be part of it.
    pub(crate) async fn commit_signing_in(
        &self,
        mut transaction: Transaction,
        events: impl IntoIterator<Item = NewEvent>,
        person: Person,
        channel: AuthChannel,
    ) -> Result<Session> {
        let session =
            Session::new(&person, channel, self.call.address, self.now, self.refresh_expiry(&person));
        transaction.create(&session)?;
        self.remember_client(&mut transaction, &person)?;
        self.commit(
            transaction,
            events.into_iter().chain([NewEvent::for_own_history(EventKind::SignedIn, person.id)]),
        )
        .await?;
        self.session(person, &session, channel)
    }

    fn refresh_expiry(&self, person: &Person) -> Time {
        let expiry = self.now + self.call.app.settings.lifetimes.refresh;
        person.guest_until.map_or(expiry, |until| until.min(expiry))
    }

    /// `via` is the surface that hands these tokens out, which sets the access token's life.
    fn session(&self, person: Person, session: &Session, channel: AuthChannel) -> Result<Session> {
        let app = &self.call.app;
        let expires_in = app.settings.lifetimes.access(channel);
        let sign = |kind, expires_at| app.sign(&Claims::new(kind, &person, session, self.now, expires_at));
        let kind = if channel == AuthChannel::Browser { TokenKind::Browser } else { TokenKind::Access };
        let access = sign(kind, self.now + expires_in)?;
        let refresh = sign(TokenKind::Refresh, session.expires_at)?;
        Ok(Session { access, refresh, expires_in, rotates: session.rotates(), person })
    }
}

impl App {
    pub(crate) fn sign(&self, claims: &Claims) -> Result<String> {
        claims.sign(&self.keys).map_err(|error| Error::Internal(format!("signing a token failed: {error}")))
    }
}
