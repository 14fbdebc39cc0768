//! The value types of a person's profile: names, organization, guest details and password.

use std::fmt;

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use sha2::{Digest, Sha256};

use crate::companies::CompanyName;
use crate::handle::Email;
use crate::input::{Field, FieldError, Input, ValidationErrors};
use crate::text::{LongText, Phone, TextRule, one_line};

text!(
    /// The plain text that goes under a staff member's replies in email.
    #[derive(Default)]
    Signature,
    TextRule::chars(1000).or_blank()
);

const NAME_PART_MAX: usize = 150;

text!(
    /// A first or last name.
    #[derive(Default)]
    NamePart,
    TextRule::chars(NAME_PART_MAX).or_blank()
);

/// A full name. It is split so that joining its parts with a space gives the original text.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct FullName {
    pub first: NamePart,
    pub last: NamePart,
}

impl FullName {
    const RULE: TextRule = TextRule::chars(2 * NAME_PART_MAX + 1).or_blank();

    /// A hash that is the same for names that differ only in letter case and spacing.
    pub fn digest(&self) -> String {
        let hash = Sha256::digest(one_line(&self.to_string()).to_lowercase());
        hash[..16].iter().map(|byte| format!("{byte:02x}")).collect()
    }

    pub fn non_blank(self) -> Result<Self, FieldError> {
        if self.to_string().trim().is_empty() { Err(FieldError::Blank) } else { Ok(self) }
    }
}

impl fmt::Display for FullName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let parts = [self.first.as_str(), self.last.as_str()];
        f.write_str(&parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join(" "))
    }
}

impl Input for FullName {
    fn read(value: &Value) -> Result<Self, FieldError> {
        let name = Self::RULE.read(value)?;
        let splits = name.match_indices(' ').map(|(at, _)| (&name[..at], &name[at + 1..]));
        let mut choices =
            splits.filter(|(first, last)| !first.is_empty() && !last.is_empty()).chain([(name, "")]);
        let fitting = |(first, last)| {
            Some(Self { first: NamePart::parse(first).ok()?, last: NamePart::parse(last).ok()? })
        };
        choices.find_map(fitting).ok_or(FieldError::TooLong(NAME_PART_MAX))
    }

    fn schema() -> Value {
        Self::RULE.schema()
    }
}

/// Where a customer works. This is only a detail of their profile, and not a company (tenant) of the help
/// desk.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, utoipa::ToSchema)]
pub struct Organization {
    #[schema(value_type = String)]
    pub name: CompanyName,
    #[schema(value_type = String)]
    pub address: LongText,
    #[schema(value_type = String)]
    pub phone: Phone,
    #[schema(value_type = Option<String>)]
    pub email: Option<Email>,
}

impl Input for Organization {
    fn read(value: &Value) -> Result<Self, FieldError> {
        let fields = value.as_object().ok_or_else(|| FieldError::mismatch(value, "object"))?;
        let mut errors = ValidationErrors::default();
        let name = errors.required(&Field::read("name", fields.get("name")));
        let address = errors.optional(&Field::read("address", fields.get("address"))).unwrap_or_default();
        let phone = errors.optional(&Field::read("phone", fields.get("phone"))).unwrap_or_default();
        let email = errors.optional(&Field::read("email", fields.get("email"))).flatten();
        let name = errors.finish_with(name).map_err(|errors| FieldError::other(errors.to_string()))?;
        Ok(Self { name, address, phone, email })
    }

    fn schema() -> Value {
        let properties = json!({
            "name": CompanyName::schema(),
            "address": LongText::schema(),
            "phone": Phone::schema(),
            "email": <Option<Email>>::schema(),
        });
        json!({"type": "object", "required": ["name"], "properties": properties})
    }
}

text!(
    /// A value that a guest's widget reports. It is never trusted.
    #[derive(Default)]
    ClientValue,
    TextRule::chars(1000).or_blank()
);

/// Where a guest came from.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct GuestInfo {
    pub ip_address: ClientValue,
    pub user_agent: ClientValue,
}

/// A new password.
#[derive(Clone, PartialEq, Eq)]
pub struct Password(String);

impl Password {
    const MIN: usize = 8;
    const MAX: usize = 256;

    pub fn expose(&self) -> &str {
        &self.0
    }
}

impl Input for Password {
    fn read(value: &Value) -> Result<Self, FieldError> {
        match TextRule::chars(Self::MAX).read(value)? {
            text if text.chars().count() < Self::MIN => Err(FieldError::TooShort(Self::MIN)),
            text => Ok(Self(text.to_owned())),
        }
    }

    fn schema() -> Value {
        json!({"type": "string", "format": "password", "minLength": Self::MIN, "maxLength": Self::MAX})
    }
}

/// A password hash in the PHC string format, which includes the algorithm and its cost parameters.
#[derive(Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct PasswordHash(pub String);

impl fmt::Debug for PasswordHash {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("PasswordHash(..)")
    }
}
