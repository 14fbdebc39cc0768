//! Properties of running rules, on random rules and tickets. Set `PROPTEST_RNG_SEED` to try others.

use std::time::Duration;

use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;
use serde_json::{Value, json};

use super::*;
use crate::companies::Company;
use crate::companies::config::CompanyConfig;
use crate::id::PersonId;
use crate::input::Input;
use crate::tickets::{Priority, Status, Ticket};

const NOW: i64 = 1_800_000_000;

fn config() -> ProptestConfig {
    let config = ProptestConfig { failure_persistence: None, ..ProptestConfig::default() };
    let rng_seed = if config.rng_seed == RngSeed::Random { RngSeed::Fixed(1) } else { config.rng_seed };
    ProptestConfig { rng_seed, ..config }
}

fn context(ticket: &Ticket) -> AutomationContext {
    let (name, slug, email) = (Input::parse("Acme"), Input::parse("acme"), Input::parse("help@acme.example"));
    let company =
        Company::new(PersonId::SYSTEM, name.unwrap(), slug.unwrap(), email.unwrap(), ticket.created_at);
    AutomationContext::new(&company, CompanyConfig::empty(ticket.company))
}

fn condition() -> impl Strategy<Value = Value> {
    let fields: [(&str, &[&str], Vec<Value>); 6] = [
        ("status", &["is", "is_not", "changed_to"], Status::ALL.iter().map(|status| json!(status)).collect()),
        (
            "priority",
            &["is", "at_least", "changed_to"],
            Priority::ALL.iter().map(|priority| json!(priority)).collect(),
        ),
        ("tags", &["contains", "is_not", "changed_to"], vec![json!("a"), json!("B")]),
        ("waiting_on", &["is", "is_not"], vec![json!("customer"), Value::Null]),
        ("hours_waiting", &["at_least"], vec![json!(0), json!(5)]),
        ("hours_since_created", &["at_least"], vec![json!(0.5), json!(30)]),
    ];
    select(fields.to_vec()).prop_flat_map(|(field, ops, values)| {
        (select(ops), select(values))
            .prop_map(move |(op, value)| json!({"field": field, "op": op, "value": value}))
    })
}

/// Each rule also adds a note, and notifies. So the outcome lists the rules that ran.
fn rules() -> impl Strategy<Value = Vec<Rule>> {
    let changes = select(vec![
        json!({"status": "open"}),
        json!({"status": "resolved"}),
        json!({"status": "closed"}),
        json!({"priority": "low"}),
        json!({"priority": "urgent"}),
        json!({"waiting_on": "customer"}),
        json!({"waiting_on": null}),
        json!({"add_tags": ["a"], "remove_tags": ["b"]}),
        json!({"add_tags": ["b"], "remove_tags": ["a"]}),
    ]);
    let conditions = || prop::collection::vec(condition(), 0..3);
    let parts = prop::collection::vec((select(RuleTrigger::ALL), conditions(), conditions(), changes), 0..40);
    parts.prop_map(|parts| parts.into_iter().enumerate().map(|(index, parts)| rule(index, parts)).collect())
}

fn rule(index: usize, (on, all, any, mut actions): (RuleTrigger, Vec<Value>, Vec<Value>, Value)) -> Rule {
    actions["note"] = index.to_string().into();
    actions["notify"] = "admins".into();
    let mut errors = ValidationErrors::default();
    let mut conditions =
        |given: Vec<Value>| ConditionsInput::read(&given.into()).unwrap().finish("", &mut errors);
    let (all, any) = (conditions(all), conditions(any));
    let actions = RuleActionsInput::read(&actions).unwrap().finish(&mut errors);
    errors.finish().unwrap();
    Rule {
        name: Input::parse(&index.to_string()).unwrap(),
        on,
        all,
        any,
        actions,
        ..Rule::draft(Time::from_seconds(0))
    }
}

fn ticket() -> impl Strategy<Value = Ticket> {
    (select(Status::ALL), select(Priority::ALL), 0..40_i64).prop_map(|(status, priority, age_hours)| {
        let created_at = Time::from_seconds(NOW - age_hours * 3600);
        Ticket { status, priority, ..Ticket::draft(uuid::Uuid::max().into(), created_at) }
    })
}

fn indexes_that_ran(outcome: &RuleOutcome) -> Vec<usize> {
    outcome.notified_by.iter().map(|(_, name)| name.as_str().parse().unwrap()).collect()
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn each_rule_runs_at_most_once_and_in_order_and_a_replay_gives_the_same(rules in rules(), before in ticket(), is_new: bool) {
        let context = context(&before);
        let run_once = || {
            let run = RuleRun { rules: &rules, context: &context, now: Time::from_seconds(NOW) };
            let mut ticket = Ticket { title: Input::parse("Changed").unwrap(), ..before.clone() };
            let mut outcome = RuleOutcome::default();
            let update = TicketUpdate { before: Some(&before).filter(|_| !is_new), ..TicketUpdate::default() };
            run.for_change(&mut ticket, update, &mut outcome);
            (ticket, outcome)
        };
        let (ticket, outcome) = run_once();
        let ran = indexes_that_ran(&outcome);
        let trigger = if is_new { RuleTrigger::TicketCreated } else { RuleTrigger::TicketUpdated };
        prop_assert!(ran.is_sorted_by(|a, b| a < b) && ran.iter().all(|index| rules[*index].on == trigger));
        prop_assert_eq!(outcome.messages.len(), ran.len().min(5));
        prop_assert!(ticket.is_closed() || !before.is_closed());
        prop_assert!(ticket.waiting_on.is_none() || !ticket.status.is_finished());
        prop_assert_eq!(run_once(), (ticket, outcome));
    }

    #[test]
    fn an_unchanged_ticket_triggers_nothing(rules in rules(), before in ticket()) {
        let context = context(&before);
        let (mut ticket, mut outcome) = (before.clone(), RuleOutcome::default());
        let run = RuleRun { rules: &rules, context: &context, now: Time::from_seconds(NOW) };
        run.for_change(&mut ticket, TicketUpdate { before: Some(&before), ..TicketUpdate::default() }, &mut outcome);
        prop_assert_eq!((ticket, outcome), (before, RuleOutcome::default()));
    }

    /// This visits the ticket only when it is due, as the schedule does.
    #[test]
    fn timed_rules_run_exactly_when_due_and_come_to_an_end(rules in rules(), mut ticket in ticket()) {
        let context = context(&ticket);
        let at = |now| RuleRun { rules: &rules, context: &context, now };
        let mut now = Time::from_seconds(NOW);
        let mut ran = Vec::new();
        while let Some(due_at) = at(now).due_at(&ticket) {
            let mut outcome = RuleOutcome::default();
            if due_at > now {
                at(due_at - Duration::from_micros(1)).for_time(&mut ticket, &mut outcome);
                prop_assert_eq!(&outcome, &RuleOutcome::default());
                now = due_at;
            }
            let before = ticket.clone();
            at(now).for_time(&mut ticket, &mut outcome);
            ticket.track_waiting(Some(&before), None, now);
            prop_assert!(!outcome.notified_by.is_empty());
            for index in indexes_that_ran(&outcome) {
                prop_assert!(rules[index].is_timed() && !ran.contains(&index));
                ran.push(index);
            }
        }
        let mut outcome = RuleOutcome::default();
        at(now + Duration::from_hours(9000)).for_time(&mut ticket, &mut outcome);
        prop_assert_eq!(outcome, RuleOutcome::default());
    }
}
