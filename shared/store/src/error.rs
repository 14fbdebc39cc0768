//! The store's error type, and how SDK errors map to it.

use aws_sdk_dynamodb::error::{ProvideErrorMetadata, SdkError};

use crate::FORMAT;

pub type Result<T, E = Error> = std::result::Result<T, E>;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// A record has changed since it was read, or a claim has been taken. Nothing was written. The caller
    /// should read again and retry.
    #[error("the data changed while it was being worked on")]
    Stale,
    /// A transient failure. A later retry may succeed.
    #[error("the store is unavailable: {0}")]
    Unavailable(String),
    #[error(
        "the stored data has format {0}, and this version of Deskless reads up to format {FORMAT}; upgrade it"
    )]
    NewerFormat(u32),
    #[error("the store failed: {0}")]
    Failed(String),
}

/// Whether a conditional write took place. A failed condition gives `false` and not an error.
pub(crate) fn was_written<T>(outcome: Result<T>) -> Result<bool> {
    match outcome {
        Ok(_) => Ok(true),
        Err(Error::Stale) => Ok(false),
        Err(error) => Err(error),
    }
}

pub(crate) fn is_throttled(error: &impl ProvideErrorMetadata) -> bool {
    error.code().is_some_and(deskless_aws::is_throttling_code)
}

impl From<deskless_aws::Error> for Error {
    fn from(error: deskless_aws::Error) -> Self {
        if error.is_transient() {
            Self::Unavailable(error.to_string())
        } else {
            Self::Failed(error.to_string())
        }
    }
}

impl<E: ProvideErrorMetadata + std::error::Error + 'static> From<SdkError<E>> for Error {
    /// Keeps codes and messages but never the response, which may hold users' data.
    fn from(error: SdkError<E>) -> Self {
        let SdkError::ServiceError(failure) = &error else {
            let text = deskless_aws::describe_with_causes(&error);
            let is_our_bug = matches!(error, SdkError::ConstructionFailure(_));
            return if is_our_bug { Self::Failed(text) } else { Self::Unavailable(text) };
        };
        let status = failure.raw().status();
        let code = error.code().unwrap_or_default();
        let text = format!("{status} {code}: {}", error.message().unwrap_or_default());
        match code {
            "ConditionalCheckFailedException" => Self::Stale,
            _ if is_throttled(&error) || status.is_server_error() => Self::Unavailable(text),
            _ => Self::Failed(text),
        }
    }
}

impl From<serde_dynamo::Error> for Error {
    fn from(error: serde_dynamo::Error) -> Self {
        Self::Failed(format!("an item does not fit its type: {error}"))
    }
}

impl From<aws_smithy_types::error::operation::BuildError> for Error {
    fn from(error: aws_smithy_types::error::operation::BuildError) -> Self {
        Self::Failed(error.to_string())
    }
}
