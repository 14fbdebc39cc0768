//! The domain of an email address, and whether anyone can get an address there.

use serde_json::{Value, json};
use url::Host;

use crate::handle::Email;
use crate::input::{FieldError, Input};
use crate::text::TextRule;

const MAX_BYTES: usize = 253;

/// Mail providers and internet providers whose users have nothing else in common. `yahoo.*` stands for
/// `yahoo.com` and for the same name in any country, such as `yahoo.fr` and `yahoo.co.jp`.
const FREE_MAIL: &str = include_str!("free_mail_domains.txt");

string_type!(
    /// A domain in lower case. An international one is in its ASCII form.
    #[derive(Default)]
    MailDomain
);

impl MailDomain {
    pub fn of(email: &Email) -> Option<Self> {
        Self::parse(email.as_str().rsplit('@').next()?).ok()
    }

    pub fn is_free_mail(&self) -> bool {
        let (name, suffix) = self.0.split_once('.').unwrap_or_default();
        let country =
            ["co.", "com.", "ne."].iter().find_map(|kind| suffix.strip_prefix(kind)).unwrap_or(suffix);
        let has_usual_suffix = country.len() == 2 || ["com", "net"].contains(&suffix);
        FREE_MAIL.split_whitespace().any(|listed| match listed.strip_suffix(".*") {
            Some(provider) => provider == name && has_usual_suffix,
            None => listed == self.0,
        })
    }
}

impl Input for MailDomain {
    fn read(value: &Value) -> Result<Self, FieldError> {
        let text = TextRule::chars(MAX_BYTES).read(value)?.trim();
        let is_label = |label: &str| {
            !label.is_empty() && label.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'-')
        };
        match Host::parse(text.strip_prefix('@').unwrap_or(text)) {
            Ok(Host::Domain(domain))
                if domain.len() <= MAX_BYTES && domain.contains('.') && domain.split('.').all(is_label) =>
            {
                Ok(Self(domain))
            }
            _ => Err(FieldError::other("Enter a domain, such as example.com.")),
        }
    }

    fn schema() -> Value {
        json!({"type": "string", "maxLength": MAX_BYTES, "examples": ["example.com"]})
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_provider_is_known_in_every_country_and_a_business_of_the_same_name_is_not() {
        let is_free_mail = |text| MailDomain::parse(text).unwrap().is_free_mail();
        for free in ["GMail.com", "yahoo.co.jp", "hotmail.com.br", "gmx.net", "web.de", "@qq.com"] {
            assert!(is_free_mail(free), "{free}");
        }
        for own in ["example.com", "live.example.com", "outlook.org", "notgmail.com"] {
            assert!(!is_free_mail(own), "{own}");
        }
    }
}
