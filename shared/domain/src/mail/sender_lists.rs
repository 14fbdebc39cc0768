//! The senders whom a company has blocked or trusts.
//!
//! A blocked sender's mail is quarantined. A trusted sender's mail becomes a ticket even if it looks automatic.

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use uuid::Uuid;

use crate::companies::config::{CompanyConfig, ConfigInput, ConfigResource, Readers, Storage};
use crate::events::EventKind;
use crate::handle::{EMAIL_MAX, Email, Handle};
use crate::identity::mail_domain::MailDomain;
use crate::input::{Field, FieldError, Input, ValidationErrors};
use crate::time::Time;

/// A domain with more labels is matched by its last ones only.
const MAX_LABELS: usize = 6;

string_type!(
    /// An address, or a domain that stands for every address at it and at its subdomains. It is in lower case.
    #[derive(Default)]
    SenderPattern
);

impl SenderPattern {
    pub fn of_address(address: &Email) -> Self {
        Self(address.normalized())
    }

    /// Every pattern that `address` matches.
    pub fn matching(address: &Email) -> Vec<Self> {
        let domain = MailDomain::of(address).map(String::from).unwrap_or_default();
        let label_starts = domain.rmatch_indices('.').skip(1).map(|(dot, _)| dot + 1).chain([0]);
        let domains = label_starts.take(MAX_LABELS).map(|start| Self(domain[start..].to_owned()));
        [Self::of_address(address)].into_iter().chain(domains).collect()
    }

    pub fn is_address(&self) -> bool {
        self.0.contains('@')
    }
}

impl Input for SenderPattern {
    fn read(value: &Value) -> Result<Self, FieldError> {
        match (Email::read(value), MailDomain::read(value)) {
            (Ok(address), _) => Ok(Self::of_address(&address)),
            (_, Ok(domain)) => Ok(Self(domain.into())),
            (Err(FieldError::Email), _) => {
                Err(FieldError::other("Enter an address, or a domain such as example.com."))
            }
            (Err(error), _) => Err(error),
        }
    }

    fn schema() -> Value {
        json!({"type": "string", "maxLength": EMAIL_MAX, "examples": ["sam@example.com", "example.com"]})
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct ListedSender {
    pub id: Uuid,
    pub address: SenderPattern,
    pub created_at: Time,
}

/// The entries of one of the two lists.
pub trait SenderList: ConfigResource + From<ListedSender> + AsRef<ListedSender> {}

macro_rules! sender_list {
    ($name:ident, $plural:literal, $item_type:literal, $created:ident, $deleted:ident) => {
        #[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
        #[serde(transparent)]
        pub struct $name(ListedSender);

        impl SenderList for $name {}

        impl From<ListedSender> for $name {
            fn from(sender: ListedSender) -> Self {
                Self(sender)
            }
        }

        impl AsRef<ListedSender> for $name {
            fn as_ref(&self) -> &ListedSender {
                &self.0
            }
        }

        impl ConfigResource for $name {
            const PLURAL: &str = $plural;
            const MAX: usize = 2000;
            const STORAGE: Storage<Self> = Storage::OwnItem($item_type);
            const READERS: Readers = Readers::Staff;
            const CREATED: EventKind = EventKind::$created;
            /// An entry is never edited.
            const UPDATED: EventKind = EventKind::$created;
            const DELETED: EventKind = EventKind::$deleted;
            const REDACTED_FIELDS: &[&str] = &["address"];

            fn uuid(&self) -> Uuid {
                self.0.id
            }

            fn unique_name(&self) -> Option<(&'static str, &str)> {
                Some(("address", self.0.address.as_str()))
            }
        }
    };
}

sender_list!(BlockedSender, "blocked senders", "blocked_sender", BlockedSenderCreated, BlockedSenderDeleted);
sender_list!(TrustedSender, "trusted senders", "trusted_sender", TrustedSenderCreated, TrustedSenderDeleted);

/// The request that adds a sender to the list `L`.
pub struct SenderInput<L> {
    address: Field<SenderPattern>,
    list: std::marker::PhantomData<L>,
}

impl<L> SenderInput<L> {
    pub fn new(address: Field<SenderPattern>) -> Self {
        Self { address: address.required(), list: std::marker::PhantomData }
    }
}

impl<L: SenderList> ConfigInput for SenderInput<L> {
    type Resource = L;

    fn blank(&self, now: Time) -> L {
        ListedSender { id: Uuid::now_v7(), address: SenderPattern::default(), created_at: now }.into()
    }

    fn apply(&self, entry: &mut L, _: &CompanyConfig, errors: &mut ValidationErrors) {
        let mut sender = entry.as_ref().clone();
        errors.apply(&self.address, &mut sender.address);
        *entry = sender.into();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_address_matches_itself_its_domain_and_the_domains_above() {
        let patterns = SenderPattern::matching(&Email::parse("Sam@News.Shop.example").unwrap());
        let patterns: Vec<_> = patterns.iter().map(SenderPattern::as_str).collect();
        assert_eq!(patterns, ["sam@news.shop.example", "shop.example", "news.shop.example"]);
    }
}
