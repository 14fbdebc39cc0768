//! Collaborators: staff who help with a ticket without being its assignee.

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::Ticket;
use crate::conflict::Conflict;
use crate::id::{CollaboratorId, IdRef, PersonId};
use crate::identity::person::Person;
use crate::input::{FieldError, Input, list};
use crate::keep_last;
use crate::time::Time;

const MAX_COLLABORATORS: usize = 20;
/// A ticket stores only this many of the latest collaborator changes. Its timeline has all of them.
const MAX_ACTIVITY: usize = 20;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Collaborator {
    pub id: CollaboratorId,
    pub person: PersonId,
    pub added_by: PersonId,
    pub created_at: Time,
}

choice! {
    #[schema(as = Movement)]
    ActivityKind { Added = "added", Removed = "removed" }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Activity {
    #[serde(rename = "movement")]
    pub kind: ActivityKind,
    pub person: PersonId,
    /// Who made the change. `None` if the collaborator was removed because they are no longer staff.
    pub actor: Option<PersonId>,
    pub at: Time,
}

/// The complete list of collaborators that a request asks for.
#[derive(Debug, Clone)]
pub struct CollaboratorIds(pub Vec<IdRef>);

impl Input for CollaboratorIds {
    fn read(value: &Value) -> Result<Self, FieldError> {
        list(value, MAX_COLLABORATORS).map(Self)
    }

    fn schema() -> Value {
        json!({"type": "array", "items": IdRef::schema(), "maxItems": MAX_COLLABORATORS})
    }
}

impl Ticket {
    pub fn collaborator(&self, person: impl Into<IdRef>) -> Option<&Collaborator> {
        let reference = person.into();
        self.collaborators.iter().find(|collaborator| reference.matches(collaborator.person))
    }

    /// Checks that `candidate` may become a collaborator, and returns their id. `candidate` is `None` if the
    /// request did not refer to anyone in the ticket's company.
    pub fn check_collaborator(&self, candidate: Option<&Person>) -> Result<PersonId, FieldError> {
        let staff = candidate.filter(|person| person.is_active_staff_of(self.company));
        let person = staff.ok_or(FieldError::other("A collaborator must be active staff of the company."))?;
        let message = if self.department.is_some_and(|department| person.membership(department).is_none()) {
            "A collaborator must be in the ticket's department.".to_owned()
        } else if [self.assignee, self.requester].contains(&Some(person.id)) {
            "The assignee and the requester cannot also be collaborators.".to_owned()
        } else if self.collaborators.len() >= MAX_COLLABORATORS {
            format!("A ticket may have at most {MAX_COLLABORATORS} collaborators.")
        } else {
            return Ok(person.id);
        };
        Err(FieldError::other(message))
    }

    pub fn add_collaborator(
        &mut self,
        person: PersonId,
        by: PersonId,
        now: Time,
    ) -> Result<Collaborator, Conflict> {
        self.require_not_closed()?;
        let collaborator =
            Collaborator { id: CollaboratorId::generate(), person, added_by: by, created_at: now };
        self.collaborators.push(collaborator.clone());
        self.record_activity(Activity { kind: ActivityKind::Added, person, actor: Some(by), at: now });
        Ok(collaborator)
    }

    /// Does nothing if `person` is not a collaborator.
    pub fn remove_collaborator(&mut self, person: PersonId, by: Option<PersonId>, now: Time) {
        if self.collaborator(person).is_some() {
            self.collaborators.retain(|collaborator| collaborator.person != person);
            self.record_activity(Activity { kind: ActivityKind::Removed, person, actor: by, at: now });
        }
    }

    fn record_activity(&mut self, activity: Activity) {
        self.collaborator_activity.push(activity);
        keep_last(&mut self.collaborator_activity, MAX_ACTIVITY);
    }
}
