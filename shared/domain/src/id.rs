//! Id types. An item's key can be computed from its id, so no look-up needs a counter or an index.

use serde_json::{Value, json};
use uuid::Uuid;

use crate::input::{FieldError, Input};
use crate::time::Time;

const LOW_48: u128 = (1 << 48) - 1;

/// Declares an id type. Any module of this crate may use it.
macro_rules! uuid_type {
    ($(#[$meta:meta])* $name:ident $(= $make:ident)?) => {
        $(#[$meta])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize, serde::Deserialize)]
        #[serde(transparent)]
        pub struct $name(uuid::Uuid);

        impl $name {
            $(pub fn generate() -> Self {
                Self(uuid::Uuid::$make())
            })?

            pub fn uuid(self) -> uuid::Uuid {
                self.0
            }
        }

        impl From<uuid::Uuid> for $name {
            fn from(uuid: uuid::Uuid) -> Self {
                Self(uuid)
            }
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                std::fmt::Display::fmt(&self.0, f)
            }
        }

        impl $crate::input::Input for $name {
            fn read(value: &serde_json::Value) -> Result<Self, $crate::input::FieldError> {
                <uuid::Uuid as $crate::input::Input>::read(value).map(Self)
            }

            fn schema() -> serde_json::Value {
                <uuid::Uuid as $crate::input::Input>::schema()
            }
        }
    };
}

uuid_type!(PersonId = new_v4);
uuid_type!(CompanyId = new_v4);
uuid_type!(
    /// A UUIDv8: 48 bits of company number, 26 more bits of the company's UUID, and the ticket's number.
    TicketId
);
uuid_type!(
    /// The secret that gives read-only access to one ticket. It must never be logged.
    PublicId = new_v4
);
uuid_type!(EventId = now_v7);
uuid_type!(SessionId = now_v7);
uuid_type!(InvitationId = now_v7);
uuid_type!(CommentId = now_v7);
uuid_type!(AttachmentId = now_v7);
uuid_type!(IssueTypeId = now_v7);
uuid_type!(FieldId = now_v7);
uuid_type!(DepartmentId = now_v7);
uuid_type!(SlaPolicyId = now_v7);
uuid_type!(CollaboratorId = now_v7);
uuid_type!(MailId = now_v7);
uuid_type!(ApiKeyId = now_v7);
uuid_type!(WebhookId = now_v7);
uuid_type!(ViewId = now_v7);

impl CommentId {
    /// An id that sorts among the comments of an earlier time.
    pub fn generate_at(time: Time) -> Self {
        let since_epoch = time.since(Time::from_micros(0));
        let time =
            uuid::Timestamp::from_unix(uuid::NoContext, since_epoch.as_secs(), since_epoch.subsec_nanos());
        Self(Uuid::new_v7(time))
    }
}

impl EventId {
    pub(crate) const NIL: Self = Self(Uuid::nil());
}

impl PersonId {
    /// The author of comments that no person wrote, such as a note that an email bounced.
    pub const SYSTEM: Self = Self(Uuid::nil());

    /// The integer form of this id: the last 48 bits of the UUID.
    pub fn number(self) -> u64 {
        low_48(self.0)
    }
}

impl CompanyId {
    /// The integer form of this id: the last 48 bits of the UUID.
    pub fn number(self) -> u64 {
        low_48(self.0)
    }
}

impl TicketId {
    /// Returns `None` if `number` does not fit in 48 bits.
    pub fn new(company: CompanyId, number: u64) -> Option<Self> {
        let check = (company.0.as_u128() >> 96) << 48;
        let bits = u128::from(company.number()) << 80 | check | u128::from(number);
        (u128::from(number) <= LOW_48).then(|| Self(Uuid::new_v8(bits.to_be_bytes())))
    }

    pub fn company_number(self) -> u64 {
        (self.0.as_u128() >> 80) as u64
    }

    pub fn number(self) -> u64 {
        low_48(self.0)
    }
}

fn low_48(uuid: Uuid) -> u64 {
    (uuid.as_u128() & LOW_48) as u64
}

/// A reference to a person or company in a request, by integer id or by UUID.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum IdRef {
    Number(u64),
    Uuid(Uuid),
}

impl IdRef {
    pub fn number(self) -> u64 {
        match self {
            Self::Number(number) => number,
            Self::Uuid(uuid) => low_48(uuid),
        }
    }

    /// Whether both are `None`, or both refer to the same person.
    pub fn same(reference: Option<Self>, person: Option<PersonId>) -> bool {
        reference
            .zip(person)
            .map_or(reference.is_none() && person.is_none(), |(reference, person)| reference.matches(person))
    }

    /// Whether this refers to `id`. Two UUIDs must match in full, and not only in their last 48 bits.
    pub fn matches(self, id: impl Into<Self>) -> bool {
        match (self, id.into()) {
            (Self::Uuid(mine), Self::Uuid(theirs)) => mine == theirs,
            (mine, theirs) => mine.number() == theirs.number(),
        }
    }
}

impl std::fmt::Display for IdRef {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Number(number) => number.fmt(f),
            Self::Uuid(uuid) => uuid.fmt(f),
        }
    }
}

impl From<PersonId> for IdRef {
    fn from(id: PersonId) -> Self {
        Self::Uuid(id.0)
    }
}

impl From<CompanyId> for IdRef {
    fn from(id: CompanyId) -> Self {
        Self::Uuid(id.0)
    }
}

impl Input for IdRef {
    fn read(value: &Value) -> Result<Self, FieldError> {
        (u64::read(value).map(Self::Number))
            .or_else(|_| Uuid::read(value).map(Self::Uuid))
            .map_err(|_| FieldError::mismatch(value, "id"))
    }

    fn schema() -> Value {
        json!({"anyOf": [u64::schema(), Uuid::schema()]})
    }
}

/// A reference to a ticket in a URL path.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum TicketRef {
    /// A ticket number in the caller's own company.
    Number(u64),
    Id(TicketId),
    Public(PublicId),
}

impl Input for TicketRef {
    fn read(value: &Value) -> Result<Self, FieldError> {
        Ok(match IdRef::read(value)? {
            IdRef::Number(number) => Self::Number(number),
            IdRef::Uuid(uuid) if uuid.get_version_num() == 8 => Self::Id(uuid.into()),
            IdRef::Uuid(uuid) => Self::Public(uuid.into()),
        })
    }

    fn schema() -> Value {
        IdRef::schema()
    }
}

impl Input for Uuid {
    fn read(value: &Value) -> Result<Self, FieldError> {
        let uuid = value.as_str().and_then(|text| text.trim().parse().ok());
        uuid.ok_or_else(|| FieldError::mismatch(value, "UUID"))
    }

    fn schema() -> Value {
        json!({"type": "string", "format": "uuid"})
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_ticket_id_spells_its_company_and_number() {
        let company = CompanyId::generate();
        for number in [1, 10_003, (1 << 48) - 1] {
            let id = TicketId::new(company, number).unwrap();
            assert_eq!((id.company_number(), id.number()), (company.number(), number));
            assert_eq!(TicketRef::parse(&id.to_string()), Ok(TicketRef::Id(id)));
        }
        assert_eq!(TicketId::new(company, 1 << 48), None);
    }

    #[test]
    fn a_uuid_that_shares_only_the_number_names_nobody() {
        let id = PersonId::generate();
        let lookalike = IdRef::Uuid(Uuid::from_u128(id.uuid().as_u128() ^ 1 << 100));
        assert_eq!(lookalike.number(), id.number());
        assert!(!lookalike.matches(id));
        assert!(IdRef::Number(id.number()).matches(id));
    }
}
