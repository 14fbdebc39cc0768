//! Hints that are stored on a person, so that erasing them can find the other places that mention them.

use serde::{Deserialize, Serialize};

use super::organization::OrganizationId;
use crate::id::CompanyId;
use crate::{is_default, keep_last};

/// Each list keeps only this many of its latest entries.
const MAX_ENTRIES: usize = 10;

/// Names and addresses are stored as digests, because they are removed from the person before the search for
/// them starts. All hints are cleared when an erasure finishes.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct ErasureHints {
    /// Their former email addresses.
    #[serde(default, skip_serializing_if = "is_default")]
    pub addresses: Vec<String>,
    /// The name that the erasure removed.
    #[serde(default, skip_serializing_if = "is_default")]
    pub name: Option<NameDigest>,
    /// The companies that they have left.
    #[serde(default, skip_serializing_if = "is_default")]
    pub companies: Vec<CompanyId>,
    /// The organization that they were in when they were deleted.
    #[serde(default, skip_serializing_if = "is_default")]
    pub organization: Option<OrganizationId>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct NameDigest {
    pub word_count: usize,
    pub digest: String,
}

impl ErasureHints {
    pub fn add_address(&mut self, digest: String) {
        add_latest(&mut self.addresses, digest);
    }

    pub fn add_company(&mut self, company: CompanyId) {
        add_latest(&mut self.companies, company);
    }
}

fn add_latest<T: PartialEq>(list: &mut Vec<T>, entry: T) {
    list.retain(|other| *other != entry);
    list.push(entry);
    keep_last(list, MAX_ENTRIES);
}
