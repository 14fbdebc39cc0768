use deskless_auth::policy::Action;
use deskless_domain::companies::config::{CompanyConfig, Label};
use deskless_domain::events::EventKind;
use deskless_domain::id::{DepartmentId, SlaPolicyId};
use deskless_domain::input::{Field, FieldError, ValidationErrors};
use deskless_domain::tickets::sla::{BusinessHours, SlaPolicy, Targets};
use deskless_domain::time::Time;

use super::{ConfigInput, ConfigResource};

pub struct SlaPolicyInput {
    pub name: Field<Label>,
    pub department: Field<Option<DepartmentId>>,
    pub targets: Field<Targets>,
    pub hours: Field<Option<BusinessHours>>,
}

impl ConfigResource for SlaPolicy {
    const READ: Action = Action::WorkTickets;
    const CREATED: EventKind = EventKind::SlaPolicyCreated;
    const UPDATED: EventKind = EventKind::SlaPolicyUpdated;
    const DELETED: EventKind = EventKind::SlaPolicyDeleted;
}

impl ConfigInput for SlaPolicyInput {
    type Entry = SlaPolicy;

    fn start(&self, now: Time) -> SlaPolicy {
        SlaPolicy {
            id: SlaPolicyId::generate(),
            name: Label::default(),
            department: None,
            targets: Targets::default(),
            hours: None,
            created_at: now,
        }
    }

    fn apply(&self, policy: &mut SlaPolicy, config: &CompanyConfig, errors: &mut ValidationErrors) {
        errors.apply(&self.name, &mut policy.name);
        errors.apply(&self.targets, &mut policy.targets);
        errors.apply(&self.hours, &mut policy.hours);
        errors.apply(&config.check_department(&self.department), &mut policy.department);
        // One policy for each department and one for the rest, so that which applies is never in doubt.
        if errors.is_empty()
            && config
                .sla_policies
                .iter()
                .any(|other| other.id != policy.id && other.department == policy.department)
        {
            errors.add(self.department.name(), FieldError::Taken);
        }
    }
}
