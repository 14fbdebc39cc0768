//! Creating and editing a custom field.

use uuid::Uuid;

use super::{Choices, Datatype, FieldDefinition, FieldVisibility, UiHints, Validation};
use crate::companies::config::{
    CompanyConfig, ConfigInput, ConfigKey, ConfigResource, Label, Readers, Storage,
};
use crate::events::EventKind;
use crate::id::FieldId;
use crate::input::{Field, FieldError, ValidationErrors};
use crate::time::Time;

#[derive(Default)]
pub struct FieldInput {
    pub key: Field<ConfigKey>,
    pub label: Field<Label>,
    pub datatype: Field<Datatype>,
    pub required: Field<bool>,
    pub visibility: Field<FieldVisibility>,
    pub choices: Field<Choices>,
    pub validation: Field<Option<Validation>>,
    pub ui_hints: Field<Option<UiHints>>,
    pub indexed: Field<bool>,
}

impl ConfigResource for FieldDefinition {
    const PLURAL: &str = "custom fields";
    const MAX: usize = 100;
    const STORAGE: Storage<Self> =
        Storage::Shared { list: |config| &config.fields, list_mut: |config| &mut config.fields };
    const READERS: Readers = Readers::Anyone;
    const CREATED: EventKind = EventKind::FieldCreated;
    const UPDATED: EventKind = EventKind::FieldUpdated;
    const DELETED: EventKind = EventKind::FieldDeleted;

    fn uuid(&self) -> Uuid {
        self.id.uuid()
    }
}

impl ConfigInput for FieldInput {
    type Resource = FieldDefinition;

    fn blank(&self, now: Time) -> FieldDefinition {
        FieldDefinition {
            id: FieldId::generate(),
            key: self.key.get().cloned().unwrap_or_default(),
            label: Label::default(),
            datatype: self.datatype.get().copied().unwrap_or(Datatype::String),
            required: false,
            visibility: FieldVisibility::Public,
            choices: Choices::default(),
            validation: None,
            ui_hints: None,
            indexed: false,
            created_at: now,
        }
    }

    fn apply(&self, field: &mut FieldDefinition, config: &CompanyConfig, errors: &mut ValidationErrors) {
        // The key and the datatype cannot change, because clients and stored values depend on them.
        let immutable_error = || FieldError::other("This cannot be changed. Define another field.");
        if errors.optional(&self.key).is_some_and(|key| key != field.key) {
            errors.add(self.key.name(), immutable_error());
        } else if config.field_named(field.key.as_str()).is_some_and(|other| other.id != field.id) {
            errors.add(self.key.name(), FieldError::Taken);
        }
        if errors.optional(&self.datatype).is_some_and(|datatype| datatype != field.datatype) {
            errors.add(self.datatype.name(), immutable_error());
        }
        errors.apply(&self.label, &mut field.label);
        errors.apply(&self.required, &mut field.required);
        errors.apply(&self.visibility, &mut field.visibility);
        errors.apply(&self.choices, &mut field.choices);
        errors.apply(&self.validation, &mut field.validation);
        errors.apply(&self.ui_hints, &mut field.ui_hints);
        errors.apply(&self.indexed, &mut field.indexed);
        let datatype_is_known = self.datatype.is_absent() || self.datatype.get().is_some();
        if datatype_is_known && errors.check(self.validation.name(), field.check_validation()).is_some() {
            errors.check(self.choices.name(), field.check_choices());
        }
    }
}
