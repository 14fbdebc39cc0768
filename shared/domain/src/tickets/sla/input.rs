//! Creating and editing an SLA policy.

use uuid::Uuid;

use super::{BusinessHours, SlaPolicy, Targets};
use crate::companies::config::{CompanyConfig, ConfigInput, ConfigResource, Label, Readers, Storage};
use crate::events::EventKind;
use crate::id::{DepartmentId, SlaPolicyId};
use crate::input::{Field, FieldError, ValidationErrors};
use crate::time::Time;

pub struct SlaPolicyInput {
    pub name: Field<Label>,
    pub department: Field<Option<DepartmentId>>,
    pub targets: Field<Targets>,
    pub hours: Field<Option<BusinessHours>>,
}

impl ConfigResource for SlaPolicy {
    const PLURAL: &str = "SLA policies";
    const MAX: usize = 201;
    const STORAGE: Storage<Self> =
        Storage::Shared { list: |config| &config.sla_policies, list_mut: |config| &mut config.sla_policies };
    const READERS: Readers = Readers::Staff;
    const CREATED: EventKind = EventKind::SlaPolicyCreated;
    const UPDATED: EventKind = EventKind::SlaPolicyUpdated;
    const DELETED: EventKind = EventKind::SlaPolicyDeleted;

    fn uuid(&self) -> Uuid {
        self.id.uuid()
    }
}

impl ConfigInput for SlaPolicyInput {
    type Resource = SlaPolicy;

    fn blank(&self, now: Time) -> SlaPolicy {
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
        // Each department has at most one policy, and there is at most one default, so only one can apply.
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
