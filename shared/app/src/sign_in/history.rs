//! Reading and ending one's own sign-ins.

use deskless_auth::Caller;
use deskless_auth::policy::AccessDenied;
use deskless_domain::event::{EventKind, NewEvent};
use deskless_domain::id::SessionId;
use deskless_domain::input::Field;
use deskless_domain::sign_in::{Credential, EndReason, Session, SessionRef, UsedToken};
use deskless_store::{Pagination, feeds, keys};
use futures::future::try_join_all;

use crate::call::{Attempt, retrying};
use crate::{Call, Error, Listed, Paging, Result};

/// A list of sign-ins shows this much of each chain.
const RECENT_TOKENS: usize = 20;

pub struct PastSignIn {
    pub sign_in: Session,
    /// Whether the caller is using it.
    pub current: bool,
    pub ending: Option<EndReason>,
    /// Its most recently used tokens, newest first.
    pub used: Vec<UsedToken>,
}

pub async fn list(call: &Call, paging: &Paging) -> Result<Listed<PastSignIn>> {
    let mut attempt = call.attempt();
    let (caller, now) = (&attempt.caller_in_person().await?, attempt.now);
    let Listed { items, next } = call.list(&feeds::sessions(caller.person().id), paging, Some).await?;
    let describe = |session: Session| async move {
        let mut used = Vec::new();
        if session.generation > 0 {
            let (chain, recent) =
                (feeds::used_tokens(session.person, session.id), Pagination::new(None, RECENT_TOKENS));
            used.extend(call.app.table.page(&chain, recent, Some).await?.into_items());
        }
        let (current, ending) =
            (session.id == caller.require_session()?.id, session.end_reason(caller.person(), now));
        Ok::<_, Error>(PastSignIn { sign_in: session, current, ending, used })
    };
    Ok(Listed { items: try_join_all(items.into_iter().map(describe)).await?, next })
}

/// All of a sign-in's used tokens, newest first.
pub async fn chain(call: &Call, id: SessionId, paging: &Paging) -> Result<Listed<UsedToken>> {
    let (_, session) = call.attempt().own_sign_in(id).await?;
    call.list(&feeds::used_tokens(session.person, session.id), paging, Some).await
}

pub async fn revoke(call: &Call, id: SessionId) -> Result<()> {
    retrying(|| async {
        let mut attempt = call.attempt();
        let (caller, session) = attempt.own_sign_in(id).await?;
        attempt.end_sign_in(&caller, &session, EndReason::SignedOut).await
    })
    .await
}

pub async fn sign_out(call: &Call) -> Result<()> {
    revoke(call, call.claims()?.session).await
}

/// For a client whose access token has already run out.
pub async fn sign_out_by_refresh_token(call: &Call, token: &Field<String>) -> Result<()> {
    sign_out(&call.with_refresh_token(token)?).await
}

impl Attempt<'_> {
    async fn own_sign_in(&mut self, id: SessionId) -> Result<(Caller, Session)> {
        let session = self.reads.get(keys::session(self.call.claims()?.person, id)).await?;
        Ok((self.caller_in_person().await?, session.ok_or(AccessDenied::NotFound)?))
    }

    pub(super) async fn end_sign_in(&self, caller: &Caller, session: &Session, why: EndReason) -> Result<()> {
        if !session.is_valid_for(caller.person()) {
            return Ok(());
        }
        let mut transaction = self.change(caller.allow_own_records()?);
        let ended_remotely = session.id != caller.require_session()?.id;
        transaction.update(session, &mut Session { ended: Some(why), ended_remotely, ..session.clone() })?;

        let mut person = caller.person().clone();
        let ended = Credential::Session(SessionRef { person: person.id, session: session.id });
        if person.pending_email_by == Some(ended) {
            person.cancel_address_change();
        }
        let mut events = self.stage_person(&mut transaction, caller.person(), &mut person)?;
        events.push(NewEvent::for_own_history(EventKind::SignedOut, person.id));
        self.commit(transaction, events).await
    }
}
