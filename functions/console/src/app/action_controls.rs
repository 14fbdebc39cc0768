//! The controls for the actions of a macro or a rule. `ui::actions` reads what they send.

use deskless_app::identity::people;
use deskless_domain::automation::Reference;
use deskless_domain::automation::actions::{Actions, PersonChoice};
use deskless_domain::companies::config::custom_field::FieldDefinition;
use deskless_domain::tickets::{Priority, Status};
use deskless_http::HttpResult;
use deskless_i18n::Translator;
use serde_json::Value;

use super::PageContext;
use super::ticket_controls::{UNCHANGED, tags_control, waiting_on_control};
use crate::ui::Control;
use crate::ui::actions::{CLEAR_PREFIX, FIELD_PREFIX, NONE};
use crate::ui::custom_fields::{self, value_text};

impl PageContext {
    /// A control for every action that the company can use, with the values of `actions`.
    pub fn action_controls(&self, actions: &Actions) -> Vec<Control> {
        let selects =
            self.action_selects(actions).into_iter().map(|select| select.with_empty_option(UNCHANGED));
        let tags = [
            tags_control("actions.add_tags", "Add tags", &actions.add_tags),
            tags_control("actions.remove_tags", "Remove tags", &actions.remove_tags),
        ];
        let fields = self.layout.config.fields.iter().map(|field| field_control(field, actions));
        selects.chain(tags).chain(fields).map(Control::half_width).collect()
    }

    /// The controls of only those actions that have a value.
    pub fn chosen_action_controls(&self, actions: &Actions) -> Vec<Control> {
        self.action_controls(actions).into_iter().filter(|control| !control.value.is_empty()).collect()
    }

    /// A line for each action, such as "Priority: High".
    pub fn describe_actions(&self, actions: &Actions) -> Vec<String> {
        let line = |control: &Control| match control.name.starts_with(CLEAR_PREFIX) {
            true => control.label.clone(),
            false => format!("{}: {}", control.label, control.display_value()),
        };
        self.chosen_action_controls(actions).iter().map(line).collect()
    }

    /// The layout has only the first staff of a large company. This reads those whom `references` name.
    pub async fn load_named_staff(&mut self, references: impl Iterator<Item = Reference>) -> HttpResult<()> {
        let people = references.filter_map(|reference| match reference {
            Reference::Person(person) if self.layout.has_more_staff => Some(person),
            _ => None,
        });
        let people: Vec<_> = people.collect();
        self.layout.add_staff(people::read_staff(&self.request.context, &people).await?);
        Ok(())
    }

    fn action_selects(&self, actions: &Actions) -> Vec<Control> {
        let config = &self.layout.config;
        let assignee = actions.assignee.map(|choice| match choice {
            PersonChoice::Person(person) => person.number().to_string(),
            other => other.to_string(),
        });
        let department = self.department_control("actions.department_id", "Department");
        let kinds = config.issue_types.iter().filter(|kind| kind.active).map(|kind| (kind.id, &kind.label));
        let kind_id =
            |name: &String| config.issue_type_named(name).map_or(name.clone(), |kind| kind.id.to_string());
        let issue_type = actions.issue_type.as_ref().map(|name| name.as_ref().map(kind_id));
        let selects = [
            Some(
                Control::enum_select("actions.status", "Status", Status::ALL).optional_value(actions.status),
            ),
            Some(
                Control::enum_select("actions.priority", "Priority", Priority::ALL)
                    .optional_value(actions.priority),
            ),
            Some(
                self.staff_control("actions.assignee", "Assignee", |_| true)
                    .prepend_option(NONE, "Nobody")
                    .prepend_option("me", "The agent who acts")
                    .optional_value(assignee),
            ),
            (!config.departments.is_empty() || actions.department_id.is_some()).then(|| {
                department.prepend_option(NONE, "None").optional_value(or_none(actions.department_id))
            }),
            (!config.issue_types.is_empty()).then(|| {
                Control::select("actions.issue_type", "Issue type", kinds)
                    .prepend_option(NONE, "None")
                    .optional_value(or_none(issue_type))
            }),
            Some(waiting_on_control("actions.waiting_on").optional_value(or_none(actions.waiting_on))),
        ];
        selects.into_iter().flatten().map(|select| select.unlisted_as("No longer available")).collect()
    }
}

fn or_none(action: Option<Option<impl ToString>>) -> Option<String> {
    action.map(|value| value.map_or(NONE.to_owned(), |value| value.to_string()))
}

fn field_control(field: &FieldDefinition, actions: &Actions) -> Control {
    let value = actions.custom_fields.iter().find(|(key, _)| field.key.matches(key)).map(|(_, value)| value);
    if value.is_some_and(Value::is_null) {
        return Control::checkbox(
            &format!("{CLEAR_PREFIX}{}", field.key),
            &format!("Empty {}", field.label),
            true,
        );
    }
    custom_fields::value_control(
        field,
        &format!("{FIELD_PREFIX}{}", field.key),
        field.label.as_str(),
        Translator::ENGLISH,
    )
    .with_empty_option(UNCHANGED)
    .optional_value(value.map(value_text))
}
