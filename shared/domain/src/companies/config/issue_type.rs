//! Issue types: the kinds of request that a company tells apart.

use serde::{Deserialize, Serialize};
use uuid::Uuid;

use super::{CompanyConfig, ConfigInput, ConfigKey, ConfigResource, Label, Readers, Storage};
use crate::events::EventKind;
use crate::id::IssueTypeId;
use crate::input::{Field, FieldError, ValidationErrors};
use crate::time::Time;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct IssueType {
    pub id: IssueTypeId,
    pub key: ConfigKey,
    pub label: Label,
    /// A retired type stays on the tickets that have it, and is given to no others.
    pub active: bool,
    pub created_at: Time,
}

#[derive(Default)]
pub struct IssueTypeInput {
    pub key: Field<ConfigKey>,
    pub label: Field<Label>,
    pub active: Field<bool>,
}

impl IssueTypeInput {
    /// An issue type is retired and never deleted, so that it stays readable on old tickets.
    pub fn retirement() -> Self {
        Self { active: Field::given("active", false), ..Self::default() }
    }
}

impl ConfigResource for IssueType {
    const PLURAL: &str = "issue types";
    const MAX: usize = 500;
    const STORAGE: Storage<Self> =
        Storage::Shared { list: |config| &config.issue_types, list_mut: |config| &mut config.issue_types };
    const READERS: Readers = Readers::Anyone;
    const CREATED: EventKind = EventKind::IssueTypeCreated;
    const UPDATED: EventKind = EventKind::IssueTypeUpdated;
    const DELETED: EventKind = EventKind::IssueTypeUpdated;

    fn uuid(&self) -> Uuid {
        self.id.uuid()
    }
}

impl ConfigInput for IssueTypeInput {
    type Resource = IssueType;

    fn blank(&self, now: Time) -> IssueType {
        IssueType {
            id: IssueTypeId::generate(),
            key: ConfigKey::default(),
            label: Label::default(),
            active: true,
            created_at: now,
        }
    }

    fn apply(&self, kind: &mut IssueType, config: &CompanyConfig, errors: &mut ValidationErrors) {
        errors.apply(&self.key, &mut kind.key);
        if config.issue_type_named(kind.key.as_str()).is_some_and(|holder| holder.id != kind.id) {
            errors.add(self.key.name(), FieldError::Taken);
        }
        errors.apply(&self.label, &mut kind.label);
        errors.apply(&self.active, &mut kind.active);
    }
}
