//! The error type of all use cases.

use deskless_auth::Unauthenticated;
use deskless_auth::encryption::EncryptionError;
use deskless_auth::password::HashError;
use deskless_auth::policy::AccessDenied;
use deskless_domain::conflict::Conflict;
use deskless_domain::input::ValidationErrors;

pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Every way in which a use case can fail. Each API renders these errors in its own format.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Unauthenticated(#[from] Unauthenticated),
    #[error(transparent)]
    Denied(#[from] AccessDenied),
    #[error(transparent)]
    Invalid(#[from] ValidationErrors),
    #[error(transparent)]
    Conflict(#[from] Conflict),
    /// The identity provider cannot be reached, or its answer signs nobody in.
    #[error("Single sign-on failed. {0}")]
    SsoFailed(String),
    #[error("Request was throttled. Expected available in {seconds} seconds.")]
    Throttled { seconds: u64 },
    #[error(transparent)]
    Store(#[from] deskless_store::Error),
    #[error("{0}")]
    Internal(String),
}

impl Error {
    /// Whether the same request may succeed in a moment.
    pub fn is_transient(&self) -> bool {
        matches!(self, Self::Store(deskless_store::Error::Stale | deskless_store::Error::Unavailable(_)))
    }

    pub(crate) fn is_stale(&self) -> bool {
        matches!(self, Self::Store(deskless_store::Error::Stale))
    }
}

impl From<HashError> for Error {
    fn from(error: HashError) -> Self {
        Self::Internal(error.to_string())
    }
}

impl From<EncryptionError> for Error {
    fn from(error: EncryptionError) -> Self {
        Self::Internal(error.to_string())
    }
}
