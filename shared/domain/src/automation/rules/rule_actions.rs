//! What a rule does: the actions that a macro has too, and a reply, a note and a notification.

use std::fmt;

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};

use crate::automation::actions::{Actions, ActionsInput};
use crate::automation::template::Template;
use crate::automation::{AutomationContext, Reference};
use crate::companies::config::CompanyConfig;
use crate::id::IdRef;
use crate::input::{FieldError, Input, ValidationErrors, list};
use crate::is_default;
use crate::tickets::Status;
use crate::tickets::conversation::Visibility;

const MAX_NOTIFY_TARGETS: usize = 20;

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct RuleActions {
    #[serde(flatten)]
    pub changes: Actions,
    #[serde(default, skip_serializing_if = "is_default")]
    pub reply: Option<Template>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub note: Option<Template>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub notify: Vec<NotifyTarget>,
}

choice! {
    NotifyGroup {
        Assignee = "assignee",
        /// The members of the ticket's department.
        Department = "department",
        DepartmentHeads = "department_heads",
        Admins = "admins",
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub enum NotifyTarget {
    Group(NotifyGroup),
    Person(IdRef),
}

impl Input for NotifyTarget {
    fn read(value: &Value) -> Result<Self, FieldError> {
        let target =
            NotifyGroup::read(value).map(Self::Group).or_else(|_| IdRef::read(value).map(Self::Person));
        target.map_err(|_| {
            FieldError::other(
                "Enter a person's id, `assignee`, `department`, `department_heads` or `admins`.",
            )
        })
    }

    fn schema() -> Value {
        json!({"anyOf": [NotifyGroup::schema(), IdRef::schema()]})
    }
}

impl fmt::Display for NotifyTarget {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Group(group) => group.fmt(f),
            Self::Person(person) => person.fmt(f),
        }
    }
}

impl From<NotifyTarget> for String {
    fn from(target: NotifyTarget) -> Self {
        target.to_string()
    }
}

impl TryFrom<String> for NotifyTarget {
    type Error = FieldError;

    fn try_from(text: String) -> Result<Self, FieldError> {
        Self::parse(&text)
    }
}

/// One target, or a list of them.
#[derive(Clone)]
struct NotifyTargets(Vec<NotifyTarget>);

impl Input for NotifyTargets {
    fn read(value: &Value) -> Result<Self, FieldError> {
        match value {
            Value::Array(_) => list(value, MAX_NOTIFY_TARGETS).map(Self),
            one => NotifyTarget::read(one).map(|target| Self(vec![target])),
        }
    }

    fn schema() -> Value {
        let several =
            json!({"type": "array", "items": NotifyTarget::schema(), "maxItems": MAX_NOTIFY_TARGETS});
        json!({"anyOf": [several, NotifyTarget::schema()]})
    }
}

/// A request's actions for a rule, before they are read one by one.
#[derive(Debug, Clone)]
pub struct RuleActionsInput(pub Map<String, Value>);

impl Input for RuleActionsInput {
    fn read(value: &Value) -> Result<Self, FieldError> {
        Map::read(value).map(Self)
    }

    fn schema() -> Value {
        let mut schema = ActionsInput::schema();
        schema["properties"]["reply"] = Template::schema();
        schema["properties"]["note"] = Template::schema();
        schema["properties"]["notify"] = NotifyTargets::schema();
        schema
    }
}

impl RuleActionsInput {
    pub fn finish(self, errors: &mut ValidationErrors) -> RuleActions {
        let mut input = ActionsInput(self.0);
        let mut message =
            |path| errors.optional(&input.take::<Template>(path)).filter(|text| !text.is_blank());
        let (reply, note) = (message("actions.reply"), message("actions.note"));
        let notify = errors.optional(&input.take::<NotifyTargets>("actions.notify"));
        let notify = notify.map(|targets| targets.0).unwrap_or_default();
        RuleActions { changes: input.finish(errors), reply, note, notify }
    }
}

impl RuleActions {
    pub fn is_empty(&self) -> bool {
        is_default(self)
    }

    /// Whether applying them can send an email, to a customer or to staff.
    pub fn may_send_mail(&self) -> bool {
        let changes = &self.changes;
        let changes_cause_mail =
            changes.assignee.is_some() || changes.status.is_some_and(Status::is_finished);
        self.reply.is_some() || !self.notify.is_empty() || changes_cause_mail
    }

    /// Adds an error for each placeholder that is unknown, and for a staff field in the reply.
    pub(super) fn check_placeholders(&self, config: &CompanyConfig, errors: &mut ValidationErrors) {
        for (path, template, visibility) in self.messages() {
            template.errors(config, visibility).into_iter().for_each(|error| errors.add(path, error));
        }
    }

    pub(super) fn references(&self) -> impl Iterator<Item = Reference> {
        self.changes.references().chain(self.notified_people().map(Reference::Person))
    }

    pub(super) fn check(&self, context: &AutomationContext, errors: &mut ValidationErrors) {
        self.changes.check(context, errors);
        for person in self.notified_people() {
            errors.check("actions.notify", context.active_staff(person));
        }
        for (path, ..) in self.messages().filter(|(_, text, _)| text.names_missing_field(&context.config)) {
            errors.add(path, FieldError::other("A placeholder names a field that does not exist."));
        }
    }

    /// The reply and the note, each with its path in a request.
    pub(super) fn messages(&self) -> impl Iterator<Item = (&'static str, &Template, Visibility)> {
        let reply = self.reply.iter().map(|text| ("actions.reply", text, Visibility::Public));
        reply.chain(self.note.iter().map(|text| ("actions.note", text, Visibility::Internal)))
    }

    fn notified_people(&self) -> impl Iterator<Item = IdRef> {
        self.notify.iter().filter_map(|target| match target {
            NotifyTarget::Person(person) => Some(*person),
            NotifyTarget::Group(_) => None,
        })
    }
}
