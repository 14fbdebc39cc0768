//! The regular expression that a custom field's values must match.

use std::sync::OnceLock;

use regex::{Regex, RegexBuilder};
use serde::{Deserialize, Serialize};

use crate::input::FieldError;

const MAX_CHARS: usize = 500;
const MAX_COMPILED_BYTES: usize = 2 << 20;

/// It is compiled on first use, because most requests read a company's fields and check no value.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Pattern {
    text: String,
    #[serde(skip)]
    compiled: OnceLock<Result<Regex, String>>,
}

impl Pattern {
    /// The `regex` crate matches in linear time, so no pattern can stall a request.
    pub(super) fn check(&self, value: &str) -> Result<(), FieldError> {
        if self.regex()?.is_match(value) { Ok(()) } else { Err(FieldError::Pattern(self.text.clone())) }
    }

    pub(super) fn regex(&self) -> Result<&Regex, FieldError> {
        let compiled = self.compiled.get_or_init(|| compile(&self.text));
        compiled.as_ref().map_err(|reason| FieldError::other(format!("The pattern cannot be used. {reason}")))
    }
}

impl PartialEq for Pattern {
    fn eq(&self, other: &Self) -> bool {
        self.text == other.text
    }
}

fn compile(text: &str) -> Result<Regex, String> {
    if text.chars().count() > MAX_CHARS {
        return Err(format!("It has over {MAX_CHARS} characters."));
    }
    let compiled = RegexBuilder::new(text).size_limit(MAX_COMPILED_BYTES).build();
    compiled.map_err(|error| error.to_string().lines().last().unwrap_or_default().to_owned())
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn a_pattern_is_stored_as_its_text_and_keeps_what_its_first_use_compiled() {
        let pattern = Pattern::deserialize(json!("^LC-")).unwrap();
        let unused = pattern.clone();
        assert!(pattern.compiled.get().is_none());
        assert!(pattern.check("LC-1").is_ok() && pattern.check("1-LC-").is_err());
        assert!(pattern.compiled.get().is_some());
        assert_eq!((json!(pattern), pattern), (json!("^LC-"), unused));
    }
}
