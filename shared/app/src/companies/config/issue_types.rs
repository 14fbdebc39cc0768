use deskless_auth::policy::Action;
use deskless_domain::companies::config::{CompanyConfig, ConfigKey, IssueType, Label};
use deskless_domain::events::EventKind;
use deskless_domain::handle::Slug;
use deskless_domain::id::IssueTypeId;
use deskless_domain::input::{Field, FieldError, ValidationErrors};
use deskless_domain::time::Time;
use uuid::Uuid;

use super::{ConfigInput, ConfigResource, ConfigView};
use crate::{RequestContext, Result};

#[derive(Default)]
pub struct IssueTypeInput {
    pub key: Field<ConfigKey>,
    pub label: Field<Label>,
    pub active: Field<bool>,
}

/// An issue type is never deleted, so that it stays readable on old tickets.
pub async fn retire(
    context: &RequestContext,
    company: &Field<Slug>,
    id: Uuid,
) -> Result<ConfigView<IssueType>> {
    super::edit(
        context,
        company,
        id,
        &IssueTypeInput { active: Field::given("active", false), ..IssueTypeInput::default() },
    )
    .await
}

impl ConfigResource for IssueType {
    const READ: Action = Action::CreateTicket;
    const CREATED: EventKind = EventKind::IssueTypeCreated;
    const UPDATED: EventKind = EventKind::IssueTypeUpdated;
    const DELETED: EventKind = EventKind::IssueTypeUpdated;
}

impl ConfigInput for IssueTypeInput {
    type Entry = IssueType;

    fn start(&self, now: Time) -> IssueType {
        IssueType {
            id: IssueTypeId::generate(),
            key: ConfigKey::default(),
            label: Label::default(),
            active: true,
            created_at: now,
        }
    }

    fn apply(&self, kind: &mut IssueType, config: &CompanyConfig, errors: &mut ValidationErrors) {
        errors.apply(&self.key, &mut kind.key);
        if config.issue_type_named(kind.key.as_str()).is_some_and(|holder| holder.id != kind.id) {
            errors.add(self.key.name(), FieldError::Taken);
        }
        errors.apply(&self.label, &mut kind.label);
        errors.apply(&self.active, &mut kind.active);
    }
}
