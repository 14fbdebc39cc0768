//! Listing and ending one's own sessions.

use deskless_auth::Caller;
use deskless_auth::policy::AccessDenied;
use deskless_domain::events::{EventKind, NewEvent};
use deskless_domain::id::SessionId;
use deskless_domain::identity::session::{Credential, EndReason, Session, SessionRef, UsedToken};
use deskless_domain::input::Field;
use deskless_store::{Pagination, keys, lists};
use futures::future::try_join_all;

use crate::context::{UnitOfWork, retry_on_conflict};
use crate::identity::people::stage_person;
use crate::{Error, PageRequest, Paginated, RequestContext, Result};

/// A list of sessions shows this many used refresh tokens for each session.
const RECENT_TOKENS: usize = 20;

pub struct SessionView {
    pub session: Session,
    /// Whether the caller is using it.
    pub current: bool,
    pub end_reason: Option<EndReason>,
    /// Its most recently used tokens, newest first.
    pub used: Vec<UsedToken>,
}

pub async fn list(context: &RequestContext, page_request: &PageRequest) -> Result<Paginated<SessionView>> {
    let mut work = context.begin();
    let caller = &work.session_caller().await?;
    let now = work.now;
    let visible = |session| Some(session).filter(|session| caller.sees_session(session));
    let Paginated { items, next } =
        context.list_page(&lists::sessions(caller.person().id), page_request, visible).await?;
    let describe = |session: Session| async move {
        let mut used = Vec::new();
        if session.generation > 0 {
            let list = lists::used_tokens(session.person, session.id);
            let recent = Pagination::new(None, RECENT_TOKENS);
            used.extend(context.app.table.page(&list, recent, Some).await?.into_items());
        }
        let current = session.id == caller.require_session()?.id;
        let end_reason = caller.end_reason_of(&session, now);
        Ok::<_, Error>(SessionView { session, current, end_reason, used })
    };
    Ok(Paginated { items: try_join_all(items.into_iter().map(describe)).await?, next })
}

/// All of a session's used refresh tokens, newest first.
pub async fn used_tokens(
    context: &RequestContext,
    id: SessionId,
    page_request: &PageRequest,
) -> Result<Paginated<UsedToken>> {
    let (_, session) = load_own_session(&mut context.begin(), id).await?;
    context.list_page(&lists::used_tokens(session.person, session.id), page_request, Some).await
}

pub async fn revoke(context: &RequestContext, id: SessionId) -> Result<()> {
    retry_on_conflict(|| async {
        let mut work = context.begin();
        let (caller, session) = load_own_session(&mut work, id).await?;
        end_session(&work, &caller, &session, EndReason::SignedOut).await
    })
    .await
}

pub async fn sign_out(context: &RequestContext) -> Result<()> {
    retry_on_conflict(|| async {
        let mut work = context.begin_even_if_restricted();
        let caller = work.session_caller().await?;
        end_session(&work, &caller, caller.require_session()?, EndReason::SignedOut).await
    })
    .await
}

/// Signs out a client whose access token has already expired.
pub async fn sign_out_by_refresh_token(context: &RequestContext, token: &Field<String>) -> Result<()> {
    sign_out(&context.with_refresh_token(token)?).await
}

async fn load_own_session(work: &mut UnitOfWork<'_>, id: SessionId) -> Result<(Caller, Session)> {
    let session = work.loader.get(keys::session(work.context.claims()?.person, id)).await?;
    let caller = work.session_caller().await?;
    let session = session.filter(|session| caller.sees_session(session)).ok_or(AccessDenied::NotFound)?;
    Ok((caller, session))
}

pub(super) async fn end_session(
    work: &UnitOfWork<'_>,
    caller: &Caller,
    session: &Session,
    reason: EndReason,
) -> Result<()> {
    if !session.is_valid_for(caller.person()) {
        return Ok(());
    }
    let mut transaction = work.transaction(caller.allow_own_records()?);
    let ended_remotely = session.id != caller.require_session()?.id;
    transaction.update(session, &mut Session { ended: Some(reason), ended_remotely, ..session.clone() })?;

    let mut person = caller.person().clone();
    let ended = Credential::Session(SessionRef { person: person.id, session: session.id });
    if person.pending_email_by == Some(ended) {
        person.cancel_address_change();
    }
    let mut events = stage_person(work, &mut transaction, caller.person(), &mut person)?;
    events.push(NewEvent::for_own_history(EventKind::SignedOut, person.id));
    work.commit(transaction, events).await
}
