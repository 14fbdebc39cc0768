//! Records and their keys. `encoding.rs` converts records to items and back.
//!
//! - A *record* ([`Record`]) is a stored Rust value, such as a ticket.
//! - An *item* is its DynamoDB form: the record's fields, plus its keys, a `type` tag and a `format` version.
//! - A *key* says where an item is. It has a partition key `pk` and a sort key `sk`. A [`Key`] also knows the
//!   record's type, and a [`PrimaryKey`] does not.
//! - An *index entry* ([`IndexEntry`]) puts the item in one partition of a secondary index, at a *position*,
//!   which is its sort key there. This is how a record appears in a list.
//! - A *claim* ([`Claim`]) is an extra item that reserves a unique value for a record. It also lets the
//!   record be found by that value.
//!
//! For example, account 42 is the item `P#42` / `PERSON`. It has an index entry in the partition `PEOPLE`,
//! and a claim `EMAIL#sam@example.com` that contains its id.

use std::collections::HashMap;
use std::marker::PhantomData;

use aws_sdk_dynamodb::types::AttributeValue;
use deskless_domain::SourceItem;
use deskless_domain::id::{CompanyId, PersonId};
use deskless_domain::time::Time;
use serde::Serialize;
use serde::de::DeserializeOwned;
use uuid::Uuid;

use crate::encoding::{string, text};

pub(crate) type Item = HashMap<String, AttributeValue>;
/// The attributes of an item that belong to its record, as a map in the form that serde reads and writes.
/// `serde_dynamo::Item` would build the map anew in each conversion.
pub(crate) type Fields = serde_dynamo::AttributeValue;

/// A type that is stored in the table. Its implementation is the only place that defines its type tag and
/// keys.
pub trait Record: Serialize + DeserializeOwned + Clone + Send + Sync + 'static {
    const TYPE: &'static str;

    /// What a read returns: either the record, or the record wrapped in `Protected`.
    type Read: Send;

    fn into_read(self) -> Self::Read;

    /// Serializes the record. This and [`Record::from_fields`] are not generic, so that serde's code for a record is
    /// compiled once, in this crate.
    fn to_fields(&self) -> serde_dynamo::Result<Fields>;

    fn from_fields(fields: Fields) -> serde_dynamo::Result<Self>;

    fn key(&self) -> Key<Self>;

    /// The company that this belongs to. Writing it requires a grant for that company.
    fn tenant(&self) -> Option<CompanyId>;

    /// The person whom this belongs to. They may write it whatever their rank.
    fn owner(&self) -> Option<PersonId> {
        None
    }

    /// The version for optimistic locking: a write succeeds only if it is unchanged. Records that never
    /// change have none.
    fn version(&mut self) -> Option<&mut u64> {
        None
    }

    /// The item that this was read from. Records that are never rewritten have none.
    fn source(&self) -> Option<&SourceItem> {
        None
    }

    fn source_mut(&mut self) -> Option<&mut SourceItem> {
        None
    }

    /// The index partitions that list this record.
    fn index_entries(&self) -> Vec<IndexEntry> {
        Vec::new()
    }

    /// The unique values that this record reserves.
    fn claims(&self) -> Vec<Claim> {
        Vec::new()
    }

    /// When DynamoDB may delete this item. Code must check expiry itself, because the deletion can be late.
    fn ttl(&self) -> Option<Time> {
        None
    }
}

/// The key of an item of any type.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct PrimaryKey {
    pub(crate) pk: String,
    pub(crate) sk: String,
}

impl PrimaryKey {
    pub(crate) fn of(item: &Item) -> Self {
        Self { pk: text(item, "pk").to_owned(), sk: text(item, "sk").to_owned() }
    }

    pub(crate) fn claim(pk: String) -> Self {
        Self { pk, sk: "CLAIM".to_owned() }
    }

    pub(crate) fn to_item(&self) -> Item {
        Item::from([("pk".to_owned(), string(&self.pk)), ("sk".to_owned(), string(&self.sk))])
    }
}

/// The key of a record of type `T`.
#[derive(Debug)]
pub struct Key<T>(pub(crate) PrimaryKey, PhantomData<fn() -> T>);

impl<T> Clone for Key<T> {
    fn clone(&self) -> Self {
        Self::at(self.0.clone())
    }
}

impl<T> Key<T> {
    pub(crate) fn new(pk: String, sk: impl Into<String>) -> Self {
        Self::at(PrimaryKey { pk, sk: sk.into() })
    }

    pub(crate) fn at(key: PrimaryKey) -> Self {
        Self(key, PhantomData)
    }
}

/// One of the generic indexes, `gsi1` to `gsi8`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Index(pub(crate) u8);

impl Index {
    pub(crate) fn name(self) -> String {
        format!("gsi{}", self.0)
    }

    pub(crate) fn pk(self) -> String {
        format!("g{}pk", self.0)
    }

    pub(crate) fn sk(self) -> String {
        format!("g{}sk", self.0)
    }
}

/// One partition of one index.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct IndexPartition {
    pub(crate) index: Index,
    pub(crate) pk: String,
}

impl IndexPartition {
    pub(crate) fn new(index: u8, pk: impl Into<String>) -> Self {
        Self { index: Index(index), pk: pk.into() }
    }

    pub(crate) fn at(self, position: impl Into<String>) -> IndexEntry {
        IndexEntry { partition: self, position: position.into() }
    }
}

/// A record's position in one index partition.
pub struct IndexEntry {
    pub(crate) partition: IndexPartition,
    pub(crate) position: String,
}

/// An item that reserves a unique value. It is written and deleted in the same transaction as its record.
#[derive(PartialEq)]
pub struct Claim {
    pub(crate) key: PrimaryKey,
    /// The id of the record that owns the claim. `None` if the claim item is a copy of the whole record.
    pub(crate) owner: Option<Uuid>,
}

/// The content of a claim item: the id of the record that owns it.
#[derive(Debug, Clone, Serialize, serde::Deserialize)]
pub struct ClaimOwner<I> {
    #[serde(rename = "holder")]
    pub(crate) owner: I,
}
