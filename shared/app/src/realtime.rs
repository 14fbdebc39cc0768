//! Opening sockets, and subscribing them to channels.

use std::time::Duration;

use deskless_auth::Unauthenticated;
use deskless_auth::policy::Grant;
use deskless_auth::token::LinkToken;
use deskless_domain::id::PublicId;
use deskless_domain::input::{FieldError, ValidationErrors};
use deskless_domain::realtime::{Channel, ConnectToken, Socket, SocketPrincipal};
use deskless_domain::time::{Clock, Time};
use deskless_store::{Table, Transaction, keys};
use futures::future::BoxFuture;
use serde_json::{Value, json};

use crate::call::retrying;
use crate::hearer::Hearer;
use crate::throttle::Limit;
use crate::tickets::TicketAt;
use crate::{Call, Error, Result};

const PASS_LIFE: Duration = Duration::from_mins(1);
/// The gateway ends every connection by then, whether or not it says so.
const SOCKET_LIFE: Duration = Duration::from_hours(2);
const MAX_CHANNELS: usize = 50;

/// A way of sending to open sockets.
pub trait Sockets: Send + Sync {
    /// False if the socket is gone.
    fn post<'a>(&'a self, socket: &'a str, message: String) -> BoxFuture<'a, Result<bool>>;
}

/// What the server sends. `data` holds only ids, so it tells nothing that a fetch would not.
pub fn message(channel: impl Into<Value>, event: &str, data: Value) -> String {
    json!({"channel": channel.into(), "event": event, "data": data}).to_string()
}

/// A URL that opens one socket for the caller's sign-in, within a minute.
pub async fn issue_url(call: &Call) -> Result<String> {
    call.attempt().caller_in_person().await?;
    issue(call, SocketPrincipal::SignedIn(call.claims()?.into())).await
}

/// As [`issue_url`], for a socket that hears what a ticket's link shows.
pub async fn issue_onlookers_url(call: &Call, secret: PublicId) -> Result<String> {
    call.throttle(Limit::AnonymousWrite).await?;
    let (_, ticket) = call.attempt().ticket(&TicketAt::Linked(secret), |_, _| {}).await?;
    issue(call, SocketPrincipal::LinkViewer { ticket: ticket.id, secret }).await
}

async fn issue(call: &Call, principal: SocketPrincipal) -> Result<String> {
    let unset = || Error::Internal("DESKLESS_SOCKET_URL is not set".to_owned());
    let base = call.app.settings.socket_url.as_ref().ok_or_else(unset)?;
    let (token, now) = (LinkToken::generate(principal.owner_number()), call.app.clock.now());
    let mut transaction = Transaction::new(Grant::anonymous(), now);
    transaction.create(&ConnectToken {
        digest: token.digest(),
        version: 0,
        principal,
        expires_at: now + PASS_LIFE,
    })?;
    call.app.table.commit_without_event(transaction).await?;
    Ok(format!("{base}?token={}", token.expose()))
}

/// What the `realtime` function works with.
#[derive(Clone)]
pub struct Switchboard {
    table: Table,
    clock: Clock,
}

impl Switchboard {
    pub fn new(table: Table, clock: Clock) -> Self {
        Self { table, clock }
    }

    /// Uses up the pass in `token`.
    pub async fn connect(&self, socket: &str, token: &str) -> Result<()> {
        retrying(|| async {
            let (mut loader, now) = (self.table.loader(), self.clock.now());
            let pass = loader
                .get(keys::connect_token(&LinkToken::parse(token)))
                .await?
                .filter(|pass| now < pass.expires_at);
            let pass = pass.ok_or(Unauthenticated::Invalid)?;
            let hearer = Hearer::establish(&mut loader, pass.principal, now).await?;
            if let SocketPrincipal::LinkViewer { ticket, .. } = pass.principal {
                hearer.allow(&mut loader, Channel::Ticket(ticket)).await?;
            }
            let mut transaction = Transaction::new(Grant::anonymous(), now);
            transaction.delete(&pass)?;
            transaction.create(&Socket {
                id: socket.to_owned(),
                version: 0,
                principal: pass.principal,
                channels: Vec::new(),
                expires_at: now + SOCKET_LIFE,
            })?;
            Ok(self.table.commit_without_event(transaction).await?)
        })
        .await
    }

    /// Starts or stops `socket` listening on `channel`.
    pub async fn tune(&self, socket: &str, channel: Channel, listening: bool) -> Result<()> {
        retrying(|| async {
            let (mut loader, now) = (self.table.loader(), self.clock.now());
            let before = loader
                .get(keys::socket(socket))
                .await?
                .filter(|socket| now < socket.expires_at)
                .ok_or(Unauthenticated::Ended)?;
            let hearer = Hearer::establish(&mut loader, before.principal, now).await?;
            let (mut after, mut transaction) = (before.clone(), Transaction::new(Grant::anonymous(), now));
            after.channels.retain(|other| *other != channel);
            if listening {
                hearer.allow(&mut loader, channel).await?;
                if after.channels.len() >= MAX_CHANNELS {
                    return Err(ValidationErrors::one(
                        "channel",
                        FieldError::other(format!("A socket may have at most {MAX_CHANNELS}.")),
                    )
                    .into());
                }
                after.channels.push(channel);
                transaction.overwrite(&before.subscription(channel))?;
            } else {
                transaction.delete(&before.subscription(channel))?;
            }
            transaction.update(&before, &mut after)?;
            Ok(self.table.commit_without_event(transaction).await?)
        })
        .await
    }

    pub async fn disconnect(&self, socket: &str) -> Result<()> {
        hang_up(&self.table, socket, self.clock.now()).await
    }
}

pub(crate) async fn hang_up(table: &Table, id: &str, now: Time) -> Result<()> {
    retrying(|| async {
        let Some(socket) = table.loader().get(keys::socket(id)).await? else { return Ok(()) };
        let mut transaction = Transaction::new(Grant::anonymous(), now);
        transaction.delete(&socket)?;
        socket.channels.iter().try_for_each(|channel| transaction.delete(&socket.subscription(*channel)))?;
        Ok(table.commit_without_event(transaction).await?)
    })
    .await
}
