use deskless_auth::policy::Action;
use deskless_domain::directory::{Directory, Label};
use deskless_domain::event::EventKind;
use deskless_domain::id::{DepartmentId, SlaPolicyId};
use deskless_domain::input::{Field, Problem, Problems};
use deskless_domain::sla::{BusinessHours, SlaPolicy, Targets};
use deskless_domain::time::Time;

use super::{Draft, Kept};

pub struct SlaPolicyDraft {
    pub name: Field<Label>,
    pub department: Field<Option<DepartmentId>>,
    pub targets: Field<Targets>,
    pub hours: Field<Option<BusinessHours>>,
}

impl Kept for SlaPolicy {
    const READ: Action = Action::WorkTickets;
    const CREATED: EventKind = EventKind::SlaPolicyCreated;
    const UPDATED: EventKind = EventKind::SlaPolicyUpdated;
    const DELETED: EventKind = EventKind::SlaPolicyDeleted;
}

impl Draft for SlaPolicyDraft {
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

    fn apply(&self, policy: &mut SlaPolicy, directory: &Directory, problems: &mut Problems) {
        problems.apply(&self.name, &mut policy.name);
        problems.apply(&self.targets, &mut policy.targets);
        problems.apply(&self.hours, &mut policy.hours);
        problems.apply(&directory.known_department(&self.department), &mut policy.department);
        // One policy for each department and one for the rest, so that which applies is never in doubt.
        if problems.is_empty()
            && directory
                .sla_policies
                .iter()
                .any(|other| other.id != policy.id && other.department == policy.department)
        {
            problems.add(self.department.name(), Problem::Taken);
        }
    }
}
