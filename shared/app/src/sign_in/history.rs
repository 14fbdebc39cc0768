//! Reading and ending one's own sign-ins.

use deskless_auth::Caller;
use deskless_auth::policy::Denied;
use deskless_domain::event::{EventKind, Happening};
use deskless_domain::id::SignInId;
use deskless_domain::input::Field;
use deskless_domain::sign_in::{Credential, Ending, SignIn, SignInRef, UsedToken};
use deskless_store::{Window, feeds, keys};
use futures::future::try_join_all;

use crate::call::{Attempt, retrying};
use crate::{Call, Error, Listed, Paging, Result};

/// A list of sign-ins shows this much of each chain.
const RECENT_TOKENS: usize = 20;

pub struct PastSignIn {
    pub sign_in: SignIn,
    /// Whether the caller is using it.
    pub current: bool,
    pub ending: Option<Ending>,
    /// Its most recently used tokens, newest first.
    pub used: Vec<UsedToken>,
}

pub async fn list(call: &Call, paging: &Paging) -> Result<Listed<PastSignIn>> {
    let mut attempt = call.attempt();
    let (caller, now) = (&attempt.caller_in_person().await?, attempt.now);
    let Listed { items, next } = call.list(&feeds::sign_ins(caller.person().id), paging, Some).await?;
    let describe = |sign_in: SignIn| async move {
        let mut used = Vec::new();
        if sign_in.generation > 0 {
            let (chain, recent) =
                (feeds::chain(sign_in.person, sign_in.id), Window::new(None, RECENT_TOKENS));
            used.extend(call.app.table.page(&chain, recent, Some).await?.into_items());
        }
        let (current, ending) = (sign_in.id == caller.in_person()?.id, sign_in.ending(caller.person(), now));
        Ok::<_, Error>(PastSignIn { sign_in, current, ending, used })
    };
    Ok(Listed { items: try_join_all(items.into_iter().map(describe)).await?, next })
}

/// All of a sign-in's used tokens, newest first.
pub async fn chain(call: &Call, id: SignInId, paging: &Paging) -> Result<Listed<UsedToken>> {
    let (_, sign_in) = call.attempt().own_sign_in(id).await?;
    call.list(&feeds::chain(sign_in.person, sign_in.id), paging, Some).await
}

pub async fn revoke(call: &Call, id: SignInId) -> Result<()> {
    retrying(|| async {
        let mut attempt = call.attempt();
        let (caller, sign_in) = attempt.own_sign_in(id).await?;
        attempt.end_sign_in(&caller, &sign_in, Ending::SignedOut).await
    })
    .await
}

pub async fn sign_out(call: &Call) -> Result<()> {
    revoke(call, call.claims()?.sign_in).await
}

/// For a client whose access token has already run out.
pub async fn sign_out_by_refresh_token(call: &Call, token: &Field<String>) -> Result<()> {
    sign_out(&call.with_refresh_token(token)?).await
}

impl Attempt<'_> {
    async fn own_sign_in(&mut self, id: SignInId) -> Result<(Caller, SignIn)> {
        let sign_in = self.reads.get(keys::sign_in(self.call.claims()?.person, id)).await?;
        Ok((self.caller_in_person().await?, sign_in.ok_or(Denied::NotFound)?))
    }

    pub(super) async fn end_sign_in(&self, caller: &Caller, sign_in: &SignIn, why: Ending) -> Result<()> {
        if !sign_in.holds_for(caller.person()) {
            return Ok(());
        }
        let mut change = self.change(caller.allow_own_records()?);
        let ended_remotely = sign_in.id != caller.in_person()?.id;
        change.update(sign_in, &mut SignIn { ended: Some(why), ended_remotely, ..sign_in.clone() })?;

        let mut person = caller.person().clone();
        let ended = Credential::SignIn(SignInRef { person: person.id, sign_in: sign_in.id });
        if person.pending_email_by == Some(ended) {
            person.cancel_address_change();
        }
        let mut events = self.stage_person(&mut change, caller.person(), &mut person)?;
        events.push(Happening::personal(EventKind::SignedOut, person.id));
        self.commit(change, events).await
    }
}
