//! What is kept with a person so that erasing them can find where else they are named.

use serde::{Deserialize, Serialize};

use crate::id::CompanyId;
use crate::is_default;

/// Of each list, the latest so many.
const KEPT: usize = 10;

/// Names and addresses are digests here, since they must be gone from the person before they are looked for.
/// All of it is cleared when an erasure has finished.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct ErasureHints {
    /// The addresses that they no longer have.
    #[serde(default, skip_serializing_if = "is_default")]
    pub addresses: Vec<String>,
    /// The name that an erasure took off.
    #[serde(default, skip_serializing_if = "is_default")]
    pub name: Option<NameDigest>,
    /// The companies that they have left.
    #[serde(default, skip_serializing_if = "is_default")]
    pub companies: Vec<CompanyId>,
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
    list.drain(..list.len().saturating_sub(KEPT));
}
