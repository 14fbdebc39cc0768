//! Free text and its limits. Text is kept exactly as typed: nothing here trims or escapes.

use std::borrow::Cow;

use serde_json::{Value, json};

use crate::input::FieldError;

/// The maximum size of a description, comment or resolution.
pub const LONG_TEXT_BYTES: usize = 64 * 1024;

/// The limits on one kind of text.
#[derive(Clone, Copy)]
pub(crate) struct TextRule {
    max: Max,
    blank: bool,
}

#[derive(Clone, Copy)]
enum Max {
    Chars(usize),
    Bytes(usize),
}

impl TextRule {
    pub(crate) const LONG: Self = Self { max: Max::Bytes(LONG_TEXT_BYTES), blank: false };

    pub(crate) const fn chars(max: usize) -> Self {
        Self { max: Max::Chars(max), blank: false }
    }

    /// Allows the text to be empty. `null` is then read as empty text.
    pub(crate) const fn or_blank(self) -> Self {
        Self { blank: true, ..self }
    }

    pub(crate) fn read(self, value: &Value) -> Result<&str, FieldError> {
        let text = match value {
            Value::String(text) => text.as_str(),
            Value::Null if self.blank => "",
            other => return Err(FieldError::mismatch(other, "string")),
        };
        match self.max {
            Max::Chars(max) if text.chars().count() > max => Err(FieldError::TooLong(max)),
            Max::Bytes(max) if text.len() > max => Err(FieldError::TooLarge(max)),
            _ if !self.blank && text.trim().is_empty() => Err(FieldError::Blank),
            _ if text.contains('\0') => Err(FieldError::other("Null characters are not allowed.")),
            _ => Ok(text),
        }
    }

    pub(crate) fn schema(self) -> Value {
        let (Max::Chars(max) | Max::Bytes(max)) = self.max;
        if self.blank {
            json!({"type": ["string", "null"], "maxLength": max})
        } else {
            json!({"type": "string", "minLength": 1, "maxLength": max})
        }
    }
}

/// Declares a string newtype. Stored values are trusted as they are, so tightening a rule never
/// makes old data unreadable.
macro_rules! string_type {
    ($(#[$meta:meta])* $name:ident) => {
        $(#[$meta])*
        #[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize, serde::Deserialize)]
        #[serde(transparent)]
        pub struct $name(String);

        impl $name {
            pub fn as_str(&self) -> &str {
                &self.0
            }
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.write_str(&self.0)
            }
        }

        impl From<$name> for String {
            fn from(text: $name) -> Self {
                text.0
            }
        }
    };
}

/// Declares a kind of free text with its [`TextRule`].
macro_rules! text {
    ($(#[$meta:meta])* $name:ident, $rule:expr) => {
        string_type!($(#[$meta])* $name);

        impl $crate::input::Input for $name {
            fn read(value: &serde_json::Value) -> Result<Self, $crate::input::FieldError> {
                $rule.read(value).map(|text| Self(text.to_owned()))
            }

            fn schema() -> serde_json::Value {
                $rule.schema()
            }
        }
    };
}

/// Declares a name or a title. Unlike other text, it is made into one line.
macro_rules! one_line_text {
    ($(#[$meta:meta])* $name:ident, $max_chars:expr) => {
        string_type!($(#[$meta])* #[derive(Default)] $name);

        impl $crate::input::Input for $name {
            fn read(value: &serde_json::Value) -> Result<Self, $crate::input::FieldError> {
                let line = $crate::text::one_line($crate::text::TextRule::chars($max_chars).read(value)?);
                if line.is_empty() { Err($crate::input::FieldError::Blank) } else { Ok(Self(line)) }
            }

            fn schema() -> serde_json::Value {
                $crate::text::TextRule::chars($max_chars).schema()
            }
        }
    };
}

text!(
    #[derive(Default)]
    Phone,
    TextRule::chars(20).or_blank()
);
text!(
    /// Long text that may be left empty.
    #[derive(Default)]
    LongText,
    TextRule::LONG.or_blank()
);

/// Replaces each run of spaces, line breaks and control characters with one space.
pub fn one_line(text: &str) -> String {
    let words = text.split(|c: char| c.is_whitespace() || c.is_control()).filter(|word| !word.is_empty());
    words.collect::<Vec<_>>().join(" ")
}

/// Cuts `text` to at most `max` characters, marking the cut with an ellipsis.
pub fn shorten(text: &str, max: usize) -> Cow<'_, str> {
    if text.chars().nth(max).is_none() {
        return text.into();
    }
    text.chars().take(max.saturating_sub(1)).chain(['…']).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::input::Input;

    #[test]
    fn short_text_is_counted_in_characters_and_long_text_in_bytes() {
        assert!(Phone::parse(&"é".repeat(20)).is_ok());
        assert_eq!(Phone::parse(&"é".repeat(21)), Err(FieldError::TooLong(20)));
        assert!(LongText::parse(&"é".repeat(LONG_TEXT_BYTES / 2)).is_ok());
        assert_eq!(
            LongText::parse(&"é".repeat(LONG_TEXT_BYTES / 2 + 1)),
            Err(FieldError::TooLarge(LONG_TEXT_BYTES))
        );
    }

    #[test]
    fn shortening_cuts_between_characters() {
        assert_eq!(shorten("田中さん", 4), "田中さん");
        assert_eq!(shorten("田中さん", 3), "田中…");
    }
}
