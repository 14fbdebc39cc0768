//! The conditions of writes, for optimistic locking.

use crate::Record;
use crate::encoding::number;
use crate::item::Item;

/// What must be true of the stored item for a write to succeed.
#[derive(Clone, Copy)]
pub(crate) enum Condition {
    Absent,
    Version(u64),
    /// The item exists and has no version, which means that it has never been rewritten.
    Unversioned,
    Any,
}

impl Condition {
    /// The condition that `record` is still stored as it was read.
    pub(crate) fn unchanged<T: Record>(record: &T) -> Self {
        record.clone().version().map_or(Self::Any, |version| Self::Version(*version))
    }

    /// The condition expression, and its attribute values.
    pub(crate) fn expression(self) -> (Option<String>, Option<Item>) {
        match self {
            Self::Absent => (Some("attribute_not_exists(pk)".to_owned()), None),
            Self::Version(version) => (
                Some("version = :version".to_owned()),
                Some(Item::from([(":version".to_owned(), number(version))])),
            ),
            Self::Unversioned => {
                (Some("attribute_exists(pk) AND attribute_not_exists(version)".to_owned()), None)
            }
            Self::Any => (None, None),
        }
    }
}
