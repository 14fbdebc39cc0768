//! Why a pass over the files ends early.

use deskless_domain::integrations::import::preview::ImportError;

pub type Result<T, E = Stop> = std::result::Result<T, E>;

#[derive(Debug)]
pub enum Stop {
    Failed(ImportError),
    /// The caller needs no more rows.
    Requested,
}

impl Stop {
    pub fn failed(message: impl Into<String>) -> Self {
        Self::Failed(ImportError::new(message))
    }

    /// The result of a whole pass. A stop that was requested is no error.
    pub fn into_result(pass: Result<()>) -> Result<(), ImportError> {
        match pass {
            Ok(()) | Err(Self::Requested) => Ok(()),
            Err(Self::Failed(error)) => Err(error),
        }
    }
}

impl<E: Into<ImportError>> From<E> for Stop {
    fn from(error: E) -> Self {
        Self::Failed(error.into())
    }
}
