//! The keys of sessions, used refresh tokens and known clients. All are in their person's partition.

use deskless_domain::id::{CompanyId, PersonId, SessionId};
use deskless_domain::identity::session::{KnownClient, Session, UsedToken};
use deskless_domain::time::Time;

use super::event::PERSONAL_HISTORY_TTL;
use super::person::partition;
use crate::{Key, ListQuery, Record};

pub fn session(person: PersonId, id: SessionId) -> Key<Session> {
    Key::new(partition(person.number()), format!("SIGNIN#{id}"))
}

pub fn used_token(person: PersonId, session: SessionId, generation: u32) -> Key<UsedToken> {
    Key::new(partition(person.number()), format!("CHAIN#{session}#{generation:010}"))
}

pub fn known_client(person: PersonId, digest: &str) -> Key<KnownClient> {
    Key::new(partition(person.number()), format!("CLIENT#{digest}"))
}

/// A person's sessions, newest first.
pub fn sessions(person: PersonId) -> ListQuery<Session> {
    ListQuery::with_prefix(partition(person.number()), "SIGNIN#").newest_first()
}

/// A session's used refresh tokens, newest first.
pub fn used_tokens(person: PersonId, session: SessionId) -> ListQuery<UsedToken> {
    ListQuery::with_prefix(partition(person.number()), &format!("CHAIN#{session}#")).newest_first()
}

impl Record for Session {
    record!("sign_in", open, version);

    fn key(&self) -> Key<Self> {
        session(self.person, self.id)
    }

    fn tenant(&self) -> Option<CompanyId> {
        None
    }

    fn owner(&self) -> Option<PersonId> {
        Some(self.person)
    }

    fn ttl(&self) -> Option<Time> {
        Some(self.expires_at + PERSONAL_HISTORY_TTL)
    }
}

impl Record for UsedToken {
    record!("used_token", open);

    fn key(&self) -> Key<Self> {
        used_token(self.person, self.session, self.generation)
    }

    fn tenant(&self) -> Option<CompanyId> {
        None
    }

    fn owner(&self) -> Option<PersonId> {
        Some(self.person)
    }

    fn ttl(&self) -> Option<Time> {
        Some(self.used_at + PERSONAL_HISTORY_TTL)
    }
}

impl Record for KnownClient {
    record!("known_client", open);

    fn key(&self) -> Key<Self> {
        known_client(self.person, &self.digest)
    }

    fn tenant(&self) -> Option<CompanyId> {
        None
    }

    fn owner(&self) -> Option<PersonId> {
        Some(self.person)
    }

    fn ttl(&self) -> Option<Time> {
        Some(self.expires_at)
    }
}
