//! The text of an API key. It contains the ids of the records to read, so checking it needs no extra round
//! trip.

use base64::prelude::{BASE64_URL_SAFE_NO_PAD, Engine};
use deskless_domain::id::{ApiKeyId, CompanyId, PersonId};
use uuid::Uuid;

use crate::keyring::{fingerprint, random_bytes};

const PREFIX: &str = "dsk_";

#[derive(Debug, Clone)]
pub struct ApiKeyToken {
    pub company: CompanyId,
    pub created_by: PersonId,
    pub id: ApiKeyId,
    pub digest: String,
}

impl ApiKeyToken {
    /// Returns a new key's text, and the digest that is stored in its place.
    pub fn generate(company: CompanyId, creator: PersonId, id: ApiKeyId) -> (String, String) {
        let ids = [company.uuid(), creator.uuid(), id.uuid()].map(Uuid::into_bytes).concat();
        let text =
            format!("{PREFIX}{}", BASE64_URL_SAFE_NO_PAD.encode([&ids[..], &random_bytes::<24>()].concat()));
        let digest = fingerprint(&text);
        (text, digest)
    }

    /// Returns `None` if `text` does not have the format of a key.
    pub fn parse(text: &str) -> Option<Self> {
        let bytes = BASE64_URL_SAFE_NO_PAD.decode(text.strip_prefix(PREFIX)?).ok()?;
        let id = |index: usize| Uuid::from_slice(bytes.get(16 * index..16 * index + 16)?).ok();
        Some(Self {
            company: id(0)?.into(),
            created_by: id(1)?.into(),
            id: id(2)?.into(),
            digest: fingerprint(text),
        })
    }
}
