//! A secret that Deskless must be able to read again, in its stored form.

use std::fmt;

use serde::{Deserialize, Serialize};

/// Only `deskless_auth::encryption` makes and reads one.
#[derive(Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct EncryptedSecret(pub String);

impl fmt::Debug for EncryptedSecret {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("EncryptedSecret(..)")
    }
}
