//! Sessions. Signing in creates one, and every access token, refresh token and cookie refers to one.
//!
//! - A session's *epoch* is a copy of [`Person::session_epoch`]. The session is valid only while the two
//!   match, so increasing the person's epoch ends all of their sessions at once.
//! - *Rotation* exchanges a refresh token for the next one. The *generation* counts these exchanges, and each
//!   leaves a [`UsedToken`].
//! - A [`Credential`] is a reference to a session or an API key.
//!
//! For example, if a session is at generation 3 and its refresh token of generation 1 is presented, that
//! token has been reused and may have been stolen.

use std::net::IpAddr;

use serde::{Deserialize, Serialize};

use super::person::Person;
use super::sso::SsoOrigin;
use crate::id::{ApiKeyId, CompanyId, PersonId, SessionId};
use crate::time::Time;
use crate::{SourceItem, is_default};

choice! {
    /// The API or page through which someone signed in. It determines the rules for their tokens.
    #[schema(as = Via)]
    AuthChannel { Ticketing = "ticketing", Account = "account", V1 = "v1", Widget = "widget", Browser = "browser" }
}

choice! {
    /// Why a session is no longer valid.
    #[schema(as = Ending)]
    EndReason {
        SignedOut = "signed_out",
        /// A refresh token was used twice, so someone else has a copy of it.
        TokenReused = "token_reused",
        /// The password changed, or something else ended all of the person's sessions.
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
    /// The session is valid only while this equals [`Person::session_epoch`].
    pub epoch: u32,
    /// The generation of the current refresh token. Every earlier token has been used.
    pub generation: u32,
    pub created_at: Time,
    /// When the current refresh token was issued. It expires at `expires_at`.
    pub refreshed_at: Time,
    pub expires_at: Time,
    #[serde(default, skip_serializing_if = "is_default")]
    pub ended: Option<EndReason>,
    /// Whether it was ended from another session, which suggests that the person did not trust it.
    #[serde(default, skip_serializing_if = "is_default")]
    pub ended_remotely: bool,
    /// Set if it came from a company's identity provider.
    #[serde(default, skip_serializing_if = "is_default")]
    pub sso: Option<SsoOrigin>,
}

/// A reference to a session, as a token or a socket has. They stop working when the session ends.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct SessionRef {
    pub person: PersonId,
    #[serde(rename = "sign_in")]
    pub session: SessionId,
}

/// The session or API key that started an operation which finishes later, such as an address change. The
/// operation can finish only while its credential is valid.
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
            Self::Session(reference) => reference.person,
            Self::ApiKey { maker: creator, .. } => creator,
        }
    }
}

/// Records that an account's holder has used an IP address. Other people's wrong passwords do not lock the
/// holder out at that address.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct KnownClient {
    pub person: PersonId,
    /// A digest of the IP address.
    pub digest: String,
    /// The record is valid only while this equals [`Person::session_epoch`].
    pub epoch: u32,
    pub expires_at: Time,
}

impl KnownClient {
    pub fn is_valid_for(&self, person: &Person, now: Time) -> bool {
        self.person == person.id && self.epoch == person.session_epoch && now < self.expires_at
    }
}

/// A refresh token that has been exchanged for the next one.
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
            sso: None,
        }
    }

    /// This does not check expiry, because each token has its own expiry time.
    pub fn is_valid_for(&self, person: &Person) -> bool {
        self.person == person.id && self.ended.is_none() && !self.is_superseded(person)
    }

    /// Whether all of the person's sessions have been ended since, or the single sign-on link that it came from.
    pub fn is_superseded(&self, person: &Person) -> bool {
        let link = person.sso_link.as_ref().map(|link| link.id);
        self.epoch != person.session_epoch || self.sso.is_some_and(|origin| Some(origin.link) != link)
    }

    pub fn end_reason(&self, person: &Person, now: Time) -> Option<EndReason> {
        let superseded = (!self.is_valid_for(person)).then_some(EndReason::Superseded);
        self.ended.or(superseded).or((self.expires_at <= now).then_some(EndReason::Expired))
    }

    /// Whether refreshing replaces the refresh token. Clients of the ticketing API keep using their first
    /// one, so theirs is not rotated.
    pub fn rotates(&self) -> bool {
        self.channel != AuthChannel::Ticketing
    }

    /// Moves to the next generation, and returns the record of the token that was used. A session from a provider is
    /// not extended, because only a new sign-in shows that the provider still accepts the person.
    pub fn rotate(&mut self, address: IpAddr, now: Time, expires_at: Time) -> UsedToken {
        let used = UsedToken {
            person: self.person,
            session: self.id,
            generation: self.generation,
            issued_at: self.refreshed_at,
            used_at: now,
            used_from: address,
        };
        self.generation += 1;
        self.refreshed_at = now;
        if self.sso.is_none() {
            self.expires_at = expires_at;
        }
        used
    }
}
