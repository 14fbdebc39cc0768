//! Handles: the email addresses, usernames and slugs that identify people and companies.
//!
//! A handle is trimmed when it is read. It keeps its case for display, and is compared in lower case.

use email_address::{EmailAddress, Options};
use serde_json::{Value, json};
use uuid::Uuid;

use crate::input::{FieldError, Input};

pub(crate) const EMAIL_MAX: usize = 254;
const USERNAME_MAX: usize = 150;
const SLUG_MAX: usize = 255;
/// The maximum length of a derived handle. It is short enough to type, and leaves room for a suffix.
const DERIVED_MAX: usize = 50;

string_type!(Email);
string_type!(Username);
string_type!(
    /// A company's name in URLs.
    Slug
);

/// A name that is compared case-insensitively.
pub trait Handle: ToString {
    fn normalized(&self) -> String {
        self.to_string().to_lowercase()
    }

    fn matches(&self, other: &Self) -> bool {
        self.normalized() == other.normalized()
    }
}

impl Handle for Email {}
impl Handle for Username {}
impl Handle for Slug {}

impl Email {
    /// For a new record, until its required address has been applied.
    pub(crate) fn blank() -> Self {
        Self(String::new())
    }

    pub fn shares_domain_with(&self, other: &Self) -> bool {
        self.normalized().rsplit('@').next() == other.normalized().rsplit('@').next()
    }
}

impl Input for Email {
    fn read(value: &Value) -> Result<Self, FieldError> {
        let text = trimmed(value, EMAIL_MAX)?;
        let options = Options::default().with_required_tld().without_display_text().without_domain_literal();
        // Quoted local parts are legal, but could carry spaces and brackets into a mail header.
        let plain = !text.contains(|c: char| c == '"' || c.is_whitespace() || c.is_control());
        let host_name = text
            .rsplit('@')
            .next()
            .is_some_and(|domain| domain.chars().all(|c| c.is_alphanumeric() || c == '-' || c == '.'));
        if plain && host_name && EmailAddress::parse_with_options(text, options).is_ok() {
            Ok(Self(text.to_owned()))
        } else {
            Err(FieldError::Email)
        }
    }

    fn schema() -> Value {
        json!({"type": "string", "format": "email", "maxLength": EMAIL_MAX})
    }
}

impl Input for Username {
    fn read(value: &Value) -> Result<Self, FieldError> {
        let text = trimmed(value, USERNAME_MAX)?;
        if !text.chars().all(Self::allows) {
            return Err(FieldError::other("A username may hold only letters, numbers and @ . + - _"));
        }
        Ok(Self(text.to_owned()))
    }

    fn schema() -> Value {
        json!({"type": "string", "minLength": 1, "maxLength": USERNAME_MAX, "examples": ["sam.lee"]})
    }
}

impl Username {
    pub fn allows(c: char) -> bool {
        c.is_alphanumeric() || "@.+-_".contains(c)
    }

    /// Usernames to try, in order, for someone who gave only an address.
    pub fn candidates(email: &Email) -> [Self; 2] {
        let local = email.0.split('@').next().unwrap_or_default().to_lowercase();
        let stem: String = local.chars().filter(|c| Self::allows(*c)).collect();
        plain_then_suffixed(&stem, "user").map(Self)
    }
}

impl Input for Slug {
    fn read(value: &Value) -> Result<Self, FieldError> {
        let text = trimmed(value, SLUG_MAX)?;
        if !text.chars().all(|c| c.is_ascii_alphanumeric() || c == '-' || c == '_') {
            return Err(FieldError::other(
                "A slug may hold only ASCII letters, numbers, hyphens and underscores.",
            ));
        }
        Ok(Self(text.to_owned()))
    }

    fn schema() -> Value {
        json!({"type": "string", "pattern": "^[-a-zA-Z0-9_]+$", "maxLength": SLUG_MAX, "examples": ["acme"]})
    }
}

impl Slug {
    /// Slugs to try, in order, for a company that gave only its name.
    pub fn candidates(name: &str) -> [Self; 2] {
        plain_then_suffixed(&slugify(name), "company").map(Self)
    }
}

/// The words of `text` in lower-case ASCII, joined by hyphens.
pub(crate) fn slugify(text: &str) -> String {
    let ascii = deunicode::deunicode(text).to_lowercase();
    let words = ascii.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
    words.collect::<Vec<_>>().join("-")
}

fn trimmed(value: &Value, max: usize) -> Result<&str, FieldError> {
    match value.as_str().ok_or_else(|| FieldError::mismatch(value, "string"))?.trim() {
        "" => Err(FieldError::Blank),
        text if text.chars().count() > max => Err(FieldError::TooLong(max)),
        text => Ok(text),
    }
}

/// Returns the stem, and the stem with a suffix. The suffix is random and not a counter, so a popular stem
/// needs no more look-ups than a rare one.
fn plain_then_suffixed(stem: &str, fallback: &str) -> [String; 2] {
    let stem: String = stem.chars().take(DERIVED_MAX).collect();
    let stem = Some(stem.trim_end_matches('-')).filter(|stem| !stem.is_empty()).unwrap_or(fallback);
    [stem.to_owned(), format!("{stem}-{:.6}", Uuid::new_v4().to_string())]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn addresses_that_could_break_a_header_are_refused() {
        for bad in [
            "sam",
            "sam@host",
            "a b@x.com",
            "Sam <sam@x.com>",
            "\"a\"@x.com",
            "a@x.com\r\nBcc: b",
            "a@x!y.com",
        ] {
            assert_eq!(Email::parse(bad), Err(FieldError::Email), "{bad}");
        }
        for good in ["o'neil+desk@x.co.uk", "jürgen@bücher.example"] {
            assert_eq!(Email::parse(good).unwrap().as_str(), good);
        }
    }

    #[test]
    fn derived_slugs_are_valid_whatever_the_name() {
        for (name, slug) in [("Café Zoë & Co.", "cafe-zoe-co"), ("田中", "tian-zhong"), ("!!!", "company")]
        {
            let [plain, suffixed] = Slug::candidates(name);
            assert_eq!(plain.as_str(), slug);
            assert_eq!(suffixed.as_str().len(), slug.len() + 7);
            assert_eq!(Slug::parse(suffixed.as_str()), Ok(suffixed));
        }
    }
}
