//! How records are stored in the table.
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

use crate::{Error, Result, unknown_attributes};

/// The format of the data that this version writes, and the newest that it reads. docs/table.md says when it
/// must rise.
pub const FORMAT: u32 = 2;

pub(crate) type Item = HashMap<String, AttributeValue>;

/// A type that is stored in the table. Its implementation is the only place that defines its type tag and
/// keys.
pub trait Record: Serialize + DeserializeOwned + Clone + Send + Sync + 'static {
    const TYPE: &'static str;

    /// What a read returns: either the record, or the record wrapped in `Protected`.
    type Read: Send;

    fn into_read(self) -> Self::Read;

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
    partition: IndexPartition,
    position: String,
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

const CLAIMS: &str = "claims";
pub(crate) const CLAIM_TYPE: &str = "claim";
pub(crate) const TOMBSTONE_TYPE: &str = "tombstone";

/// Encodes `fields` as an item, and adds the attributes that every item has.
pub(crate) fn base_item(key: &PrimaryKey, tag: &str, fields: impl Serialize) -> Result<Item> {
    let mut item: Item = serde_dynamo::to_item(fields)?;
    item.extend(key.to_item());
    item.insert("type".to_owned(), string(tag));
    item.insert("format".to_owned(), number(FORMAT));
    Ok(item)
}

/// Encodes `record`. Attributes of its source item that this version does not know are preserved.
pub(crate) fn encode<T: Record>(record: &T) -> Result<Item> {
    let mut item = encode_known(record)?;
    restore_unknown_attributes(record, &mut item)?;
    for IndexEntry { partition, position } in record.index_entries() {
        item.insert(partition.index.pk(), AttributeValue::S(partition.pk));
        item.insert(partition.index.sk(), AttributeValue::S(position));
    }
    item.extend(ttl_attribute(record));
    Ok(item)
}

fn encode_known<T: Record>(record: &T) -> Result<Item> {
    let mut item = base_item(&record.key().0, T::TYPE, record)?;
    // The claims are listed on the item, so that a purge can delete them without knowing its type.
    let claims: Vec<_> =
        record.claims().into_iter().map(|claim| AttributeValue::M(claim.key.to_item())).collect();
    if !claims.is_empty() {
        item.insert(CLAIMS.to_owned(), AttributeValue::L(claims));
    }
    Ok(item)
}

fn restore_unknown_attributes<T: Record>(record: &T, item: &mut Item) -> Result<()> {
    let Some(stored) = record.source().and_then(SourceItem::get::<Item>) else { return Ok(()) };
    let Some(as_read) = decode_fields::<T>(T::TYPE, stored.clone())? else { return Ok(()) };
    unknown_attributes::restore(stored, &encode_known(&as_read)?, item);
    let known_claims: Vec<_> = as_read.claims().into_iter().map(|claim| claim.key).collect();
    for claim in claims_of(stored).filter(|claim| !known_claims.contains(claim)) {
        let claim = AttributeValue::M(claim.to_item());
        if let AttributeValue::L(claims) =
            item.entry(CLAIMS.to_owned()).or_insert(AttributeValue::L(Vec::new()))
            && !claims.contains(&claim)
        {
            claims.push(claim);
        }
    }
    // Index keys and the TTL are computed on every write. An old index key would keep the record in the wrong
    // list.
    item.retain(|name, _| !is_index_key(name) && name != "ttl");
    Ok(())
}

fn ttl_attribute<T: Record>(record: &T) -> Option<(String, AttributeValue)> {
    record.ttl().map(|time| ("ttl".to_owned(), number(time.seconds())))
}

pub(crate) fn is_index_key(attribute: &str) -> bool {
    matches!(attribute.as_bytes(), [b'g', b'1'..=b'8', b'p' | b's', b'k'])
}

pub(crate) fn encode_claim<T: Record>(claim: &Claim, record: &T) -> Result<Item> {
    let mut item = match claim.owner {
        Some(owner) => base_item(&claim.key, CLAIM_TYPE, ClaimOwner { owner })?,
        None => {
            let mut copy = encode(record)?;
            copy.retain(|name, _| !is_index_key(name) && name != CLAIMS);
            copy.extend(claim.key.to_item());
            copy
        }
    };
    item.extend(ttl_attribute(record));
    Ok(item)
}

/// Returns `None` for an item of another type, such as a tombstone that replaced the record.
pub(crate) fn decode<T: Record>(item: Item) -> Result<Option<T>> {
    let Some(mut record) = decode_fields::<T>(T::TYPE, item.clone())? else { return Ok(None) };
    if let Some(source) = record.source_mut() {
        *source = SourceItem::new(item);
    }
    Ok(Some(record))
}

pub(crate) fn decode_fields<T: DeserializeOwned>(tag: &str, mut item: Item) -> Result<Option<T>> {
    if let Some(format) = integer(&item, "format").filter(|format| *format > FORMAT) {
        return Err(Error::NewerFormat(format));
    }
    if text(&item, "type") != tag {
        return Ok(None);
    }
    // Half of a ticket's attributes are keys. Dropping them first avoids converting values that are never
    // used.
    item.retain(|name, _| !is_index_key(name) && !["pk", "sk", CLAIMS].contains(&name.as_str()));
    Ok(Some(serde_dynamo::from_item(item)?))
}

pub(crate) fn claims_of(item: &Item) -> impl Iterator<Item = PrimaryKey> {
    let claims = item.get(CLAIMS).and_then(|claims| claims.as_l().ok()).into_iter().flatten();
    claims.filter_map(|key| Some(PrimaryKey::of(key.as_m().ok()?)))
}

pub(crate) fn text<'a>(item: &'a Item, name: &str) -> &'a str {
    item.get(name).and_then(|value| value.as_s().ok()).map_or("", String::as_str)
}

pub(crate) fn integer<N: std::str::FromStr>(item: &Item, name: &str) -> Option<N> {
    item.get(name)?.as_n().ok()?.parse().ok()
}

pub(crate) fn string(text: impl Into<String>) -> AttributeValue {
    AttributeValue::S(text.into())
}

pub(crate) fn number(value: impl ToString) -> AttributeValue {
    AttributeValue::N(value.to_string())
}
