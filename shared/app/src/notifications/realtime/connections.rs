//! Opening and closing sockets, and subscribing them to channels.

use std::sync::Arc;
use std::time::Duration;

use deskless_auth::Unauthenticated;
use deskless_auth::policy::{AccessDenied, Grant};
use deskless_auth::token::LinkToken;
use deskless_domain::SourceItem;
use deskless_domain::input::{FieldError, ValidationErrors};
use deskless_domain::notifications::realtime::{Activity, Channel, Socket, SocketPrincipal};
use deskless_domain::time::{Clock, Time};
use deskless_store::{BatchLoader, Table, Transaction, keys};

use super::delivery::Delivery;
use super::presence::{self, PresenceChange};
use super::subscriber::Subscriber;
use crate::Result;
use crate::context::retry_on_conflict;
use crate::runtime::sockets::Sockets;

/// API Gateway ends every connection after this time, whether or not it reports the disconnect.
const SOCKET_LIFETIME: Duration = Duration::from_hours(2);
const MAX_CHANNELS: usize = 50;

/// The state of the `realtime` function.
#[derive(Clone)]
pub struct ConnectionHandler {
    table: Table,
    clock: Clock,
    /// Without it, nobody is told of presence.
    sockets: Option<Arc<dyn Sockets>>,
}

impl ConnectionHandler {
    pub fn new(table: Table, clock: Clock) -> Self {
        Self { table, clock, sockets: None }
    }

    pub fn with_sockets(self, sockets: Option<Arc<dyn Sockets>>) -> Self {
        Self { sockets, ..self }
    }

    /// Registers a new socket, and uses up its connect token.
    pub async fn connect(&self, socket: &str, token: &str) -> Result<()> {
        retry_on_conflict(|| async {
            let mut loader = self.table.loader();
            let now = self.clock.now();
            let connect_token = loader
                .get(keys::connect_token(&LinkToken::parse(token)))
                .await?
                .filter(|connect_token| now < connect_token.expires_at);
            let connect_token = connect_token.ok_or(Unauthenticated::Invalid)?;
            let subscriber = Subscriber::load(&mut loader, connect_token.principal, now).await?;
            if let SocketPrincipal::LinkViewer { ticket, .. } = connect_token.principal {
                subscriber.allow_channel(&mut loader, Channel::Ticket(ticket)).await?;
            }
            let mut transaction = Transaction::new(Grant::anonymous(), now);
            transaction.delete(&connect_token)?;
            transaction.create(&Socket {
                id: socket.to_owned(),
                version: 0,
                source: SourceItem::default(),
                principal: connect_token.principal,
                channels: Vec::new(),
                expires_at: now + SOCKET_LIFETIME,
            })?;
            Ok(self.table.commit_without_event(transaction).await?)
        })
        .await
    }

    /// Subscribes `socket` to `channel`, or unsubscribes it.
    pub async fn set_subscribed(&self, socket: &str, channel: Channel, subscribed: bool) -> Result<()> {
        retry_on_conflict(|| async {
            let mut loader = self.table.loader();
            let now = self.clock.now();
            let (before, subscriber) = load_socket(&mut loader, socket, now).await?;
            let mut after = before.clone();
            let mut transaction = Transaction::new(Grant::anonymous(), now);
            after.channels.retain(|other| *other != channel);
            if subscribed {
                subscriber.allow_channel(&mut loader, channel).await?;
                if after.channels.len() >= MAX_CHANNELS {
                    let error = FieldError::other(format!("A socket may have at most {MAX_CHANNELS}."));
                    return Err(ValidationErrors::one("channel", error).into());
                }
                after.channels.push(channel);
                transaction.overwrite(&before.subscription(channel))?;
            } else {
                transaction.delete(&before.subscription(channel))?;
            }
            transaction.update(&before, &mut after)?;
            self.table.commit_without_event(transaction).await?;
            if before.channels.contains(&channel) != subscribed {
                let joined = subscriber.person().filter(|_| subscribed).map(PresenceChange::Joined);
                self.announce(&mut loader, &before, channel, joined.unwrap_or(PresenceChange::Left)).await;
            }
            Ok(())
        })
        .await
    }

    /// Tells the others on a presence channel what the person at `socket` is doing.
    pub async fn report_activity(&self, socket: &str, channel: Channel, activity: Activity) -> Result<()> {
        let mut loader = self.table.loader();
        let (socket, subscriber) = load_socket(&mut loader, socket, self.clock.now()).await?;
        let has_joined = matches!(channel, Channel::Presence(_)) && socket.channels.contains(&channel);
        let person = subscriber.person().filter(|_| has_joined).ok_or(AccessDenied::NotFound)?;
        subscriber.allow_channel(&mut loader, channel).await?;
        self.announce(&mut loader, &socket, channel, PresenceChange::Reported(person, activity)).await;
        Ok(())
    }

    pub async fn disconnect(&self, socket: &str) -> Result<()> {
        let Some(socket) = delete_socket(&self.table, socket, self.clock.now()).await? else { return Ok(()) };
        let mut loader = self.table.loader();
        for channel in &socket.channels {
            self.announce(&mut loader, &socket, *channel, PresenceChange::Left).await;
        }
        Ok(())
    }

    /// A failure is only logged, because the next report or its expiry makes up for a lost one.
    async fn announce(
        &self,
        loader: &mut BatchLoader<'_>,
        socket: &Socket,
        channel: Channel,
        change: PresenceChange<'_>,
    ) {
        let Some(sockets) = self.sockets.as_deref() else { return };
        let delivery = Delivery { sockets, table: &self.table, now: self.clock.now() };
        if let Err(error) = presence::announce(&delivery, loader, socket, channel, change).await {
            tracing::warn!(%error, "presence could not be announced");
        }
    }
}

async fn load_socket(loader: &mut BatchLoader<'_>, id: &str, now: Time) -> Result<(Socket, Subscriber)> {
    let socket = loader.get(keys::socket(id)).await?;
    let socket = socket.filter(|socket| now < socket.expires_at).ok_or(Unauthenticated::Ended)?;
    let subscriber = Subscriber::load(loader, socket.principal, now).await?;
    Ok((socket, subscriber))
}

/// Returns the socket as it was, or `None` if it was already gone.
pub(super) async fn delete_socket(table: &Table, id: &str, now: Time) -> Result<Option<Socket>> {
    retry_on_conflict(|| async {
        let Some(socket) = table.loader().get(keys::socket(id)).await? else { return Ok(None) };
        let mut transaction = Transaction::new(Grant::anonymous(), now);
        transaction.delete(&socket)?;
        socket.channels.iter().try_for_each(|channel| transaction.delete(&socket.subscription(*channel)))?;
        table.commit_without_event(transaction).await?;
        Ok(Some(socket))
    })
    .await
}
