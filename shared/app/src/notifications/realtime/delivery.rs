//! Finding a channel's subscribers, and sending them a message.

use deskless_domain::notifications::realtime::{Channel, Subscription};
use deskless_domain::time::Time;
use deskless_store::{BatchLoader, Table, lists};
use futures::future::{join_all, try_join_all};
use serde_json::{Value, json};

use super::connections::delete_socket;
use super::subscriber::Subscriber;
use crate::context::BatchCache;
use crate::runtime::sockets::Sockets;
use crate::{Error, Result};

pub(super) struct Delivery<'a> {
    pub sockets: &'a dyn Sockets,
    pub table: &'a Table,
    pub now: Time,
}

impl Delivery<'_> {
    /// Reads the unexpired subscriptions, and prefetches their subscribers.
    pub async fn subscriptions(
        &self,
        loader: &mut BatchLoader<'_>,
        cache: &BatchCache,
        channels: impl IntoIterator<Item = Channel>,
    ) -> Result<Vec<Subscription>> {
        let read = async |channel| Ok(self.table.all(&lists::subscriptions(channel)).await?);
        let reads: Vec<_> = channels
            .into_iter()
            .map(|channel| cache.subscriptions.get_or_read(channel, read(channel)))
            .collect();
        let mut subscriptions = try_join_all(reads).await?.concat();
        subscriptions.retain(|subscription| self.now < subscription.expires_at);
        subscriptions.iter().for_each(|subscription| Subscriber::prefetch(loader, subscription.principal));
        Ok(subscriptions)
    }

    /// A socket that cannot be reached misses the message. Its client fetches the current state when it
    /// reconnects.
    pub async fn send(&self, subscriptions: &[Subscription], event: &str, data: &Value) {
        let post = async |Subscription { channel, socket, .. }: &Subscription| {
            if !self.sockets.post(socket, message(channel.to_string(), event, data.clone())).await? {
                delete_socket(self.table, socket, self.now).await?;
            }
            Ok::<_, Error>(())
        };
        let posts: Vec<_> = subscriptions.iter().map(&post).collect();
        for error in join_all(posts).await.into_iter().filter_map(Result::err) {
            tracing::warn!(%error, "a socket could not be reached");
        }
    }
}

/// Formats a message to a client. `data` must reveal nothing that the client could not fetch.
pub fn message(channel: impl Into<Value>, event: &str, data: Value) -> String {
    json!({"channel": channel.into(), "event": event, "data": data}).to_string()
}
