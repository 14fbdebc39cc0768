//! A company's config: departments, issue types, custom fields and SLA policies.
//!
//! A *config resource* is one thing that an admin sets up, such as a department. The *shared item*,
//! [`CompanyConfig`], holds the four kinds that are needed to validate or show a ticket, so that one read
//! gets them all. Any other kind has one item for each resource. [`ConfigResource`] declares which way a kind
//! is stored.

pub mod custom_field;
pub mod department;
pub mod issue_type;
mod resource;

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use uuid::Uuid;

use crate::handle::Slug;
use crate::id::{CompanyId, DepartmentId, FieldId, IssueTypeId};
use crate::input::{Field, FieldError, Input};
use crate::text::TextRule;
use crate::tickets::sla::SlaPolicy;
use crate::time::Time;
use crate::{SourceItem, is_default};
use custom_field::FieldDefinition;
use department::Department;
use issue_type::IssueType;

pub use resource::{ConfigInput, ConfigItem, ConfigResource, Readers, Storage};

/// The size limit of the shared item. It is well under DynamoDB's limit, and bounds the cost of reading a
/// ticket.
const MAX_BYTES: usize = 256 * 1024;
const MAX_KEY_CHARS: usize = 64;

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
    /// Whether staff fields were left out of `fields`, for a customer.
    #[serde(skip)]
    pub hides_fields: bool,
}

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
            hides_fields: false,
        }
    }

    /// Returns the part that non-staff may read: what they need to create a ticket and to see their own.
    pub fn for_customers(self) -> Self {
        Self {
            hides_fields: self.hides_fields || !self.fields.iter().all(FieldDefinition::is_public),
            issue_types: self.issue_types,
            fields: self.fields.into_iter().filter(FieldDefinition::is_public).collect(),
            departments: self.departments,
            ..Self::empty(self.company)
        }
    }

    /// The resources of one kind that are in this item.
    pub fn all<T: ConfigResource>(&self) -> &[T] {
        match T::STORAGE {
            Storage::Shared { list, .. } => list(self),
            Storage::OwnItem(_) => &[],
        }
    }

    pub fn find<T: ConfigResource>(&self, id: Uuid) -> Option<&T> {
        self.all::<T>().iter().find(|resource| resource.uuid() == id)
    }

    /// Adds `resource`, or replaces the one with its id.
    pub fn put<T: ConfigResource>(&mut self, resource: T) -> Result<(), FieldError> {
        let Storage::Shared { list_mut, .. } = T::STORAGE else { return Ok(()) };
        let list = list_mut(self);
        match list.iter().position(|other| other.uuid() == resource.uuid()) {
            Some(index) => list[index] = resource,
            None if list.len() >= T::MAX => return Err(T::limit_error()),
            None => list.push(resource),
        }
        if json!(self).to_string().len() > MAX_BYTES {
            return Err(FieldError::other(format!(
                "All that a company sets up may together hold at most {MAX_BYTES} bytes."
            )));
        }
        Ok(())
    }

    /// Removes `resource` and the resources that depend on it.
    pub fn remove<T: ConfigResource>(&mut self, resource: &T) {
        let Storage::Shared { list_mut, .. } = T::STORAGE else { return };
        list_mut(self).retain(|other| other.uuid() != resource.uuid());
        resource.remove_dependents(self);
    }

    pub fn issue_type(&self, id: IssueTypeId) -> Option<&IssueType> {
        self.find(id.uuid())
    }

    /// Finds an issue type by its key or its id.
    pub fn issue_type_named(&self, name: &str) -> Option<&IssueType> {
        self.issue_types.iter().find(|kind| kind.key.matches(name) || kind.id.to_string() == name)
    }

    /// The issue type that a ticket may be given by this name. A retired one may stay if it is the `current` one.
    pub fn usable_issue_type(
        &self,
        name: &str,
        current: Option<IssueTypeId>,
    ) -> Result<IssueTypeId, FieldError> {
        match self.issue_type_named(name) {
            Some(kind) if kind.active || current == Some(kind.id) => Ok(kind.id),
            Some(_) => Err(FieldError::other("This issue type is retired.")),
            None => Err(FieldError::no_such("issue type")),
        }
    }

    /// By the hours of the department's SLA policy, or else of the default one. Without either, all hours count.
    pub fn is_in_business_hours(&self, department: Option<DepartmentId>, now: Time) -> bool {
        let policy_of = |department| self.sla_policies.iter().find(|policy| policy.department == department);
        let hours =
            policy_of(department).or_else(|| policy_of(None)).and_then(|policy| policy.hours.as_ref());
        hours.is_none_or(|hours| hours.is_open(now))
    }

    /// Returns `id`, unless that department has been deleted.
    pub fn existing_department(&self, id: Option<DepartmentId>) -> Option<DepartmentId> {
        id.filter(|id| self.find::<Department>(id.uuid()).is_some())
    }

    pub fn check_department(&self, field: &Field<Option<DepartmentId>>) -> Field<Option<DepartmentId>> {
        field.clone().and_then(|id| {
            (self.existing_department(id) == id)
                .then_some(id)
                .ok_or_else(|| FieldError::no_such("department"))
        })
    }

    pub fn field(&self, id: FieldId) -> Option<&FieldDefinition> {
        self.find(id.uuid())
    }

    pub fn field_named(&self, key: &str) -> Option<&FieldDefinition> {
        self.fields.iter().find(|field| field.key.matches(key))
    }
}

text!(
    #[derive(Default)]
    Label,
    TextRule::chars(255)
);

string_type!(
    /// The name by which API clients refer to an issue type or a custom field. It is case-insensitive.
    #[derive(Default)]
    ConfigKey
);

impl Label {
    /// Compares two labels, ignoring case and surrounding spaces.
    pub fn matches(&self, other: &Self) -> bool {
        self.0.trim().to_lowercase() == other.0.trim().to_lowercase()
    }
}

impl ConfigKey {
    /// Derives a key from a label. For example, "Lost parcel" becomes `lost_parcel`.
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
        match TextRule::chars(MAX_KEY_CHARS).read(value)?.trim() {
            key if key.bytes().all(|c| c.is_ascii_alphanumeric() || c == b'_' || c == b'-') => {
                Ok(Self(key.to_owned()))
            }
            _ => {
                Err(FieldError::other("A key may hold only ASCII letters, numbers, hyphens and underscores."))
            }
        }
    }

    fn schema() -> Value {
        json!({"type": "string", "pattern": "^[-a-zA-Z0-9_]+$", "maxLength": MAX_KEY_CHARS, "examples": ["order_number"]})
    }
}
