//! Actions: the changes to a ticket that a macro or a rule makes. They are stored as they are sent.

use std::fmt;

use serde::{Deserialize, Deserializer, Serialize};
use serde_json::{Map, Value, json};

use super::{AutomationContext, Reference};
use crate::companies::config::custom_field::CustomValues;
use crate::handle::Handle;
use crate::id::{DepartmentId, IdRef};
use crate::input::{Field, FieldError, Input, ValidationErrors};
use crate::is_default;
use crate::text::shorten;
use crate::tickets::{Priority, Status, Tag, Tags, WaitingOn};

/// For the fields that are an `Option` of an `Option`, `Some(None)` clears the ticket's value.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Actions {
    #[serde(default, skip_serializing_if = "is_default")]
    pub status: Option<Status>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub priority: Option<Priority>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub assignee: Option<PersonChoice>,
    #[serde(default, skip_serializing_if = "is_default", deserialize_with = "present")]
    pub department_id: Option<Option<DepartmentId>>,
    /// A key or an id.
    #[serde(default, skip_serializing_if = "is_default", deserialize_with = "present")]
    pub issue_type: Option<Option<String>>,
    /// By key.
    #[serde(default, skip_serializing_if = "is_default")]
    pub custom_fields: Map<String, Value>,
    #[serde(default, skip_serializing_if = "is_default", deserialize_with = "present")]
    pub waiting_on: Option<Option<WaitingOn>>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub add_tags: Vec<Tag>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub remove_tags: Vec<Tag>,
}

/// Tells an attribute that is null from one that is missing.
fn present<'de, T: Deserialize<'de>, D: Deserializer<'de>>(deserializer: D) -> Result<Option<T>, D::Error> {
    T::deserialize(deserializer).map(Some)
}

/// A person's id, or the word `me` or `none`.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub enum PersonChoice {
    Me,
    Nobody,
    Person(IdRef),
}

impl Input for PersonChoice {
    fn read(value: &Value) -> Result<Self, FieldError> {
        match value.as_str() {
            Some("me") => Ok(Self::Me),
            Some("none") => Ok(Self::Nobody),
            _ => IdRef::read(value)
                .map(Self::Person)
                .map_err(|_| FieldError::other("Enter a person's id, `me` or `none`.")),
        }
    }

    fn schema() -> Value {
        json!({"anyOf": [IdRef::schema(), {"type": "string", "enum": ["me", "none"]}]})
    }
}

impl fmt::Display for PersonChoice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Me => f.write_str("me"),
            Self::Nobody => f.write_str("none"),
            Self::Person(person) => person.fmt(f),
        }
    }
}

impl From<PersonChoice> for String {
    fn from(choice: PersonChoice) -> Self {
        choice.to_string()
    }
}

impl TryFrom<String> for PersonChoice {
    type Error = FieldError;

    fn try_from(text: String) -> Result<Self, FieldError> {
        Self::parse(&text)
    }
}

/// A request's actions, before they are read one by one.
#[derive(Debug, Clone, Default)]
pub struct ActionsInput(pub Map<String, Value>);

impl Input for ActionsInput {
    fn read(value: &Value) -> Result<Self, FieldError> {
        Map::read(value).map(Self)
    }

    fn schema() -> Value {
        json!({"type": "object", "additionalProperties": false, "properties": {
            "status": Status::schema(),
            "priority": Priority::schema(),
            "assignee": Option::<PersonChoice>::schema(),
            "department_id": Option::<DepartmentId>::schema(),
            "issue_type": Option::<String>::schema(),
            "custom_fields": Map::schema(),
            "waiting_on": Option::<WaitingOn>::schema(),
            "add_tags": Tags::schema(),
            "remove_tags": Tags::schema(),
        }})
    }
}

impl ActionsInput {
    /// Removes one action. `path` is `actions.` followed by its name.
    pub(super) fn take<T: Input>(&mut self, path: &'static str) -> Field<T> {
        Field::read(path, self.0.remove(path.trim_start_matches("actions.")).as_ref())
    }

    /// Reads the actions that have not been taken. An unknown one is an error.
    pub fn finish(mut self, errors: &mut ValidationErrors) -> Actions {
        let assignee = errors.optional(&self.take::<Option<PersonChoice>>("actions.assignee"));
        let actions = Actions {
            status: errors.optional(&self.take("actions.status")),
            priority: errors.optional(&self.take("actions.priority")),
            assignee: assignee.map(|choice| choice.unwrap_or(PersonChoice::Nobody)),
            department_id: errors.optional(&self.take("actions.department_id")),
            issue_type: errors.optional(&self.take("actions.issue_type")),
            custom_fields: errors.optional(&self.take("actions.custom_fields")).unwrap_or_default(),
            waiting_on: errors.optional(&self.take("actions.waiting_on")),
            add_tags: errors
                .optional(&self.take::<Tags>("actions.add_tags"))
                .map(Vec::from)
                .unwrap_or_default(),
            remove_tags: errors
                .optional(&self.take::<Tags>("actions.remove_tags"))
                .map(Vec::from)
                .unwrap_or_default(),
        };
        for name in self.0.keys() {
            errors.add(&format!("actions.{}", shorten(name, 40)), FieldError::no_such("action"));
        }
        if actions.status.is_some_and(Status::is_finished) && actions.waiting_on.flatten().is_some() {
            errors.add("actions.waiting_on", FieldError::other("A resolved or closed ticket cannot wait."));
        }
        actions
    }
}

impl Actions {
    pub fn is_empty(&self) -> bool {
        is_default(self)
    }

    /// Combines these actions with `later`. Where both set a field, `later` wins.
    pub fn followed_by(mut self, later: Self) -> Self {
        self.custom_fields.extend(later.custom_fields);
        let is_in = |tags: &[Tag], tag: &Tag| tags.iter().any(|other| other.matches(tag));
        self.add_tags.retain(|tag| !is_in(&later.remove_tags, tag) && !is_in(&later.add_tags, tag));
        self.remove_tags.retain(|tag| !is_in(&later.remove_tags, tag));
        // A finished ticket cannot wait, so a later status or wait cancels an earlier one that conflicts.
        self.waiting_on.take_if(|_| later.status.is_some_and(Status::is_finished));
        self.status.take_if(|status| status.is_finished() && later.waiting_on.flatten().is_some());
        Self {
            status: later.status.or(self.status),
            priority: later.priority.or(self.priority),
            assignee: later.assignee.or(self.assignee),
            department_id: later.department_id.or(self.department_id),
            issue_type: later.issue_type.or(self.issue_type),
            custom_fields: self.custom_fields,
            waiting_on: later.waiting_on.or(self.waiting_on),
            add_tags: [self.add_tags, later.add_tags].concat(),
            remove_tags: [self.remove_tags, later.remove_tags].concat(),
        }
    }

    pub fn references(&self) -> impl Iterator<Item = Reference> {
        self.named_assignee().map(Reference::Person).into_iter()
    }

    /// Adds an error for each action that names something which the company does not have.
    pub fn check(&self, context: &AutomationContext, errors: &mut ValidationErrors) {
        let config = &context.config;
        if let Some(named) = self.named_assignee() {
            errors.check("actions.assignee", context.active_staff(named));
        }
        if let Some(department) = self.department_id {
            errors.optional(&config.check_department(&Field::given("actions.department_id", department)));
        }
        if let Some(Some(name)) = &self.issue_type {
            errors.check("actions.issue_type", config.usable_issue_type(name, None));
        }
        config.apply_values("actions.custom_fields", &self.custom_fields, &mut CustomValues::new(), errors);
    }

    fn named_assignee(&self) -> Option<IdRef> {
        if let Some(PersonChoice::Person(named)) = self.assignee { Some(named) } else { None }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_later_removal_cancels_an_earlier_tag_in_any_letter_case() {
        let tags = |name| vec![Tag::parse(name).unwrap()];
        let add = Actions { add_tags: tags("VIP"), ..Actions::default() };
        let remove = Actions { remove_tags: tags("vip"), ..Actions::default() };
        assert_eq!(add.followed_by(remove.clone()), remove);
    }
}
