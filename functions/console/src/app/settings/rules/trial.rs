//! The section of a rule's page that tries the rule on a real ticket.

use deskless_app::Error;
use deskless_app::automation::{self, TestedRule};
use deskless_domain::automation::rules::{ConditionResult, NotifyTarget, Rule};
use deskless_domain::input::{Field, ValidationErrors};
use deskless_domain::text::shorten;
use deskless_domain::tickets::conversation::Visibility;
use deskless_http::HttpResult;

use super::conditions::ConditionMenus;
use super::form::group_label;
use crate::app::PageContext;
use crate::ui::{Control, Html, Section, Table, components, prose};

pub async fn section(menus: &ConditionMenus<'_>, rule: &Rule) -> HttpResult<Section> {
    let request = &menus.page.request;
    let mut errors = ValidationErrors::default();
    let mut result = Vec::new();
    if let Some(number) = request.query.non_blank("ticket") {
        let ticket = Field::parse("ticket", Some(number.trim().trim_start_matches('#')));
        match automation::test_rule(&request.context, &Field::default(), rule.id, &ticket).await {
            Err(Error::Invalid(invalid)) => errors = invalid,
            tested => result = describe(menus, rule, &tested?),
        }
    }
    let form =
        request.filter_form(vec![Control::text("ticket", "Ticket number")], &errors).submit_label("Try it");
    let section =
        Section::new("Try it on a ticket", "This tries the rule as it is saved. Nothing is changed or sent.");
    Ok(result.into_iter().fold(section.with(form), Section::with))
}

fn describe(menus: &ConditionMenus, rule: &Rule, tested: &TestedRule) -> Vec<Html> {
    let test = &tested.test;
    let verdict =
        if test.matches { "matches the rule." } else { "does not match the rule, so nothing would happen." };
    let mut parts =
        vec![components::paragraph(format!("#{} “{}” {verdict}", test.after.number(), test.after.title))];
    parts.extend(test.obstacles.iter().map(components::alert));
    let row = |(group, result): (&str, &ConditionResult)| {
        let actual = menus.describe_value(&result.condition.field, &result.actual);
        vec![
            components::text(format!("{group}{}", menus.describe(&result.condition))),
            components::text(shorten(&actual, 120)),
            if result.is_true {
                components::badge("good", "True")
            } else {
                components::badge("bad", "False")
            },
        ]
    };
    let results =
        test.all.iter().map(|result| ("", result)).chain(test.any.iter().map(|result| ("Any: ", result)));
    parts.push(
        Table::new(
            &["Condition", "The ticket has", "Result"],
            results.map(row),
            "The rule has no conditions.",
        )
        .into(),
    );
    if test.matches {
        parts.push(
            Table::new(
                &["It would", "Details"],
                effects(menus.page, rule, tested),
                "It would change nothing.",
            )
            .into(),
        );
    }
    parts
}

fn effects(page: &PageContext, rule: &Rule, tested: &TestedRule) -> Vec<Vec<Html>> {
    let outcome = &tested.test.outcome;
    let mut rows = Vec::new();
    if !tested.changes.is_empty() {
        rows.push((
            "Change the ticket",
            components::text(page.describe_actions(&rule.actions.changes).join(", ")),
        ));
    }
    for message in &outcome.messages {
        let verb = if message.visibility == Visibility::Public { "Reply" } else { "Add a note" };
        rows.push((verb, prose(message.body.as_str())));
    }
    for target in &outcome.notify {
        let name = match target {
            NotifyTarget::Group(group) => group_label(*group).to_owned(),
            NotifyTarget::Person(named) => {
                let person = page.layout.staff.iter().find(|person| named.matches(person.id));
                person.map(|person| person.display_name()).unwrap_or_default()
            }
        };
        rows.push(("Notify", components::text(name)));
    }
    rows.into_iter().map(|(verb, details)| vec![components::text(verb), details]).collect()
}
