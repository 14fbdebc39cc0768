//! The state of one person's erasure.

use deskless_domain::id::PersonId;
use deskless_store::ObjectKey;

use crate::identity::people::identifiers::Identifiers;
use crate::{Result, Worker};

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
}
