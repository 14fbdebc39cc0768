//! The ready examples from which an admin can start a rule.

use deskless_domain::automation::rules::Rule;
use serde_json::{Value, json};

use super::PATH;
use super::conditions::ConditionMenus;
use crate::ui::{Section, Table, components};

/// Each has its key, its name and what it does.
const EXAMPLES: [(&str, &str, &str); 6] = [
    ("mailbox", "Route by mailbox", "Mail to one of your addresses goes to a department."),
    ("organization", "Raise the priority for an organization", "Its members' new tickets become urgent."),
    ("closed", "Answer outside business hours", "A new ticket gets a reply that says when you are back."),
    (
        "reminder",
        "Remind a customer after three days",
        "One reply, if a ticket has waited on them that long.",
    ),
    (
        "unanswered",
        "Tell the head after two hours",
        "The department's heads hear of a ticket without a reply.",
    ),
    ("rating", "Tell the head of a bad rating", "The department's heads hear of a rating of 1 or 2."),
];

pub fn section() -> Section {
    let row = |(key, name, about)| {
        vec![components::link(format!("{PATH}/new?example={key}"), name), components::text(about)]
    };
    Section::new("Examples", "Each opens as a new rule, for you to adjust.").with(Table::new(
        &["Example", "What it does"],
        EXAMPLES.map(row),
        "",
    ))
}

/// `draft` with the parts of the example `key`, if there is one.
pub fn fill(draft: Rule, key: &str, menus: &ConditionMenus) -> Rule {
    let Some((_, name, _)) = EXAMPLES.into_iter().find(|(other, ..)| *other == key) else { return draft };
    let (trigger, conditions, actions) = parts(key, menus);
    let mut rule = json!(draft);
    rule["name"] = name.into();
    rule["on"] = trigger.into();
    rule[if key == "rating" { "any" } else { "all" }] = conditions
        .into_iter()
        .map(|(field, op, value)| json!({"field": field, "op": op, "value": value}))
        .collect();
    rule["actions"] = actions;
    serde_json::from_value(rule).unwrap_or(draft)
}

type Conditions = Vec<(&'static str, &'static str, Value)>;

/// An example names the company's first mailbox, organization and department. Without one, its menu is left blank.
fn parts(key: &str, menus: &ConditionMenus) -> (&'static str, Conditions, Value) {
    let id_or_blank = |id: Option<String>| json!(id.unwrap_or_default());
    let mailbox = id_or_blank(menus.mailboxes.first().map(|mailbox| mailbox.id.to_string()));
    let organization =
        id_or_blank(menus.organizations.first().map(|organization| organization.id.to_string()));
    let department = menus.page.layout.config.departments.first();
    let route = department.map_or(json!({}), |department| json!({"department_id": department.id}));
    let reply =
        |text: &str| json!({"reply": format!("Hello {{{{requester.first_name | there}}}},\n\n{text}")});
    match key {
        "mailbox" => ("ticket.created", vec![("mailbox", "is", mailbox)], route),
        "organization" => {
            ("ticket.created", vec![("organization_id", "is", organization)], json!({"priority": "urgent"}))
        }
        "closed" => (
            "ticket.created",
            vec![("in_business_hours", "is", json!(false))],
            reply("We are closed at the moment, and will answer as soon as we are back."),
        ),
        "reminder" => (
            "time",
            vec![("waiting_on", "is", json!("customer")), ("hours_waiting", "at_least", json!(72))],
            reply(
                "We are still waiting for your answer on request #{{ticket.number}}. Just reply to this mail.",
            ),
        ),
        "rating" => (
            "ticket.updated",
            vec![("satisfaction", "changed_to", json!(1)), ("satisfaction", "changed_to", json!(2))],
            json!({"notify": ["department_heads"]}),
        ),
        _ => (
            "time",
            vec![("hours_without_reply", "at_least", json!(2))],
            json!({"notify": ["department_heads"]}),
        ),
    }
}
