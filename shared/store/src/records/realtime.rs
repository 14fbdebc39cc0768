//! The keys of connect tokens, sockets and subscriptions.
//!
//! These records are not protected. They contain only ids and last at most two hours. Code that reads one
//! must still ask the policy before it sends anything.

use deskless_auth::token::LinkToken;
use deskless_domain::id::CompanyId;
use deskless_domain::notifications::realtime::{Channel, ConnectToken, Socket, Subscription};
use deskless_domain::time::Time;

use super::person;
use crate::{Key, ListQuery, Record};

pub fn connect_token(token: &LinkToken) -> Key<ConnectToken> {
    connect_token_key(token.owner_number(), &token.digest())
}

fn connect_token_key(owner_number: u64, digest: &str) -> Key<ConnectToken> {
    Key::new(person::partition(owner_number), format!("PASS#{digest}"))
}

pub fn socket(id: &str) -> Key<Socket> {
    Key::new(format!("SOCKET#{id}"), "SOCKET")
}

pub fn subscriptions(channel: Channel) -> ListQuery<Subscription> {
    ListQuery::with_prefix(format!("CHANNEL#{channel}"), "SOCKET#")
}

macro_rules! unowned_with_ttl {
    () => {
        fn tenant(&self) -> Option<CompanyId> {
            None
        }

        fn ttl(&self) -> Option<Time> {
            Some(self.expires_at)
        }
    };
}

impl Record for ConnectToken {
    record!("pass", open, version);
    unowned_with_ttl!();

    fn key(&self) -> Key<Self> {
        connect_token_key(self.principal.owner_number(), &self.digest)
    }
}

impl Record for Socket {
    record!("socket", open, version);
    unowned_with_ttl!();

    fn key(&self) -> Key<Self> {
        socket(&self.id)
    }
}

impl Record for Subscription {
    record!("subscription", open);
    unowned_with_ttl!();

    fn key(&self) -> Key<Self> {
        Key::new(format!("CHANNEL#{}", self.channel), format!("SOCKET#{}", self.socket))
    }
}
