//! Opening and closing sockets, and subscribing them to channels.

use std::time::Duration;

use deskless_auth::Unauthenticated;
use deskless_auth::policy::Grant;
use deskless_auth::token::LinkToken;
use deskless_domain::SourceItem;
use deskless_domain::input::{FieldError, ValidationErrors};
use deskless_domain::notifications::realtime::{Channel, Socket, SocketPrincipal};
use deskless_domain::time::{Clock, Time};
use deskless_store::{Table, Transaction, keys};

use super::subscriber::Subscriber;
use crate::Result;
use crate::context::retry_on_conflict;

/// API Gateway ends every connection after this time, whether or not it reports the disconnect.
const SOCKET_LIFETIME: Duration = Duration::from_hours(2);
const MAX_CHANNELS: usize = 50;

/// The state of the `realtime` function.
#[derive(Clone)]
pub struct ConnectionHandler {
    table: Table,
    clock: Clock,
}

impl ConnectionHandler {
    pub fn new(table: Table, clock: Clock) -> Self {
        Self { table, clock }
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
            let before = loader
                .get(keys::socket(socket))
                .await?
                .filter(|socket| now < socket.expires_at)
                .ok_or(Unauthenticated::Ended)?;
            let subscriber = Subscriber::load(&mut loader, before.principal, now).await?;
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
            Ok(self.table.commit_without_event(transaction).await?)
        })
        .await
    }

    pub async fn disconnect(&self, socket: &str) -> Result<()> {
        delete_socket(&self.table, socket, self.clock.now()).await
    }
}

pub(crate) async fn delete_socket(table: &Table, id: &str, now: Time) -> Result<()> {
    retry_on_conflict(|| async {
        let Some(socket) = table.loader().get(keys::socket(id)).await? else { return Ok(()) };
        let mut transaction = Transaction::new(Grant::anonymous(), now);
        transaction.delete(&socket)?;
        socket.channels.iter().try_for_each(|channel| transaction.delete(&socket.subscription(*channel)))?;
        Ok(table.commit_without_event(transaction).await?)
    })
    .await
}
