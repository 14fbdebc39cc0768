//! Runs random work with rules, auto-assignment and merging against the app and its model, under faults.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use serde_json::{Value, json};

use super::automation_model::{AGENTS, Action, CUSTOMERS, MAX_OPEN_TICKETS, Model, Step};
use super::{FAULT_ONE_IN, invariants, recover, send_with_retries};
use crate::harness::{Client, Fault, TestApp, column, text};

struct Simulation {
    app: TestApp,
    seed: u64,
    owner: Client,
    agents: Vec<Client>,
    customers: Vec<Client>,
    macro_id: String,
    model: Model,
    /// The v1 path of each ticket in the model.
    paths: Vec<String>,
}

/// Runs the steps, and returns the kinds of fault that were injected.
pub async fn run(seed: u64, steps: &[Step]) -> BTreeSet<Fault> {
    let mut simulation = Simulation::set_up(seed).await;
    simulation.app.proxy.inject_randomly(seed, FAULT_ONE_IN);
    for (index, step) in steps.iter().enumerate() {
        simulation.run_step(*step, &format!("word{index}x")).await;
    }
    recover(&simulation.app).await;
    for index in 0..simulation.paths.len() {
        simulation.check_reads(index).await;
    }
    simulation.check_assignments().await;
    simulation.check_mail().await;
    invariants::assert_invariants(&simulation.app).await;
    simulation.app.proxy.injected_faults()
}

impl Simulation {
    async fn set_up(seed: u64) -> Self {
        // Faults delay mails into one hour and count some twice, so the hourly limit would withhold a few.
        let app = TestApp::start_without_mail_limit().await;
        let acme = app.create_company("acme").await;
        let (mut agents, mut customers) = (Vec::new(), Vec::new());
        for index in 0..AGENTS {
            agents.push(app.add_member(&acme, &format!("agent{index}"), "agent").await);
        }
        for index in 0..CUSTOMERS {
            customers.push(app.create_account(&format!("customer{index}")).await);
        }
        let owner = acme.owner;
        for person in agents.iter().chain([&owner]) {
            person.patch("/api/v1/me", json!({"email_notifications": false})).await.is(200);
        }
        let members: Vec<_> = agents.iter().map(|agent| (agent, "member")).collect();
        let department = owner.create_department("Support", &members).await;
        let assignment = json!({"auto_assign": "least_loaded", "max_open_tickets": MAX_OPEN_TICKETS});
        owner.patch(&format!("/api/v1/departments/{department}"), assignment).await.is(200);
        let greet = json!({"department_id": department, "reply": "Greeting {{ticket.title}}"});
        owner.create_rule("Greet", "ticket.created", json!([]), greet).await;
        owner
            .create_rule("Note", "customer.replied", json!([]), json!({"note": "Note {{ticket.title}}"}))
            .await;
        let waited = json!([["hours_waiting", "at_least", 48]]);
        owner.create_rule("Remind", "time", waited, json!({"reply": "Reminder {{ticket.title}}"})).await;
        let saved =
            json!({"name": "Ask", "body": "Macro {{ticket.title}}", "actions": {"waiting_on": "customer"}});
        let macro_id = text(&owner.post("/api/v1/macros", saved).await.is(201)["id"]);
        app.take_mails().await;
        Self { app, seed, owner, agents, customers, macro_id, model: Model::default(), paths: Vec::new() }
    }

    async fn run_step(&mut self, mut step: Step, label: &str) {
        step.ticket %= self.paths.len().max(1);
        step.other %= self.paths.len().max(1);
        let Some(is_allowed) = self.model.apply(step, label) else { return };
        match step.action {
            Action::Read if step.ticket < self.paths.len() => self.check_reads(step.ticket).await,
            Action::Read | Action::Settle => drop(self.app.stack.settle().await),
            Action::PassDays => self.pass_days().await,
            _ => self.act(step, label, is_allowed).await,
        }
    }

    /// The schedule first runs under faults. It then runs without them, so that the model knows what has happened.
    async fn pass_days(&mut self) {
        self.app.advance_clock(Duration::from_hours(49));
        drop(self.app.stack.settle().await);
        self.app.proxy.clear_faults();
        self.app.settle().await;
        self.seed = self.seed.wrapping_add(1);
        self.app.proxy.inject_randomly(self.seed, FAULT_ONE_IN);
    }

    async fn act(&mut self, step: Step, label: &str, is_allowed: bool) {
        let ticket = self.paths.get(step.ticket).cloned().unwrap_or_default();
        let owner = &self.owner;
        let (actor, method, path, body) = match step.action {
            Action::Create => {
                let body = json!({"company": "acme", "title": label, "description": label});
                (&self.customers[step.person % CUSTOMERS], "POST", "/api/v1/tickets".to_owned(), body)
            }
            Action::CustomerReply => {
                let requester = &self.customers[self.model.tickets[step.ticket].requester];
                (requester, "POST", format!("{ticket}/comments"), json!({"body": label}))
            }
            Action::Macro => (owner, "POST", format!("{ticket}/macros/{}", self.macro_id), json!({})),
            Action::Resolve => (owner, "PATCH", ticket, json!({"status": "resolved"})),
            Action::Take => (owner, "PATCH", ticket, json!({"current_assignee_id": owner.uuid})),
            Action::Merge => (
                owner,
                "POST",
                format!("{ticket}/merge"),
                json!({"into": self.paths[step.other].rsplit('/').next()}),
            ),
            Action::SetAvailable(available) => (
                &self.agents[step.person % AGENTS],
                "PATCH",
                "/api/v1/me".to_owned(),
                json!({"available": available}),
            ),
            Action::PassDays | Action::Read | Action::Settle => unreachable!(),
        };
        let (response, _) =
            send_with_retries(&actor.with_header("idempotency-key", label), method, &path, &body).await;
        assert_eq!(response.status < 300, is_allowed, "{step:?}: {}", response.text());
        if step.action == Action::Create {
            self.paths.push(format!("/api/v1/tickets/{}", text(&response.body["id"])));
        }
    }

    async fn list(&self, who: &Client, path: &str) -> Value {
        let (response, _) = send_with_retries(who, "GET", &format!("{path}limit=100"), &Value::Null).await;
        response.is(200)["data"].clone()
    }

    /// Each message is there exactly once, and a customer reads and finds only what was written on their own ticket.
    async fn check_reads(&self, index: usize) {
        let (ticket, path) = (&self.model.tickets[index], &self.paths[index]);
        let bodies = async |who| -> Vec<String> {
            column(&self.list(who, &format!("{path}/comments?")).await, "body")
                .as_array()
                .unwrap()
                .iter()
                .map(text)
                .collect()
        };
        assert_eq!(bodies(&self.customers[ticket.requester]).await, ticket.replies());
        let (mut shown, mut expected) = (bodies(&self.owner).await, self.model.staff_messages(index));
        shown.sort();
        expected.sort();
        assert_eq!(shown, expected);
        for (_, customer) in self.customers.iter().enumerate().filter(|(other, _)| *other != ticket.requester)
        {
            for parameter in ["q", "search"] {
                let found = self
                    .list(customer, &format!("/api/v1/tickets?{parameter}={}&", ticket.description))
                    .await;
                assert_eq!(found, json!([]));
            }
        }
    }

    async fn check_assignments(&self) {
        let mut loads = BTreeMap::<String, usize>::new();
        let mut reopened = 0;
        for (ticket, path) in self.model.tickets.iter().zip(&self.paths) {
            let stored = self.owner.get(path).await.is(200);
            assert_eq!(stored["current_assignee_id"] == self.owner.uuid, ticket.is_taken, "{ticket:?}");
            let assignments = self.list(&self.owner, &format!("{path}/assignments?")).await;
            let by_deskless =
                assignments.as_array().unwrap().iter().filter(|it| it["assigned_by_user_id"].is_null());
            assert!(by_deskless.count() <= 1 + ticket.customer_replies, "{assignments}");
            assert_eq!(stored["status"] == "open", !ticket.is_merged && !ticket.is_resolved, "{ticket:?}");
            if stored["status"] == "open" {
                *loads
                    .entry(stored["current_assignee_id"].as_str().unwrap_or_default().to_owned())
                    .or_default() += 1;
                reopened +=
                    usize::from(has_reopening(&self.list(&self.owner, &format!("{path}/events?")).await));
            }
        }
        for (agent, is_away) in self.agents.iter().zip(self.model.is_away) {
            let load = loads.get(&agent.uuid).copied().unwrap_or(0);
            // A reopened ticket returns to its assignee, whatever their load.
            assert!(load <= MAX_OPEN_TICKETS + reopened, "{loads:?}");
            assert!(
                is_away || load >= MAX_OPEN_TICKETS || !loads.contains_key(""),
                "a ticket was not given out: {loads:?}"
            );
        }
    }

    /// A retry after a lost answer repeats a `Message-ID`, which mail programs show once.
    async fn check_mail(&self) {
        let mut sent = BTreeMap::<(String, String), BTreeSet<String>>::new();
        for mail in self.app.take_mails().await {
            for ticket in self.model.tickets.iter().filter(|ticket| mail.text.contains(&ticket.description)) {
                assert_eq!(mail.to, self.customers[ticket.requester].email, "{}", mail.text);
            }
            let first_line = mail.text.lines().next().unwrap_or_default().to_owned();
            sent.entry((mail.to.clone(), first_line)).or_default().insert(mail.header("Message-ID"));
        }
        for ticket in &self.model.tickets {
            for start in ["Greeting", "Reminder", "Macro"] {
                let body = format!("{start} {}", ticket.description);
                let written = ticket.replies().iter().filter(|reply| **reply == body).count();
                let key = (self.customers[ticket.requester].email.clone(), body);
                assert_eq!(sent.get(&key).map_or(0, BTreeSet::len), written, "{key:?}");
            }
        }
    }
}

fn has_reopening(events: &Value) -> bool {
    let changes = events.as_array().unwrap().iter().flat_map(|event| event["changes"].as_array().unwrap());
    changes.filter(|change| change["field"] == "status").any(|change| change["to"] == "open")
}
