//! Converting a record to a DynamoDB item and back. `item.rs` defines the terms.

use std::collections::HashMap;
use std::sync::Arc;

use aws_sdk_dynamodb::types::AttributeValue;
use deskless_domain::SourceItem;
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::item::{Claim, ClaimOwner, Fields, IndexEntry, Item, PrimaryKey};
use crate::{Error, Record, Result, unknown_attributes};

/// The format of the data that this version writes, and the newest that it reads. docs/table.md says when it
/// must rise.
pub const FORMAT: u32 = 2;

const CLAIMS: &str = "claims";
pub(crate) const CLAIM_TYPE: &str = "claim";
pub(crate) const TOMBSTONE_TYPE: &str = "tombstone";

/// Encodes `fields` as an item, and adds the attributes that every item has.
pub(crate) fn base_item(key: &PrimaryKey, tag: &str, fields: impl Serialize) -> Result<Item> {
    with_base_attributes(key, tag, serde_dynamo::to_attribute_value(fields)?)
}

fn with_base_attributes(key: &PrimaryKey, tag: &str, fields: Fields) -> Result<Item> {
    let AttributeValue::M(mut item) = fields.into() else {
        return Err(Error::Failed(format!("a {tag} has no named fields")));
    };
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
    let mut item = with_base_attributes(&record.key().0, T::TYPE, record.to_fields()?)?;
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
    let Some(as_read) = decode_copy::<T>(stored)? else { return Ok(()) };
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
pub(crate) fn decode<T: Record>(item: impl Into<Arc<Item>>) -> Result<Option<T>> {
    let item = item.into();
    let Some(mut record) = decode_copy::<T>(&item)? else { return Ok(None) };
    if let Some(source) = record.source_mut() {
        *source = SourceItem::new(item);
    }
    Ok(Some(record))
}

/// Like [`decode`], but the record does not keep its source item.
pub(crate) fn decode_read_only<T: Record>(item: Item) -> Result<Option<T>> {
    Ok(into_fields(T::TYPE, item)?.map(T::from_fields).transpose()?)
}

fn decode_copy<T: Record>(item: &Item) -> Result<Option<T>> {
    Ok(copy_fields(T::TYPE, item)?.map(T::from_fields).transpose()?)
}

/// Decodes an item that is not a [`Record`].
pub(crate) fn decode_fields<T: DeserializeOwned>(tag: &str, item: &Item) -> Result<Option<T>> {
    Ok(copy_fields(tag, item)?.map(serde_dynamo::from_attribute_value).transpose()?)
}

fn into_fields(tag: &str, item: Item) -> Result<Option<Fields>> {
    if !is_of_type(&item, tag)? {
        return Ok(None);
    }
    let mut fields = HashMap::with_capacity(item.len());
    fields.extend(
        item.into_iter().filter(|(name, _)| is_field(name)).map(|(name, value)| (name, value.into())),
    );
    Ok(Some(Fields::M(fields)))
}

fn copy_fields(tag: &str, item: &Item) -> Result<Option<Fields>> {
    if !is_of_type(item, tag)? {
        return Ok(None);
    }
    let mut fields = HashMap::with_capacity(item.len());
    for (name, value) in item.iter().filter(|(name, _)| is_field(name)) {
        fields.insert(name.clone(), value.clone().into());
    }
    Ok(Some(Fields::M(fields)))
}

fn is_of_type(item: &Item, tag: &str) -> Result<bool> {
    match integer(item, "format").filter(|format| *format > FORMAT) {
        Some(format) => Err(Error::NewerFormat(format)),
        None => Ok(text(item, "type") == tag),
    }
}

/// Half of a ticket's attributes are keys. Leaving them out avoids converting values that are never used.
fn is_field(attribute: &str) -> bool {
    !is_index_key(attribute) && !["pk", "sk", CLAIMS].contains(&attribute)
}

/// The format of the item that `record` was read from.
pub fn stored_format(record: &impl Record) -> Option<u32> {
    integer(record.source()?.get::<Item>()?, "format")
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
