//! Telling the staff who have a ticket open about each other.
//!
//! Only the subscriptions are stored. A client that subscribes is announced to the others, and they answer by
//! reporting what they are doing. Each report holds for [`LIFETIME_SECONDS`], so a client whose disconnect
//! never comes still disappears.

use deskless_auth::keyring::fingerprint;
use deskless_domain::id::PersonId;
use deskless_domain::identity::person::Person;
use deskless_domain::notifications::realtime::{Activity, Channel, Socket, Subscription};
use deskless_store::BatchLoader;
use serde_json::json;

use super::delivery::Delivery;
use super::subscriber::{Subscriber, is_granted};
use crate::Result;
use crate::context::BatchCache;

const LIFETIME_SECONDS: u32 = 75;

#[derive(Clone, Copy)]
pub(super) enum PresenceChange<'a> {
    Joined(&'a Person),
    Reported(&'a Person, Activity),
    Left,
}

/// Tells the other subscribers of `channel` about `socket`. It does nothing on other kinds of channel.
pub(super) async fn announce(
    delivery: &Delivery<'_>,
    loader: &mut BatchLoader<'_>,
    socket: &Socket,
    channel: Channel,
    change: PresenceChange<'_>,
) -> Result<()> {
    let (Channel::Presence(_), Some(sender)) = (channel, socket.principal.person()) else { return Ok(()) };
    let receivers = colleagues(delivery, loader, channel, sender).await?;
    let (state, person) = match change {
        PresenceChange::Joined(person) => ("joined", Some(person)),
        PresenceChange::Reported(person, activity) => (activity.as_str(), Some(person)),
        PresenceChange::Left => ("left", None),
    };
    let data = json!({
        "client_id": fingerprint(&socket.id)[..16],
        "user_id": sender,
        "name": person.map(Person::display_name),
        "state": state,
        "expires_in": LIFETIME_SECONDS,
    });
    delivery.send(&receivers, "presence", &data).await;
    Ok(())
}

/// The subscriptions of the people other than `sender` who may still use `channel`.
async fn colleagues(
    delivery: &Delivery<'_>,
    loader: &mut BatchLoader<'_>,
    channel: Channel,
    sender: PersonId,
) -> Result<Vec<Subscription>> {
    let mut receivers = Vec::new();
    for subscription in delivery.subscriptions(loader, &BatchCache::default(), [channel]).await? {
        let may_receive = async {
            let subscriber = Subscriber::load(loader, subscription.principal, delivery.now).await?;
            subscriber.allow_channel(loader, channel).await.map(|()| true)
        };
        if subscription.principal.person() != Some(sender) && is_granted(may_receive.await)? {
            receivers.push(subscription);
        }
    }
    Ok(receivers)
}
