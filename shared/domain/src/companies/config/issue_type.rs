//! Issue types: the kinds of request that a company distinguishes.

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
    /// False once the type is retired. Tickets that have a retired type keep it, but no other ticket can get
    /// it.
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
    /// The edit that retires an issue type. Types are never deleted, so that old tickets can still show
    /// theirs.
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

    fn apply(&self, issue_type: &mut IssueType, config: &CompanyConfig, errors: &mut ValidationErrors) {
        errors.apply(&self.key, &mut issue_type.key);
        if config.issue_type_named(issue_type.key.as_str()).is_some_and(|other| other.id != issue_type.id) {
            errors.add(self.key.name(), FieldError::Taken);
        }
        errors.apply(&self.label, &mut issue_type.label);
        errors.apply(&self.active, &mut issue_type.active);
    }
}
