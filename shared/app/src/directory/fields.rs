use deskless_auth::policy::Action;
use deskless_domain::custom_field::{Choices, Datatype, FieldDefinition, UiHints, Validation};
use deskless_domain::directory::{Directory, EntryKey, Label};
use deskless_domain::event::EventKind;
use deskless_domain::id::FieldId;
use deskless_domain::input::{Field, Problem, Problems};
use deskless_domain::time::Time;

use super::{Draft, Kept};

pub struct FieldDraft {
    pub key: Field<EntryKey>,
    pub label: Field<Label>,
    pub datatype: Field<Datatype>,
    pub required: Field<bool>,
    pub choices: Field<Choices>,
    pub validation: Field<Option<Validation>>,
    pub ui_hints: Field<Option<UiHints>>,
    pub indexed: Field<bool>,
}

impl Kept for FieldDefinition {
    const READ: Action = Action::FileTicket;
    const CREATED: EventKind = EventKind::FieldCreated;
    const UPDATED: EventKind = EventKind::FieldUpdated;
    const DELETED: EventKind = EventKind::FieldDeleted;
}

impl Draft for FieldDraft {
    type Entry = FieldDefinition;

    fn start(&self, now: Time) -> FieldDefinition {
        FieldDefinition {
            id: FieldId::generate(),
            key: self.key.get().cloned().unwrap_or_default(),
            label: Label::default(),
            datatype: self.datatype.get().copied().unwrap_or(Datatype::String),
            required: false,
            choices: Choices::default(),
            validation: None,
            ui_hints: None,
            indexed: false,
            created_at: now,
        }
    }

    fn apply(&self, field: &mut FieldDefinition, directory: &Directory, problems: &mut Problems) {
        // Clients and stored values depend on these two.
        let fixed = || Problem::other("This cannot be changed. Define another field.");
        if problems.optional(&self.key).is_some_and(|key| key != field.key) {
            problems.add(self.key.name(), fixed());
        } else if directory.field_named(field.key.as_str()).is_some_and(|holder| holder.id != field.id) {
            problems.add(self.key.name(), Problem::Taken);
        }
        if problems.optional(&self.datatype).is_some_and(|datatype| datatype != field.datatype) {
            problems.add(self.datatype.name(), fixed());
        }
        problems.apply(&self.label, &mut field.label);
        problems.apply(&self.required, &mut field.required);
        problems.apply(&self.choices, &mut field.choices);
        problems.apply(&self.validation, &mut field.validation);
        problems.apply(&self.ui_hints, &mut field.ui_hints);
        problems.apply(&self.indexed, &mut field.indexed);
        let datatype_is_known = self.datatype.is_absent() || self.datatype.get().is_some();
        if datatype_is_known && problems.check(self.validation.name(), field.check_validation()).is_some() {
            problems.check(self.choices.name(), field.check_choices());
        }
    }
}
