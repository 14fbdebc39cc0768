//! Exchanging a refresh token.

use deskless_auth::token::{Claims, TokenKind};
use deskless_auth::{Caller, Unauthenticated};
use deskless_domain::identity::session::{AuthChannel, EndReason};
use deskless_domain::input::{Field, ValidationErrors};
use deskless_store::keys;

use super::manage::end_session;
use super::tokens::{SessionTokens, issue_tokens, refresh_expiry};
use crate::context::rate_limits::RateLimitKind;
use crate::context::{UnitOfWork, retry_on_conflict};
use crate::{RequestContext, Result};

/// Accepts a refresh token from any API. If several requests use the same rotating token, only one succeeds.
pub async fn refresh(
    context: &RequestContext,
    token: &Field<String>,
    channel: AuthChannel,
) -> Result<SessionTokens> {
    context.check_rate_limit(RateLimitKind::Refresh(channel)).await?;
    let context = context.with_refresh_token(token)?;
    retry_on_conflict(|| async {
        let mut work = context.begin_even_if_restricted();
        let caller = work.caller().await?;
        let person = caller.person().clone();
        let before = caller.require_session()?;
        let generation = context.claims.as_ref().map_or(0, |claims| claims.generation);
        if generation != before.generation {
            handle_token_reuse(&mut work, &caller, generation).await?;
            return Err(Unauthenticated::Reused.into());
        }
        let mut after = before.clone();
        if before.rotates() {
            let used = after.rotate(context.address, work.now, refresh_expiry(&work, &person));
            let mut transaction = work.transaction(caller.allow_own_records()?);
            transaction.update(before, &mut after)?;
            transaction.create(&used)?;
            work.table.commit_without_event(transaction).await?;
        }
        issue_tokens(&work, person, &after, channel)
    })
    .await
}

impl RequestContext {
    /// The same request with the claims of a refresh token.
    pub(super) fn with_refresh_token(&self, token: &Field<String>) -> Result<Self> {
        let token = ValidationErrors::only(token)?;
        let claims = Claims::verify(&token, TokenKind::Refresh, &self.app.keys, self.app.clock.now())?;
        Ok(self.with_claims(Some(claims)))
    }
}

/// Reuse just after the first use is a race between two browser tabs, and the session goes on. Later reuse
/// means that the token was copied. Nobody can tell which user is the thief, so the session is ended.
async fn handle_token_reuse(work: &mut UnitOfWork<'_>, caller: &Caller, generation: u32) -> Result<()> {
    let session = caller.require_session()?;
    let used = work.loader.get(keys::used_token(caller.person().id, session.id, generation)).await?;
    let grace = work.context.app.settings.lifetimes.reuse_grace;
    if used.is_some_and(|used| work.now.since(used.used_at) <= grace) {
        return Ok(());
    }
    end_session(work, caller, session, EndReason::TokenReused).await
}
