//! Issuing the URL that opens a socket.

use std::time::Duration;

use deskless_auth::policy::Grant;
use deskless_auth::token::LinkToken;
use deskless_domain::SourceItem;
use deskless_domain::id::PublicId;
use deskless_domain::notifications::realtime::{ConnectToken, SocketPrincipal};
use deskless_store::Transaction;

use crate::context::rate_limits::RateLimitKind;
use crate::tickets::{TicketLocator, load_ticket};
use crate::{Error, RequestContext, Result};

const CONNECT_TOKEN_LIFETIME: Duration = Duration::from_mins(1);

/// Returns a URL that opens one socket for the caller's session. It expires after a minute.
pub async fn issue_url(context: &RequestContext) -> Result<String> {
    context.begin().session_caller().await?;
    issue(context, SocketPrincipal::SignedIn(context.claims()?.into())).await
}

/// Like [`issue_url`], for a socket that receives only what a ticket's secret link shows.
pub async fn issue_link_viewer_url(context: &RequestContext, secret: PublicId) -> Result<String> {
    context.check_rate_limit(RateLimitKind::AnonymousWrite).await?;
    let (_, ticket) = load_ticket(&mut context.begin(), &TicketLocator::Linked(secret), |_, _| {}).await?;
    issue(context, SocketPrincipal::LinkViewer { ticket: ticket.id, secret }).await
}

async fn issue(context: &RequestContext, principal: SocketPrincipal) -> Result<String> {
    let unset = || Error::Internal("DESKLESS_SOCKET_URL is not set".to_owned());
    let base = context.app.settings.socket_url.as_ref().ok_or_else(unset)?;
    let token = LinkToken::generate(principal.owner_number());
    let now = context.app.clock.now();
    let mut transaction = Transaction::new(Grant::anonymous(), now);
    transaction.create(&ConnectToken {
        digest: token.digest(),
        version: 0,
        source: SourceItem::default(),
        principal,
        expires_at: now + CONNECT_TOKEN_LIFETIME,
    })?;
    context.app.table.commit_without_event(transaction).await?;
    Ok(format!("{base}?token={}", token.expose()))
}
