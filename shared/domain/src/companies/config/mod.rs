//! What a company has set up for its tickets. It is one record, so that a ticket is always judged
//! and shown with a single further read.

pub mod custom_field;
pub mod department;

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use uuid::Uuid;

use crate::events::Audited;
use crate::handle::Slug;
use crate::id::{CompanyId, DepartmentId, FieldId, IssueTypeId};
use crate::input::{Field, FieldError, Input};
use crate::text::TextRule;
use crate::tickets::sla::SlaPolicy;
use crate::time::Time;
use crate::{SourceItem, is_default};
use custom_field::FieldDefinition;
use department::Department;

/// Well under an item's limit, and a bound on what each read of a ticket costs.
const MAX_BYTES: usize = 256 * 1024;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct CompanyConfig {
    pub company: CompanyId,
    /// Zero until something is set up.
    pub version: u64,
    #[serde(skip)]
    pub source: SourceItem,
    #[serde(default, skip_serializing_if = "is_default")]
    pub issue_types: Vec<IssueType>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub fields: Vec<FieldDefinition>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub departments: Vec<Department>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub sla_policies: Vec<SlaPolicy>,
}

/// One of the kinds of thing that a directory lists.
pub trait ConfigEntry: Audited + Clone + PartialEq + Send + Sync {
    /// In the plural, for messages.
    const NAME: &'static str;
    const MAX: usize;

    fn uuid(&self) -> Uuid;
    fn all(config: &CompanyConfig) -> &Vec<Self>;
    fn all_mut(config: &mut CompanyConfig) -> &mut Vec<Self>;
}

macro_rules! entry {
    ($type:ty, $list:ident, $name:literal, $max:literal) => {
        impl ConfigEntry for $type {
            const NAME: &'static str = $name;
            const MAX: usize = $max;

            fn uuid(&self) -> Uuid {
                self.id.uuid()
            }

            fn all(directory: &CompanyConfig) -> &Vec<Self> {
                &directory.$list
            }

            fn all_mut(directory: &mut CompanyConfig) -> &mut Vec<Self> {
                &mut directory.$list
            }
        }

        impl Audited for $type {
            const IGNORED_FIELDS: &[&str] = &["id", "created_at"];
        }
    };
}

entry!(IssueType, issue_types, "issue types", 500);
entry!(FieldDefinition, fields, "custom fields", 100);
entry!(Department, departments, "departments", 200);
entry!(SlaPolicy, sla_policies, "SLA policies", 201);

impl CompanyConfig {
    pub fn empty(company: CompanyId) -> Self {
        Self {
            company,
            version: 0,
            source: SourceItem::default(),
            issue_types: Vec::new(),
            fields: Vec::new(),
            departments: Vec::new(),
            sla_policies: Vec::new(),
        }
    }

    pub fn find<T: ConfigEntry>(&self, id: Uuid) -> Option<&T> {
        T::all(self).iter().find(|entry| entry.uuid() == id)
    }

    /// Adds `entry`, or replaces the one with its id.
    pub fn put<T: ConfigEntry>(&mut self, entry: T) -> Result<(), FieldError> {
        let entries = T::all_mut(self);
        match entries.iter().position(|other| other.uuid() == entry.uuid()) {
            Some(place) => entries[place] = entry,
            None if entries.len() >= T::MAX => {
                return Err(FieldError::other(format!("A company may have at most {} {}.", T::MAX, T::NAME)));
            }
            None => entries.push(entry),
        }
        if json!(self).to_string().len() > MAX_BYTES {
            return Err(FieldError::other(format!(
                "All that a company sets up may together hold at most {MAX_BYTES} bytes."
            )));
        }
        Ok(())
    }

    pub fn issue_type(&self, id: IssueTypeId) -> Option<&IssueType> {
        self.find(id.uuid())
    }

    /// By key or by id.
    pub fn issue_type_named(&self, name: &str) -> Option<&IssueType> {
        self.issue_types.iter().find(|kind| kind.key.matches(name) || kind.id.to_string() == name)
    }

    /// `id`, unless that department has been deleted.
    pub fn existing_department(&self, id: Option<DepartmentId>) -> Option<DepartmentId> {
        id.filter(|id| self.find::<Department>(id.uuid()).is_some())
    }

    pub fn check_department(&self, field: &Field<Option<DepartmentId>>) -> Field<Option<DepartmentId>> {
        field.clone().and_then(|id| {
            (self.existing_department(id) == id)
                .then_some(id)
                .ok_or(FieldError::other("There is no such department."))
        })
    }

    pub fn field(&self, id: FieldId) -> Option<&FieldDefinition> {
        self.find(id.uuid())
    }

    pub fn field_named(&self, key: &str) -> Option<&FieldDefinition> {
        self.fields.iter().find(|field| field.key.matches(key))
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct IssueType {
    pub id: IssueTypeId,
    pub key: ConfigKey,
    pub label: Label,
    /// A retired type stays on the tickets that have it, and is given to no others.
    pub active: bool,
    pub created_at: Time,
}

text!(
    #[derive(Default)]
    Label,
    TextRule::chars(255)
);

string_type!(
    /// What programs call an entry by. It matches whatever its letter case.
    #[derive(Default)]
    ConfigKey
);

impl Label {
    /// Whatever the letter case and outer spaces.
    pub fn matches(&self, other: &Self) -> bool {
        self.0.trim().to_lowercase() == other.0.trim().to_lowercase()
    }
}

impl ConfigKey {
    /// "Lost parcel" as `lost_parcel`.
    pub fn from_words(words: &str) -> Self {
        let [derived, _] = Slug::candidates(words);
        Self(derived.as_str().replace('-', "_"))
    }

    pub fn matches(&self, other: &str) -> bool {
        self.0.eq_ignore_ascii_case(other)
    }
}

impl Input for ConfigKey {
    fn read(value: &Value) -> Result<Self, FieldError> {
        match TextRule::chars(64).read(value)?.trim() {
            key if key.bytes().all(|c| c.is_ascii_alphanumeric() || c == b'_' || c == b'-') => {
                Ok(Self(key.to_owned()))
            }
            _ => {
                Err(FieldError::other("A key may hold only ASCII letters, numbers, hyphens and underscores."))
            }
        }
    }

    fn schema() -> Value {
        json!({"type": "string", "pattern": "^[-a-zA-Z0-9_]+$", "maxLength": 64, "examples": ["order_number"]})
    }
}
