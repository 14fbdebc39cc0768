//! A sign-in: what every token points to, and what ends when someone signs out.

use std::net::IpAddr;

use serde::{Deserialize, Serialize};

use super::person::Person;
use crate::id::{ApiKeyId, CompanyId, PersonId, SessionId};
use crate::time::Time;
use crate::{SourceItem, is_default};

choice! {
    /// The way by which someone signed in, which sets the terms of their tokens.
    #[schema(as = Via)]
    AuthChannel { Ticketing = "ticketing", Account = "account", V1 = "v1", Widget = "widget", Browser = "browser" }
}

choice! {
    /// Why a sign-in no longer holds.
    #[schema(as = Ending)]
    EndReason {
        SignedOut = "signed_out",
        /// A used refresh token came back, so someone else has a copy of the chain.
        TokenReused = "token_reused",
        /// The password changed, or something else ended all of the person's sign-ins.
        Superseded = "superseded",
        Expired = "expired",
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Session {
    pub id: SessionId,
    pub version: u64,
    #[serde(skip)]
    pub source: SourceItem,
    pub person: PersonId,
    #[serde(rename = "via")]
    pub channel: AuthChannel,
    pub address: IpAddr,
    /// The person's `sign_in_epoch` under which this holds.
    pub epoch: u32,
    /// The current refresh token's place in the chain. Every earlier one is used up.
    pub generation: u32,
    pub created_at: Time,
    /// When the current refresh token was issued, and when it runs out.
    pub refreshed_at: Time,
    pub expires_at: Time,
    #[serde(default, skip_serializing_if = "is_default")]
    pub ended: Option<EndReason>,
    /// Whether it was ended from another sign-in, as one does with a sign-in that one does not trust.
    #[serde(default, skip_serializing_if = "is_default")]
    pub ended_remotely: bool,
}

/// Names a sign-in, as a token or a socket does. When that ends, so do they.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct SessionRef {
    pub person: PersonId,
    #[serde(rename = "sign_in")]
    pub session: SessionId,
}

/// The sign-in or API key with which someone started a thing that is finished later, such as a change of
/// address. The thing can be finished only while its credential holds.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Credential {
    #[serde(rename = "sign_in")]
    Session(SessionRef),
    ApiKey {
        company: CompanyId,
        maker: PersonId,
        key: ApiKeyId,
    },
}

impl Credential {
    pub fn person(self) -> PersonId {
        match self {
            Self::Session(named) => named.person,
            Self::ApiKey { maker: creator, .. } => creator,
        }
    }
}

/// Says that an account's holder has used a client address. Strangers' wrong passwords do not keep them out there.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct KnownClient {
    pub person: PersonId,
    /// A digest of the address.
    pub digest: String,
    /// The person's `sign_in_epoch` under which this holds.
    pub epoch: u32,
    pub expires_at: Time,
}

impl KnownClient {
    pub fn is_valid_for(&self, person: &Person, now: Time) -> bool {
        self.person == person.id && self.epoch == person.session_epoch && now < self.expires_at
    }
}

/// A link of a sign-in's chain: a refresh token that was exchanged for the next.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct UsedToken {
    pub person: PersonId,
    #[serde(rename = "sign_in")]
    pub session: SessionId,
    pub generation: u32,
    pub issued_at: Time,
    pub used_at: Time,
    pub used_from: IpAddr,
}

impl Session {
    pub fn new(person: &Person, channel: AuthChannel, address: IpAddr, now: Time, expires_at: Time) -> Self {
        Self {
            id: SessionId::generate(),
            version: 0,
            source: SourceItem::default(),
            person: person.id,
            channel,
            address,
            epoch: person.session_epoch,
            generation: 0,
            created_at: now,
            refreshed_at: now,
            expires_at,
            ended: None,
            ended_remotely: false,
        }
    }

    /// Expiry is not part of this, since each token carries its own.
    pub fn is_valid_for(&self, person: &Person) -> bool {
        self.person == person.id && self.epoch == person.session_epoch && self.ended.is_none()
    }

    pub fn end_reason(&self, person: &Person, now: Time) -> Option<EndReason> {
        let superseded = (!self.is_valid_for(person)).then_some(EndReason::Superseded);
        self.ended.or(superseded).or((self.expires_at <= now).then_some(EndReason::Expired))
    }

    /// The ticketing contract's clients keep their first refresh token, so theirs stays good.
    pub fn rotates(&self) -> bool {
        self.channel != AuthChannel::Ticketing
    }

    /// Uses up the current refresh token.
    pub fn rotate(&mut self, address: IpAddr, now: Time, expires_at: Time) -> UsedToken {
        let used = UsedToken {
            person: self.person,
            session: self.id,
            generation: self.generation,
            issued_at: self.refreshed_at,
            used_at: now,
            used_from: address,
        };
        (self.generation, self.refreshed_at, self.expires_at) = (self.generation + 1, now, expires_at);
        used
    }
}
