//! The ids by which a ticket is found again when its file is imported once more.
//!
//! - The *external id* is the one that the file gives. Without one, it is a hash of the ticket.
//! - The *row id* is a hash of the row's cells. It is the same however they are mapped.
//! - A *former id* is the external id that version 0.1 gave the row.
//!
//! Ids are remembered by their hash, so that each row costs a few bytes of memory however long it is.

use std::collections::{BTreeMap, HashMap};
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use deskless_auth::keyring::fingerprint;
use deskless_domain::input::Input;
use deskless_domain::integrations::import::options::ColumnField;
use deskless_domain::tickets::ExternalId;
use jiff::tz::TimeZone;
use serde_json::{Value, json};

use crate::cells::{is_blank, to_id};
use crate::columns::Fields;
use crate::dates::DateParser;
use crate::input::{RowContent, Settings};
use crate::legacy_id::{LegacyId, LegacyReader};

pub fn given_id(fields: &Fields) -> Option<String> {
    fields.get(ColumnField::ExternalId).map(to_id)
}

pub fn hash(id: &str) -> u64 {
    BuildHasherDefault::<DefaultHasher>::new().hash_one(id)
}

/// Counts how often each text has occurred.
#[derive(Default)]
struct Occurrences(HashMap<u64, u32>);

impl Occurrences {
    fn add(&mut self, text: &str) -> u32 {
        let count = self.0.entry(hash(text)).or_default();
        *count += 1;
        *count
    }
}

pub struct Ids {
    pub external_id: String,
    pub row_id: String,
    pub former_ids: Vec<String>,
}

/// Rows must be passed in their order, since identical ones are told apart by their count.
pub struct IdAssigner {
    prefix: String,
    rows: Occurrences,
    /// One reader has this run's options, and another has none. The run of version 0.1 may have had either.
    legacy_readers: Vec<(LegacyReader, Occurrences)>,
}

impl IdAssigner {
    pub fn new(Settings { options, custom_fields, .. }: &Settings, dates: &DateParser) -> Self {
        let mut readers = vec![LegacyReader::new(&options.columns.0, custom_fields, dates.clone())];
        if !options.columns.0.is_empty() || options.time_zone != Default::default() {
            let dates = DateParser { zone: TimeZone::UTC, ..dates.clone() };
            readers.push(LegacyReader::new(&BTreeMap::new(), custom_fields, dates));
        }
        let legacy_readers = readers.into_iter().map(|reader| (reader, Occurrences::default())).collect();
        Self { prefix: options.id_prefix.to_string(), rows: Occurrences::default(), legacy_readers }
    }

    pub fn assign(&mut self, given: Option<&str>, row: &RowContent) -> Ids {
        let digest = digest(&row.members);
        // Two rows with the same id are never both imported.
        let count = if given.is_some() { 1 } else { self.rows.add(&digest) };
        let row_id = format!("row-{}-{count}", &digest[..22]);

        let mut derived = None;
        let mut former_ids = Vec::new();
        for (index, (reader, seen)) in self.legacy_readers.iter_mut().enumerate() {
            match legacy_id(reader, row) {
                Some(LegacyId::Given(id)) if given != Some(&id) && seen.add(&id) == 1 => former_ids.push(id),
                Some(LegacyId::Derived(start)) if index == 0 && given.is_none() => {
                    derived = Some(format!("{start}-{}", seen.add(&start)))
                }
                Some(LegacyId::Derived(start)) => former_ids.push(format!("{start}-{}", seen.add(&start))),
                Some(LegacyId::Given(_)) | None => {}
            }
        }
        let external_id = given.map(str::to_owned).or(derived).unwrap_or_else(|| row_id.clone());
        former_ids.dedup();
        former_ids.retain(|id| *id != external_id);
        Ids {
            external_id: self.with_prefix(&external_id),
            row_id: self.with_prefix(&row_id),
            former_ids: former_ids.iter().map(|id| self.with_prefix(id)).collect(),
        }
    }

    /// An id that is too long to store is replaced by its hash.
    fn with_prefix(&self, id: &str) -> String {
        let id = format!("{}{id}", self.prefix);
        if ExternalId::parse(&id).is_ok() { id } else { format!("id-{}", fingerprint(&id)) }
    }
}

/// Version 0.1 did not unwrap `{"ticket": {…}}`, but knew names such as `ticket.subject`.
fn legacy_id(reader: &LegacyReader, row: &RowContent) -> Option<LegacyId> {
    if row.list == "ticket" {
        return reader.id_of(&[(row.list.clone(), row.members.iter().cloned().collect())]);
    }
    reader.id_of(&row.members)
}

/// Neither the order of the columns nor an empty one changes it.
fn digest(members: &[(String, Value)]) -> String {
    let mut filled: Vec<_> = members.iter().filter(|(_, value)| !is_blank(value)).collect();
    filled.sort_by_key(|(name, _)| name);
    fingerprint(&json!(filled).to_string())
}
