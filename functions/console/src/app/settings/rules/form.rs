//! The form that edits a rule, and the reading of what it sends.
//!
//! A condition is a row of three controls, named such as `all.3.field`, `all.3.op` and `all.3.value`. The script
//! `rules.js` adds and removes rows, so their numbers can have gaps.

use askama::Template;
use deskless_app::Error;
use deskless_app::automation::rules::{self, RuleFields};
use deskless_domain::automation::rules::{
    Condition, ConditionField, ConditionsInput, MAX_CONDITIONS, NotifyGroup, NotifyTarget, Rule,
    RuleActionsInput, RuleId, RuleTrigger,
};
use deskless_domain::input::{Field, Input, ValidationErrors};
use deskless_http::HttpResult;
use serde_json::{Map, Value, json};

use super::conditions::ConditionMenus;
use crate::app::{PageContext, macros};
use crate::browser::Params;
use crate::ui::{Control, Form, actions};

const FORM_ID: &str = "rule";
/// The field that limits how many existing tickets a timed rule may mail about when it is saved.
pub const MAIL_LIMIT: &str = "max_mailed_tickets";
const NOTIFY: &str = "actions.notify";
const GROUPS: [(&str, &str); 2] = [("all", "If all of these are true"), ("any", "And any of these")];
/// The path of a template row. The script replaces it with the new row's path, such as `all.3`.
const TEMPLATE_PATH: &str = "ROW";

#[derive(Template)]
#[template(path = "app/rule_form.html")]
pub struct RuleForm {
    form: Form,
    submit: &'static str,
    /// A row for each field, by the field's name. The first has no field.
    templates: Vec<(String, [Control; 3])>,
}

impl RuleForm {
    pub fn new(menus: &ConditionMenus, rule: &Rule, url: &str, is_new: bool) -> Self {
        let page = menus.page;
        let triggers = RuleTrigger::ALL.iter().map(|trigger| (trigger, trigger_label(*trigger)));
        let mut controls = vec![
            Control::text("name", "Name").value(&rule.name).required().half_width(),
            Control::select("on", "When", triggers).value(rule.on).half_width(),
        ];
        controls.extend(condition_controls(menus, "all", &rule.all));
        controls.extend(condition_controls(menus, "any", &rule.any));
        controls.extend(action_controls(page, rule));
        controls.extend(is_new.then(|| Control::checkbox("enabled", "Turn it on at once", rule.enabled)));
        controls.push(Control::checkbox(MAIL_LIMIT, "Send that mail", false));
        let submit = if is_new { "Create" } else { "Save" };
        let mut form = page.request.form(FORM_ID, url, submit, controls);
        // The checkbox that lifts the limit appears only after a save has failed on it.
        form.controls.retain(|control| control.name != MAIL_LIMIT || !control.error.is_empty());

        let fields = menus.fields();
        let template = |field: Option<&ConditionField>| {
            let row = menus.row(TEMPLATE_PATH, field, None).map(|control| control.with_id_prefix(FORM_ID));
            (field.map(ToString::to_string).unwrap_or_default(), row)
        };
        Self {
            form,
            submit,
            templates: [None].into_iter().chain(fields.iter().map(Some)).map(template).collect(),
        }
    }

    fn rows(&self, group: &str) -> Vec<Vec<&Control>> {
        let in_group =
            |control: &&Control| control.name.split_once('.').is_some_and(|(start, _)| start == group);
        let controls: Vec<_> = self.form.controls.iter().filter(in_group).collect();
        controls.chunks(3).map(<[_]>::to_vec).collect()
    }

    /// The controls that follow the conditions.
    fn later_controls(&self) -> impl Iterator<Item = &Control> {
        self.form.controls.iter().skip_while(|control| control.name != "actions")
    }
}

pub fn trigger_label(trigger: RuleTrigger) -> &'static str {
    match trigger {
        RuleTrigger::TicketCreated => "A ticket is created",
        RuleTrigger::TicketUpdated => "A ticket is changed",
        RuleTrigger::CustomerReplied => "A customer replies",
        RuleTrigger::Time => "Time passes",
    }
}

/// The rows that were submitted, if the form was just rejected, and otherwise those of the rule. A blank row follows,
/// for a browser without scripts.
fn condition_controls(menus: &ConditionMenus, group: &str, conditions: &[Condition]) -> Vec<Control> {
    let form_data = &menus.page.request.form_data;
    let path = |number: usize| format!("{group}.{number}");
    let (mut rows, next): (Vec<_>, _) = if form_data.text("form") == FORM_ID {
        let numbers = submitted_rows(form_data, group);
        let row = |number: &usize| {
            let part = |name| form_data.text(&format!("{}.{name}", path(*number)));
            menus.row(
                &path(*number),
                ConditionField::parse(part("field")).ok().as_ref(),
                Input::parse(part("op")).ok(),
            )
        };
        (numbers.iter().map(row).collect(), numbers.iter().max().map_or(0, |last| last + 1))
    } else {
        let row = |(number, condition)| menus.row_of(&path(number), condition);
        (conditions.iter().enumerate().map(row).collect(), conditions.len())
    };
    rows.push(menus.row(&path(next), None, None));
    rows.into_iter().flatten().collect()
}

fn action_controls(page: &PageContext, rule: &Rule) -> Vec<Control> {
    let actions = &rule.actions;
    let mut controls = vec![Control::heading("actions", "Then")];
    controls.extend(page.action_controls(&actions.changes));
    controls.push(
        Control::textarea("actions.reply", "Reply to the customer", 4)
            .optional_value(actions.reply.as_ref())
            .hint(macros::placeholder_hint(page)),
    );
    controls.push(
        Control::textarea("actions.note", "Add an internal note", 2).optional_value(actions.note.as_ref()),
    );
    // There is a menu for each target, and one more.
    let targets = actions.notify.iter().map(|target| match target {
        NotifyTarget::Person(person) => person.number().to_string(),
        group => group.to_string(),
    });
    let menu = |(index, target): (usize, String)| {
        let (name, label) = if index == 0 {
            (NOTIFY.to_owned(), "Notify")
        } else {
            (format!("{NOTIFY}.{index}"), "Also notify")
        };
        let groups = NotifyGroup::ALL.iter().rev();
        let staff = page.staff_control(&name, label, |_| true);
        let menu = groups.fold(staff, |menu, group| menu.prepend_option(group.as_str(), group_label(*group)));
        menu.with_empty_option("Nobody").unlisted_as("No longer available").value(target).half_width()
    };
    controls.extend(targets.chain([String::new()]).enumerate().map(menu));
    controls
}

pub fn group_label(group: NotifyGroup) -> &'static str {
    match group {
        NotifyGroup::Assignee => "The assignee",
        NotifyGroup::Department => "The department",
        NotifyGroup::DepartmentHeads => "The department's heads",
        NotifyGroup::Admins => "The admins",
    }
}

/// The numbers of a group's rows that have a field, up to one more than a rule may have.
fn submitted_rows(form_data: &Params, group: &str) -> Vec<usize> {
    let number = |(name, value): (&str, &str)| {
        let number = name.strip_prefix(group)?.strip_prefix('.')?.strip_suffix(".field")?;
        number.parse::<u16>().ok().filter(|_| !value.is_empty()).map(usize::from)
    };
    form_data.iter().filter_map(number).take(MAX_CONDITIONS + 1).collect()
}

pub async fn save(page: &PageContext, id: Option<RuleId>) -> HttpResult<Rule> {
    let form_data = &page.request.form_data;
    let fields = RuleFields {
        name: form_data.required("name"),
        on: form_data.required("on"),
        all: Field::given("all", read_conditions(form_data, "all")),
        any: Field::given("any", read_conditions(form_data, "any")),
        actions: Field::given("actions", read_actions(page)),
        position: Field::default(),
        enabled: if id.is_none() { form_data.checked("enabled") } else { Field::default() },
        max_mailed_tickets: Field::optional(MAIL_LIMIT, form_data.get(MAIL_LIMIT).is_none().then_some(0)),
    };
    match rules::save(&page.request.context, &Field::default(), id, &fields).await {
        Err(Error::Invalid(errors)) => Err(by_row_number(&errors, form_data).into()),
        saved => Ok(saved?.rule),
    }
}

/// A blank value of a custom field stands for an empty field.
fn read_conditions(form_data: &Params, group: &str) -> ConditionsInput {
    let condition = |number| {
        let part = |name| form_data.text(&format!("{group}.{number}.{name}"));
        let is_custom = matches!(ConditionField::parse(part("field")), Ok(ConditionField::Custom(_)));
        let mut condition = Map::from_iter(["field", "op"].map(|name| (name.to_owned(), json!(part(name)))));
        let value = Some(part("value")).filter(|value| !value.trim().is_empty()).map(Value::from);
        condition.extend(value.or(is_custom.then_some(Value::Null)).map(|value| ("value".to_owned(), value)));
        condition
    };
    ConditionsInput(submitted_rows(form_data, group).into_iter().map(condition).collect())
}

fn read_actions(page: &PageContext) -> RuleActionsInput {
    let form_data = &page.request.form_data;
    let mut input = actions::read(form_data, &page.layout.config);
    for name in ["reply", "note"] {
        input.insert(name.to_owned(), form_data.text(&format!("{}{name}", actions::PREFIX)).into());
    }
    let targets = form_data.with_prefix(NOTIFY).map(|(_, target)| target).filter(|target| !target.is_empty());
    input.insert("notify".to_owned(), targets.collect());
    RuleActionsInput(input)
}

/// An error names a condition by its index among those that were sent. The form knows it by its row's number.
fn by_row_number(errors: &ValidationErrors, form_data: &Params) -> ValidationErrors {
    let renamed = |path: &str| {
        let mut parts = path.splitn(3, '.');
        let (group, index, part) = (parts.next()?, parts.next()?.parse::<usize>().ok()?, parts.next()?);
        Some(format!("{group}.{}.{part}", submitted_rows(form_data, group).get(index)?))
    };
    let mut by_row = ValidationErrors::default();
    for (path, error) in errors.iter() {
        by_row.add(renamed(path).as_deref().unwrap_or(path), error.clone());
    }
    by_row
}
