//! Exchanging a refresh token.

use deskless_auth::token::{Claims, TokenKind};
use deskless_auth::{Caller, Unauthenticated};
use deskless_domain::input::{Field, ValidationErrors};
use deskless_domain::sign_in::{AuthChannel, EndReason};
use deskless_store::keys;

use super::Session;
use crate::call::{Attempt, retrying};
use crate::throttle::Limit;
use crate::{Call, Result};

/// Takes a refresh token from any surface. Of several calls with one rotating token, one succeeds.
pub async fn refresh(call: &Call, token: &Field<String>, channel: AuthChannel) -> Result<Session> {
    call.throttle(Limit::Refresh(channel)).await?;
    let call = call.with_refresh_token(token)?;
    retrying(|| async {
        let mut attempt = call.attempt();
        let caller = attempt.caller().await?;
        let (person, before) = (caller.person().clone(), caller.require_session()?);
        let generation = call.claims.as_ref().map_or(0, |claims| claims.generation);
        if generation != before.generation {
            attempt.judge_reuse(&caller, generation).await?;
            return Err(Unauthenticated::Reused.into());
        }
        let mut after = before.clone();
        if before.rotates() {
            let used = after.rotate(call.address, attempt.now, attempt.refresh_expiry(&person));
            let mut transaction = attempt.change(caller.allow_own_records()?);
            transaction.update(before, &mut after)?;
            transaction.create(&used)?;
            attempt.table.commit_without_event(transaction).await?;
        }
        attempt.session(person, &after, channel)
    })
    .await
}

impl Call {
    /// This call as made by the holder of a refresh token.
    pub(super) fn with_refresh_token(&self, token: &Field<String>) -> Result<Self> {
        let claims = Claims::verify(
            &ValidationErrors::only(token)?,
            TokenKind::Refresh,
            &self.app.keys,
            self.app.clock.now(),
        )?;
        Ok(self.with_claims(Some(claims)))
    }
}

impl Attempt<'_> {
    /// Reuse just after the first use is two tabs racing. Later, it means the token was copied, and
    /// nobody can tell which holder is the thief.
    async fn judge_reuse(&mut self, caller: &Caller, generation: u32) -> Result<()> {
        let used = self
            .reads
            .get(keys::used_token(caller.person().id, caller.require_session()?.id, generation))
            .await?;
        let grace = self.call.app.settings.lifetimes.reuse_grace;
        if used.is_some_and(|used| self.now.since(used.used_at) <= grace) {
            return Ok(());
        }
        self.end_sign_in(caller, caller.require_session()?, EndReason::TokenReused).await
    }
}
