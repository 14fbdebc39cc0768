//! A company's email address, and the reply addresses that are built from it.

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::handle::Slug;
use crate::input::{FieldError, Input};
use crate::is_default;

/// The maximum length of the part of an address before the `@`.
const MAX_BYTES: usize = 64;
const MAX_FORMER_NAMES: usize = 10;

/// Names that no company may take. Certificate authorities and others treat whoever reads these addresses as
/// the owner of the domain.
const RESERVED: &str = "abuse admin administrator bounce bounces daemon deskless dmarc do-not-reply donotreply ftp help \
    hostmaster info ispfeedback ispsupport list list-request mail mailer-daemon maildaemon marketing no-reply noc nobody \
    noreply null phish phishing postmaster privacy registrar reply root sales security spam ssl-admin ssladmin support \
    sysadmin unsubscribe usenet uucp webmaster www";

string_type!(
    /// The part of a company's address before the `@`, in lower case.
    MailName
);

impl MailName {
    /// Returns the name in `address`, without any `+tag`.
    pub fn in_address(address: &str) -> Option<Self> {
        Self::parse(address.split(['+', '@']).next()?).ok()
    }

    pub fn reserved() -> FieldError {
        FieldError::other("This name is reserved.")
    }

    /// Names to try, in order, for a new company.
    pub fn candidates(slug: &Slug) -> Vec<Self> {
        let [_, suffixed] = Slug::candidates(slug.as_str());
        [slug, &suffixed].into_iter().filter_map(|slug| Self::parse(slug.as_str()).ok()).collect()
    }
}

impl Input for MailName {
    fn read(value: &Value) -> Result<Self, FieldError> {
        let name = match Slug::read(value) {
            Err(FieldError::Other(_)) => {
                Err(FieldError::other("Use only ASCII letters, numbers, hyphens and underscores."))
            }
            slug => slug,
        };
        match name?.as_str().to_lowercase() {
            name if name.len() > MAX_BYTES => Err(FieldError::TooLong(MAX_BYTES)),
            name if RESERVED.split(' ').any(|reserved| reserved == name) => Err(Self::reserved()),
            name => Ok(Self(name)),
        }
    }

    fn schema() -> Value {
        json!({"type": "string", "pattern": "^[-a-zA-Z0-9_]+$", "maxLength": MAX_BYTES, "examples": ["acme"]})
    }
}

/// The address that a company gets at the help desk's mail domain.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct HostedMailbox {
    pub name: MailName,
    /// Mail to these names still reaches the company.
    #[serde(default, skip_serializing_if = "is_default")]
    pub former_names: Vec<MailName>,
    /// Signs the company's reply addresses, so they stay valid when the main signing key is rotated.
    pub secret: String,
}

impl HostedMailbox {
    pub fn address(&self, domain: &str) -> String {
        format!("{}@{domain}", self.name)
    }

    /// Builds `name+token@domain`. If that would be too long, the reserved name `reply` is used instead. That
    /// works because the token also identifies the company.
    pub fn reply_address(&self, token: &str, domain: &str) -> String {
        let fits = self.name.0.len() + 1 + token.len() <= MAX_BYTES;
        format!("{}+{token}@{domain}", if fits { &self.name.0 } else { "reply" })
    }

    pub fn has_used_name(&self, name: &MailName) -> bool {
        self.name == *name || self.former_names.contains(name)
    }

    /// Changes the name. A name is never released, so the number of renames is limited.
    pub fn rename(&mut self, name: MailName) -> Result<(), FieldError> {
        if !self.has_used_name(&name) && self.former_names.len() >= MAX_FORMER_NAMES {
            return Err(FieldError::other(format!(
                "A company can take at most {MAX_FORMER_NAMES} new names."
            )));
        }
        self.former_names.push(std::mem::replace(&mut self.name, name));
        self.former_names.retain(|former| *former != self.name);
        Ok(())
    }
}
