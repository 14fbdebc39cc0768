//! The state of one person's erasure, and the searching and redacting that all of its phases share.

use deskless_domain::id::PersonId;
use deskless_store::ObjectKey;
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use crate::identity::people::identifiers::Identifiers;
use crate::{Error, Result, Worker};

/// How much of a stored object is searched. It covers an email's headers, and the headers of the original
/// email inside a bounce.
const BYTES_SEARCHED: usize = 256 * 1024;

/// One person's erasure, in one company or across them.
pub(super) struct Erasure<'w> {
    pub(super) worker: &'w Worker,
    pub(super) person: PersonId,
    pub(super) identifiers: Identifiers,
    /// Whether to search for the address also in tickets and emails that the person took no part in.
    pub(super) is_company_wide: bool,
}

impl Erasure<'_> {
    pub(super) async fn object_mentions(
        &self,
        object: &ObjectKey,
        identifiers: &Identifiers,
    ) -> Result<bool> {
        let start = self.worker.bucket()?.get_start(self.worker.system, object, BYTES_SEARCHED).await?;
        let Some(start) = start else { return Ok(false) };
        // A short name can occur by chance in an image's bytes, so binary data is never matched on the name
        // alone.
        let is_binary = start.contains(&0);
        let identifiers = if is_binary { &self.identifiers } else { identifiers };
        Ok(identifiers.occur_in(&String::from_utf8_lossy(&start)))
    }

    /// If one of the texts has the person's address, their name counts in all of them.
    pub(super) fn redacted_together<T: Serialize + DeserializeOwned>(&self, texts: T) -> Result<T> {
        let original = json!(texts);
        let mut redacted = original.clone();
        redact_json(&mut redacted, &self.identifiers);
        if redacted != original {
            redact_json(&mut redacted, &self.identifiers.with_name_alone());
        }
        T::deserialize(redacted)
            .map_err(|error| Error::Internal(format!("a redacted text is unreadable: {error}")))
    }
}

pub(super) fn redact_json(value: &mut Value, identifiers: &Identifiers) {
    match value {
        Value::String(text) => *text = identifiers.redact(text),
        Value::Array(items) => items.iter_mut().for_each(|item| redact_json(item, identifiers)),
        Value::Object(fields) => fields.values_mut().for_each(|field| redact_json(field, identifiers)),
        Value::Null | Value::Bool(_) | Value::Number(_) => {}
    }
}
