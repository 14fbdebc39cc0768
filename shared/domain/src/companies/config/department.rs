//! Departments, and what their members may do there.

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use uuid::Uuid;

use super::{CompanyConfig, ConfigInput, ConfigResource, Label, Readers, Storage};
use crate::automation::assignment::{AutoAssign, MaxOpenTickets};
use crate::events::EventKind;
use crate::id::DepartmentId;
use crate::input::{Field, FieldError, Input, ValidationErrors, list};
use crate::is_default;
use crate::time::Time;

/// An agent's ticket list queries each of their departments, so this limit bounds its cost.
pub const DEPARTMENTS_PER_PERSON: usize = 20;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Department {
    pub id: DepartmentId,
    pub name: Label,
    #[serde(default, skip_serializing_if = "is_default")]
    pub auto_assign: AutoAssign,
    #[serde(default, skip_serializing_if = "is_default")]
    pub max_open_tickets: Option<MaxOpenTickets>,
    pub created_at: Time,
}

impl Department {
    pub fn new(name: Label, now: Time) -> Self {
        Self {
            id: DepartmentId::generate(),
            name,
            auto_assign: AutoAssign::Off,
            max_open_tickets: None,
            created_at: now,
        }
    }
}

choice! {
    #[derive(Default)]
    DepartmentRole { #[default] Member = "member", Head = "head" }
}

choice! {
    Permission {
        View = "department.tickets.collaborators.view",
        Manage = "department.tickets.collaborators.manage",
        AddSelf = "department.tickets.collaborators.add_self",
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Permissions(Vec<Permission>);

impl Input for Permissions {
    fn read(value: &Value) -> Result<Self, FieldError> {
        let given: Vec<Permission> = list(value, 10)?;
        Ok(Self(Permission::ALL.iter().copied().filter(|permission| given.contains(permission)).collect()))
    }

    fn schema() -> Value {
        json!({"type": "array", "items": Permission::schema()})
    }
}

/// A person's membership of one department. It is stored on the person, so every request reads it with them,
/// and it ends when they leave the company.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Membership {
    pub department: DepartmentId,
    pub role: DepartmentRole,
    /// Overrides a member's default permissions, which are `View` and `AddSelf`.
    #[serde(default, skip_serializing_if = "is_default")]
    pub permissions: Option<Permissions>,
}

impl Membership {
    pub fn granted(&self) -> &[Permission] {
        match (self.role, &self.permissions) {
            (DepartmentRole::Head, _) => Permission::ALL,
            (DepartmentRole::Member, Some(own)) => &own.0,
            (DepartmentRole::Member, None) => &[Permission::View, Permission::AddSelf],
        }
    }
}

pub struct DepartmentInput {
    pub name: Field<Label>,
    pub auto_assign: Field<AutoAssign>,
    pub max_open_tickets: Field<Option<MaxOpenTickets>>,
}

impl ConfigResource for Department {
    const PLURAL: &str = "departments";
    const MAX: usize = 200;
    const STORAGE: Storage<Self> =
        Storage::Shared { list: |config| &config.departments, list_mut: |config| &mut config.departments };
    const READERS: Readers = Readers::Staff;
    const CREATED: EventKind = EventKind::DepartmentCreated;
    const UPDATED: EventKind = EventKind::DepartmentUpdated;
    const DELETED: EventKind = EventKind::DepartmentDeleted;

    fn uuid(&self) -> Uuid {
        self.id.uuid()
    }

    fn remove_dependents(&self, config: &mut CompanyConfig) {
        config.sla_policies.retain(|policy| policy.department != Some(self.id));
    }
}

impl ConfigInput for DepartmentInput {
    type Resource = Department;

    fn blank(&self, now: Time) -> Department {
        Department::new(Label::default(), now)
    }

    fn apply(&self, department: &mut Department, config: &CompanyConfig, errors: &mut ValidationErrors) {
        errors.apply(&self.name, &mut department.name);
        errors.apply(&self.auto_assign, &mut department.auto_assign);
        errors.apply(&self.max_open_tickets, &mut department.max_open_tickets);
        if config
            .departments
            .iter()
            .any(|other| other.id != department.id && other.name.matches(&department.name))
        {
            errors.add(self.name.name(), FieldError::Taken);
        }
    }
}
