//! How an import will read its files.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::options::{Source, Target};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[schema(as = ImportPreview)]
pub struct Preview {
    pub source: Source,
    /// How many rows hold tickets.
    pub rows: u64,
    /// Further facts about the files, such as an encoding that was guessed.
    pub notes: Vec<String>,
    /// The columns that hold any value.
    pub columns: Vec<PreviewColumn>,
    pub unknown_values: Vec<UnknownValue>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[schema(as = ImportColumn)]
pub struct PreviewColumn {
    pub name: String,
    /// Null if the column is left out.
    #[schema(value_type = Option<String>)]
    pub field: Option<Target>,
    /// The start of its first value.
    pub sample: String,
}

choice! {
    #[schema(as = ImportValueField)]
    ValueField { Status = "status", Priority = "priority" }
}

/// A status or priority that has no known meaning. Its tickets get a default, and the value as a tag.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[schema(as = ImportUnknownValue)]
pub struct UnknownValue {
    pub field: ValueField,
    pub value: String,
    pub count: u64,
    /// What the first of its tickets gets.
    pub default: String,
}

choice! {
    /// One of the options for reading files.
    #[schema(as = ImportOption)]
    OptionName { Source = "source", Columns = "columns", DateOrder = "date_order", Encoding = "encoding" }
}

/// Why an import cannot go on.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema, thiserror::Error)]
#[error("{message}")]
// Python has an `ImportError` of its own, so a generated client could not use that name.
#[schema(as = ImportFailure)]
pub struct ImportError {
    pub message: String,
    /// The option that settles it, if there is one.
    pub option: Option<OptionName>,
}

impl ImportError {
    pub fn new(message: impl Into<String>) -> Self {
        Self { message: message.into(), option: None }
    }

    pub fn settled_by(option: OptionName, message: impl Into<String>) -> Self {
        Self { option: Some(option), ..Self::new(message) }
    }
}

impl From<std::io::Error> for ImportError {
    fn from(error: std::io::Error) -> Self {
        Self::new(error.to_string())
    }
}
