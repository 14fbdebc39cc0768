//! What a kind of config resource declares, so that the shared code can list, create, edit and delete it.

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use super::CompanyConfig;
use crate::SourceItem;
use crate::events::{Audited, EventKind};
use crate::id::CompanyId;
use crate::input::{FieldError, ValidationErrors};
use crate::time::Time;

/// One kind of thing that a company's admins set up, such as a department.
pub trait ConfigResource: Serialize + DeserializeOwned + Clone + PartialEq + Send + Sync + 'static {
    /// For messages, such as "issue types".
    const PLURAL: &'static str;
    /// How many a company may have.
    const MAX: usize;
    const STORAGE: Storage<Self>;
    const READERS: Readers;
    const CREATED: EventKind;
    const UPDATED: EventKind;
    const DELETED: EventKind;
    /// The fields whose values stay out of the audit log, because they may hold personal data.
    const REDACTED_FIELDS: &'static [&'static str] = &[];

    fn uuid(&self) -> Uuid;

    /// For [`Storage::OwnItem`]: a text that no two resources of this kind in a company may share, with the
    /// name of its field. Letter case does not count. A resource in the shared item checks this in
    /// [`ConfigInput::apply`].
    fn unique_name(&self) -> Option<(&'static str, &str)> {
        None
    }

    /// For [`Storage::OwnItem`]: further values that only one resource of this kind in a company may have,
    /// each with the name of its field.
    fn unique_values(&self) -> Vec<(&'static str, &str)> {
        Vec::new()
    }

    /// For [`Storage::Shared`]: removes the other resources that mean nothing once this one is deleted.
    fn remove_dependents(&self, _: &mut CompanyConfig) {}

    fn limit_error() -> FieldError {
        FieldError::other(format!("A company may have at most {} {}.", Self::MAX, Self::PLURAL))
    }
}

impl<T: ConfigResource> Audited for T {
    const REDACTED_FIELDS: &[&str] = <T as ConfigResource>::REDACTED_FIELDS;
    const IGNORED_FIELDS: &[&str] = &["id", "created_at"];
}

/// Where the resources of one kind are stored.
pub enum Storage<T> {
    /// Each is an item of its own, whose `type` is this. Only requests that ask for it read it. Use this for
    /// a new kind.
    OwnItem(&'static str),
    /// In a list of the [`CompanyConfig`] item, which is read with tickets. This is only for what it takes to
    /// validate or show a ticket.
    Shared { list: fn(&CompanyConfig) -> &Vec<T>, list_mut: fn(&mut CompanyConfig) -> &mut Vec<T> },
}

/// Who may read the resources of one kind.
#[derive(Debug, Clone, Copy)]
pub enum Readers {
    /// Whoever may create a ticket with the company, signed in or not.
    Anyone,
    Staff,
}

/// The fields of a request that creates or edits a resource.
pub trait ConfigInput: Sync {
    type Resource: ConfigResource;

    /// A new resource, for [`ConfigInput::apply`] to fill in.
    fn blank(&self, now: Time) -> Self::Resource;

    /// Writes the fields that were sent onto `resource`. `config` is there to check references and names
    /// against. It still holds the resource as it was, if that is stored in it.
    fn apply(&self, resource: &mut Self::Resource, config: &CompanyConfig, errors: &mut ValidationErrors);

    /// Whether an agent may make this edit to an existing resource. Any other write takes an admin.
    fn is_edit_for_agents(&self) -> bool {
        false
    }
}

/// The record of a resource that has an item of its own.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct ConfigItem<T> {
    pub company: CompanyId,
    pub version: u64,
    #[serde(skip)]
    pub source: SourceItem,
    pub resource: T,
}
