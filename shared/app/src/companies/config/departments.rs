use deskless_auth::policy::Action;
use deskless_domain::companies::config::department::Department;
use deskless_domain::companies::config::{CompanyConfig, Label};
use deskless_domain::events::EventKind;
use deskless_domain::id::DepartmentId;
use deskless_domain::input::{Field, FieldError, ValidationErrors};
use deskless_domain::time::Time;

use super::{ConfigInput, ConfigResource};

pub struct DepartmentInput {
    pub name: Field<Label>,
}

impl ConfigResource for Department {
    const READ: Action = Action::WorkTickets;
    const CREATED: EventKind = EventKind::DepartmentCreated;
    const UPDATED: EventKind = EventKind::DepartmentUpdated;
    const DELETED: EventKind = EventKind::DepartmentDeleted;

    fn remove_dependents(&self, config: &mut CompanyConfig) {
        config.sla_policies.retain(|policy| policy.department != Some(self.id));
    }
}

impl ConfigInput for DepartmentInput {
    type Entry = Department;

    fn start(&self, now: Time) -> Department {
        Department { id: DepartmentId::generate(), name: Label::default(), created_at: now }
    }

    fn apply(&self, department: &mut Department, config: &CompanyConfig, errors: &mut ValidationErrors) {
        errors.apply(&self.name, &mut department.name);
        if config
            .departments
            .iter()
            .any(|other| other.id != department.id && other.name.matches(&department.name))
        {
            errors.add(self.name.name(), FieldError::Taken);
        }
    }
}
