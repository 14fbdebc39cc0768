//! A company's shared config item, and the config resources that have items of their own.

use deskless_auth::keyring::fingerprint;
use deskless_domain::SourceItem;
use deskless_domain::companies::config::{CompanyConfig, ConfigItem, ConfigResource, Storage};
use deskless_domain::id::{CompanyId, IdRef};
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use super::tenant;
use crate::item::{Claim, ClaimOwner, PrimaryKey};
use crate::{Key, ListQuery, Record};

/// The shared item has its own partition, because it can be large and most requests read both it and the
/// company.
pub(super) fn partition(company_number: u64) -> String {
    format!("{}#DIRECTORY", tenant(company_number))
}

pub fn company_config(company: impl Into<IdRef>) -> Key<CompanyConfig> {
    Key::new(partition(company.into().number()), "DIRECTORY")
}

impl Record for CompanyConfig {
    record!("directory", protected, version);

    fn key(&self) -> Key<Self> {
        company_config(self.company)
    }

    fn tenant(&self) -> Option<CompanyId> {
        Some(self.company)
    }
}

/// The partition of all resources that have their own items, and of their counts.
pub(super) fn resources_partition(company: CompanyId) -> String {
    format!("{}#CONFIG", tenant(company.number()))
}

const fn item_type<T: ConfigResource>() -> &'static str {
    match T::STORAGE {
        Storage::OwnItem(item_type) => item_type,
        Storage::Shared { .. } => "shared",
    }
}

pub fn config_item<T: ConfigResource>(company: CompanyId, id: Uuid) -> Key<ConfigItem<T>> {
    Key::new(resources_partition(company), format!("{}#{id}", item_type::<T>()))
}

/// A company's resources of one kind, oldest first.
pub fn config_items<T: ConfigResource>(company: CompanyId) -> ListQuery<ConfigItem<T>> {
    ListQuery::with_prefix(resources_partition(company), &format!("{}#", item_type::<T>()))
}

/// The name is a user's text, so only its digest is in the key.
pub fn config_item_by_name<T: ConfigResource>(company: CompanyId, name: &str) -> Key<ClaimOwner<Uuid>> {
    let digest = fingerprint(&name.trim().to_lowercase());
    Key::at(PrimaryKey::claim(format!("{}#{}#{digest}", resources_partition(company), item_type::<T>())))
}

/// The claim on one of a resource's `unique_values`.
pub fn config_item_by_value<T: ConfigResource>(
    company: CompanyId,
    field: &str,
    value: &str,
) -> Key<ClaimOwner<Uuid>> {
    let digest = fingerprint(value);
    Key::at(PrimaryKey::claim(format!(
        "{}#{}#{field}#{digest}",
        resources_partition(company),
        item_type::<T>()
    )))
}

impl<T: ConfigResource> Record for ConfigItem<T> {
    record!(item_type::<T>(), protected, version);

    fn key(&self) -> Key<Self> {
        config_item(self.company, self.resource.uuid())
    }

    fn tenant(&self) -> Option<CompanyId> {
        Some(self.company)
    }

    fn claims(&self) -> Vec<Claim> {
        let name = self.resource.unique_name().map(|(_, name)| config_item_by_name::<T>(self.company, name));
        let values = self.resource.unique_values().into_iter();
        let values = values.map(|(field, value)| config_item_by_value::<T>(self.company, field, value));
        name.into_iter()
            .chain(values)
            .map(|key| Claim { key: key.0, owner: Some(self.resource.uuid()) })
            .collect()
    }
}

/// How many resources of one kind a company has. It changes in the transaction that creates or deletes one.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct ConfigCount {
    company: CompanyId,
    version: u64,
    #[serde(skip)]
    source: SourceItem,
    item_type: String,
    pub count: usize,
}

impl ConfigCount {
    pub fn zero<T: ConfigResource>(company: CompanyId) -> Self {
        Self::named(company, item_type::<T>().to_owned())
    }

    pub(super) fn named(company: CompanyId, item_type: String) -> Self {
        Self { company, version: 0, source: SourceItem::default(), item_type, count: 0 }
    }
}

impl Record for ConfigCount {
    record!("config_count", open, version);

    fn key(&self) -> Key<Self> {
        Key::new(resources_partition(self.company), format!("COUNT#{}", self.item_type))
    }

    fn tenant(&self) -> Option<CompanyId> {
        Some(self.company)
    }
}
