//! Creating a session, and issuing its tokens.

use std::time::Duration;

use deskless_auth::Unauthenticated;
use deskless_auth::token::{Claims, TokenKind};
use deskless_domain::events::{EventKind, NewEvent};
use deskless_domain::identity::person::Person;
use deskless_domain::identity::session::{AuthChannel, Session};
use deskless_domain::identity::sso::SsoOrigin;
use deskless_domain::time::Time;
use deskless_store::Transaction;

use crate::Result;
use crate::context::UnitOfWork;
use crate::identity::passwords::remember_client;
use crate::identity::two_factor::SecondFactorChecked;

/// A signed-in person and their tokens.
pub struct SessionTokens {
    pub person: Person,
    pub access: String,
    pub refresh: String,
    /// The access token's lifetime.
    pub expires_in: Duration,
    /// Whether the refresh token is replaced on each use.
    pub rotates: bool,
}

/// Who signs in, and how.
pub(crate) struct NewSession {
    pub person: Person,
    pub channel: AuthChannel,
    /// An account that has a second factor gets no session without it.
    pub second_factor: Option<SecondFactorChecked>,
    pub sso: Option<SsoOrigin>,
}

impl NewSession {
    pub fn new(person: Person, channel: AuthChannel, second_factor: Option<SecondFactorChecked>) -> Self {
        Self { person, channel, second_factor, sso: None }
    }
}

/// Like [`commit_session`], for someone who cannot have a second factor: a guest, a contact or a new account.
pub(crate) async fn commit_with_new_session(
    work: &UnitOfWork<'_>,
    transaction: Transaction,
    events: impl IntoIterator<Item = NewEvent>,
    person: Person,
    channel: AuthChannel,
) -> Result<SessionTokens> {
    commit_session(work, transaction, events, NewSession::new(person, channel, None)).await
}

/// Commits `transaction` together with a new session. The same transaction may create the person. Every session
/// starts here.
pub(crate) async fn commit_session(
    work: &UnitOfWork<'_>,
    mut transaction: Transaction,
    events: impl IntoIterator<Item = NewEvent>,
    NewSession { person, channel, second_factor, sso }: NewSession,
) -> Result<SessionTokens> {
    if person.has_two_factor && second_factor.is_none() {
        return Err(Unauthenticated::CodeRequired.into());
    }
    let expires_at = match sso {
        Some(_) => work.now + work.context.settings().lifetimes.sso,
        None => refresh_expiry(work, &person),
    };
    let session =
        Session { sso, ..Session::new(&person, channel, work.context.address, work.now, expires_at) };
    transaction.create(&session)?;
    // A known client is exempt from some limits on wrong passwords. Whoever runs an identity provider can sign in
    // without the password, and must not gain that exemption.
    if sso.is_none() {
        remember_client(work, &mut transaction, &person)?;
    }
    let signed_in = NewEvent::for_own_history(EventKind::SignedIn, person.id);
    work.commit(transaction, events.into_iter().chain([signed_in])).await?;
    issue_tokens(work, person, &session, channel)
}

/// Keeps `session` valid although `transaction` ends all of the person's sessions. Pass the person as they will be
/// stored.
pub(crate) fn keep_session(
    work: &UnitOfWork<'_>,
    transaction: &mut Transaction,
    session: &Session,
    person: &Person,
) -> Result<()> {
    remember_client(work, transaction, person)?;
    Ok(transaction.update(session, &mut Session { epoch: person.session_epoch, ..session.clone() })?)
}

pub(super) fn refresh_expiry(work: &UnitOfWork<'_>, person: &Person) -> Time {
    let expiry = work.now + work.context.app.settings.lifetimes.refresh;
    person.guest_until.map_or(expiry, |until| until.min(expiry))
}

/// `channel` is the API that returns these tokens. It decides the access token's lifetime.
pub(super) fn issue_tokens(
    work: &UnitOfWork<'_>,
    person: Person,
    session: &Session,
    channel: AuthChannel,
) -> Result<SessionTokens> {
    let app = &work.context.app;
    let mut expires_in = app.settings.lifetimes.access(channel);
    if session.sso.is_some() {
        expires_in = expires_in.min(session.expires_at.since(work.now));
    }
    let sign = |kind, expires_at| app.sign(&Claims::new(kind, &person, session, work.now, expires_at));
    let kind = if channel == AuthChannel::Browser { TokenKind::Browser } else { TokenKind::Access };
    let access = sign(kind, work.now + expires_in)?;
    let refresh = sign(TokenKind::Refresh, session.expires_at)?;
    Ok(SessionTokens { access, refresh, expires_in, rotates: session.rotates(), person })
}
