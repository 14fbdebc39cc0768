//! Why a pass over the files ends early.

use deskless_domain::integrations::import::preview::ImportError;

pub type Result<T, E = Stop> = std::result::Result<T, E>;

#[derive(Debug)]
pub enum Stop {
    Failed(ImportError),
    /// The reader of the rows needs no more of them.
    Enough,
}

impl Stop {
    pub fn failed(message: impl Into<String>) -> Self {
        Self::Failed(ImportError::new(message))
    }

    /// The outcome of a whole pass.
    pub fn into_outcome(pass: Result<()>) -> Result<(), ImportError> {
        match pass {
            Ok(()) | Err(Self::Enough) => Ok(()),
            Err(Self::Failed(error)) => Err(error),
        }
    }
}

impl<E: Into<ImportError>> From<E> for Stop {
    fn from(error: E) -> Self {
        Self::Failed(error.into())
    }
}
