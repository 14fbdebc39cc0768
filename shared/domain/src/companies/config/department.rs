//! Departments, and what their members may do there.

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::Label;
use crate::id::DepartmentId;
use crate::input::{FieldError, Input, list};
use crate::is_default;
use crate::time::Time;

/// An agent's list reads each of their departments, so this bounds what it costs.
pub const DEPARTMENTS_PER_PERSON: usize = 20;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Department {
    pub id: DepartmentId,
    pub name: Label,
    pub created_at: Time,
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

/// Kept on the person, so that it is read with them on every request and ends when they leave.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Membership {
    pub department: DepartmentId,
    pub role: DepartmentRole,
    /// In place of a member's usual ones.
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
