//! Runs the same steps against the app and the model, and compares the results.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use super::model::{Access, Action, Model, Role, Step, Ticket};
use super::{FAULT_ONE_IN, invariants, recover, send_with_retries};
use crate::harness::{Client, Fault, Response, TestApp, column, text};

const SLUGS: [&str; 2] = ["acme", "rival"];

struct Simulation {
    app: TestApp,
    people: Vec<Client>,
    model: Model,
    /// The v1 path of each ticket in the model.
    paths: Vec<String>,
}

/// Runs the steps, and returns the kinds of fault that were injected.
pub async fn run(seed: u64, steps: &[Step]) -> BTreeSet<Fault> {
    let (app, mut people) = (TestApp::start_merging_often().await, Vec::new());
    for slug in SLUGS {
        let company = app.create_company(slug).await;
        let agents = [
            app.add_member(&company, &format!("{slug}1"), "agent").await,
            app.add_member(&company, &format!("{slug}2"), "agent").await,
        ];
        for state in ["needs_reply", "waiting", "snoozed", "unread"] {
            let view = json!({"name": state, "filters": {state: true, "status": "open"}, "shared": true});
            company.owner.post("/api/v1/views", view).await.is(201);
        }
        people.extend([company.owner].into_iter().chain(agents));
    }
    people.push(app.create_account("customer").await);
    for person in &people {
        person.patch("/api/v1/me", json!({"email_notifications": false})).await.is(200);
    }
    let mut simulation = Simulation { app, people, model: Model::new(), paths: Vec::new() };
    simulation.app.proxy.inject_randomly(seed, FAULT_ONE_IN);
    for (index, step) in steps.iter().enumerate() {
        simulation.run_step(*step, &format!("word{index}")).await;
    }
    recover(&simulation.app).await;
    simulation.compare().await;
    invariants::assert_invariants(&simulation.app).await;
    simulation.app.proxy.injected_faults()
}

impl Simulation {
    async fn run_step(&mut self, mut step: Step, label: &str) {
        step.ticket %= self.paths.len().max(1);
        let is_of_company = matches!(
            step.action,
            Action::Create | Action::AssignRole(_) | Action::Transfer | Action::Leave | Action::DeleteCompany
        );
        let company = self
            .model
            .tickets
            .get(step.ticket)
            .filter(|_| !is_of_company)
            .map_or(step.company, |ticket| ticket.company);
        let by_owner = step.by_owner && !matches!(step.action, Action::Create | Action::Read | Action::Leave);
        step.actor = self.model.owner(company).filter(|_| by_owner).unwrap_or(step.actor);
        match step.action {
            Action::Read => {
                self.check_reads(step.actor, step.ticket).await;
                self.check_queue(step.actor).await;
            }
            // A failed run of the schedule is harmless, because the next one does its work.
            Action::Settle => drop(self.app.stack.settle().await),
            _ => self.act(step, label).await,
        }
    }

    async fn act(&mut self, step: Step, label: &str) {
        let Some(is_allowed) = self.model.apply(step, label) else { return };
        let (actor, other) =
            (self.people[step.actor].with_header("idempotency-key", label), &self.people[step.other]);
        let (slug, ticket) = (SLUGS[step.company], self.paths.get(step.ticket).cloned().unwrap_or_default());
        let (method, path, body) = match step.action {
            Action::Create => (
                "POST",
                "/api/v1/tickets".to_owned(),
                json!({"company": slug, "title": label, "description": "Help"}),
            ),
            Action::Reply => ("POST", format!("{ticket}/comments"), json!({"body": label})),
            Action::Note => {
                ("POST", format!("{ticket}/comments"), json!({"body": label, "visibility": "internal"}))
            }
            Action::Attach => (
                "POST",
                format!("{ticket}/attachments"),
                json!({"filename": label, "mime_type": "text/plain", "size_bytes": 1}),
            ),
            Action::Assign => ("PATCH", ticket.clone(), json!({"current_assignee_id": other.uuid})),
            Action::Collaborate => {
                ("POST", format!("{ticket}/collaborators"), json!({"user_id": other.uuid}))
            }
            Action::Wait => ("PATCH", ticket.clone(), json!({"waiting_on": "customer"})),
            Action::Snooze => ("PATCH", ticket.clone(), json!({"snoozed_until": "2999-01-01T00:00:00Z"})),
            Action::MarkRead => ("POST", format!("{ticket}/read"), json!({})),
            Action::MarkUnread => ("DELETE", format!("{ticket}/read"), json!({})),
            Action::ReplyAndResolve => (
                "POST",
                format!("{ticket}/comments"),
                json!({"body": label, "ticket": {"status": "resolved"}}),
            ),
            Action::Close => ("PATCH", ticket.clone(), json!({"status": "closed"})),
            Action::Delete => ("DELETE", ticket.clone(), json!({})),
            Action::AssignRole(role) => {
                ("POST", format!("{}assign_role/", other.profile_path()), json!({"role": role_name(role)}))
            }
            Action::Transfer => {
                ("POST", format!("/api/v1/companies/{slug}/transfer"), json!({"user_id": other.uuid}))
            }
            Action::Leave => ("POST", "/api/v1/me/leave".to_owned(), json!({})),
            Action::DeleteCompany => ("DELETE", format!("/api/v1/companies/{slug}"), json!({})),
            Action::Read | Action::Settle => unreachable!(),
        };
        let (response, was_repeated) = send_with_retries(&actor, method, &path, &body).await;
        // A retry may be refused because the first attempt succeeded. The final comparison checks that.
        assert!(
            (response.status < 300) == is_allowed || (is_allowed && was_repeated),
            "{step:?}: {} {}",
            response.status,
            response.text()
        );
        match step.action {
            Action::Create if is_allowed => {
                self.paths.push(format!("/api/v1/tickets/{}", text(&response.is(201)["id"])))
            }
            Action::Attach if is_allowed => {
                self.app.upload(&response.body, b"x").await.is(200);
                send_with_retries(
                    &actor,
                    "POST",
                    &format!("{path}/{}/complete", text(&response.body["id"])),
                    &json!({}),
                )
                .await
                .0
                .is(200);
            }
            _ => {}
        }
    }

    async fn get(&self, person: usize, path: &str) -> Response {
        send_with_retries(&self.people[person], "GET", path, &Value::Null).await.0
    }

    async fn list(&self, person: usize, path: &str, field: &str) -> Vec<String> {
        let (mut found, mut cursor) = (Vec::new(), String::new());
        loop {
            let page = self.get(person, &format!("{path}cursor={cursor}")).await.is(200);
            found.extend(column(&page["data"], field).as_array().unwrap().iter().map(text));
            let Some(next) = page["next_cursor"].as_str() else { return found };
            cursor = next.to_owned();
        }
    }

    /// Checks what `person` can read. A list may lack a ticket because an index lags, but must never show a
    /// forbidden one.
    async fn check_reads(&self, person: usize, index: usize) {
        let has_access = |title: &String, levels: &[Access]| {
            let ticket = self.model.tickets.iter().find(|ticket| ticket.title == *title).unwrap();
            levels.contains(&self.model.access(person, ticket))
        };
        for title in self.list(person, "/api/v1/tickets?", "title").await {
            assert!(!has_access(&title, &[Access::Denied]), "{person} was shown {title}");
        }
        let Some((ticket, path)) = self.model.tickets.get(index).zip(self.paths.get(index)) else { return };
        if let Some((note, _)) = ticket.comments.iter().find(|(_, is_note)| *is_note) {
            let mut found = self.list(person, &format!("/api/v1/tickets?q={note}&"), "title").await;
            found.extend(self.list(person, &format!("/api/v1/tickets?search={note}&"), "title").await);
            assert!(
                found.iter().all(|title| has_access(title, &[Access::Staff, Access::Unknown])),
                "{person} found a note"
            );
        }
        match self.model.access(person, ticket) {
            Access::Unknown => {}
            Access::Denied => {
                for part in ["", "/comments", "/events", "/attachments"] {
                    self.get(person, &format!("{path}{part}")).await.is(404);
                }
            }
            access => {
                let shown = ticket.comments.iter().filter(|(_, is_note)| access == Access::Staff || !is_note);
                let shown: Vec<_> = shown.map(|(body, _)| body.clone()).collect();
                assert_eq!(self.list(person, &format!("{path}/comments?"), "body").await, shown);
            }
        }
    }

    /// The queue never lags. So at any moment its lists and counts must equal a recount in the model.
    async fn check_queue(&self, person: usize) {
        let Some((company, _)) = self.model.memberships[person].filter(|(_, role)| *role >= Role::Agent)
        else {
            return;
        };
        let queue =
            self.model.tickets.iter().filter(|ticket| ticket.company == company && ticket.is_unfinished());
        if queue.clone().any(|ticket| self.model.access(person, ticket) == Access::Unknown) {
            return;
        }
        let seen = queue.filter(|ticket| self.model.access(person, ticket) == Access::Staff);
        for view in self.get(person, "/api/v1/views").await.is(200)["data"].as_array().unwrap() {
            let is_in_view = |ticket: &&Ticket| match view["name"].as_str().unwrap() {
                "needs_reply" => ticket.needs_reply,
                "waiting" => ticket.is_waiting,
                "snoozed" => ticket.is_snoozed,
                _ => !ticket.read_by.contains(&person),
            };
            let expected: Vec<_> =
                seen.clone().filter(is_in_view).rev().map(|ticket| ticket.title.clone()).collect();
            assert_eq!(view["count"], expected.len(), "{person}: {view}");
            let list = format!("/api/v1/tickets?view={}&", text(&view["id"]));
            assert_eq!(self.list(person, &list, "title").await, expected, "{person}: {view}");
        }
    }

    async fn compare(&self) {
        for (person, membership) in self.model.memberships.iter().enumerate() {
            assert_eq!(
                self.get(person, "/api/v1/me").await.is(200)["role"],
                role_name(membership.map_or(Role::User, |(_, role)| role))
            );
            self.check_queue(person).await;
        }
        for (company, owner) in (0..2).filter_map(|company| Some((company, self.model.owner(company)?))) {
            let own = self
                .model
                .tickets
                .iter()
                .enumerate()
                .filter(|(_, ticket)| ticket.company == company && !ticket.is_deleted);
            let titles: Vec<_> = own.clone().rev().map(|(_, ticket)| ticket.title.clone()).collect();
            assert_eq!(self.list(owner, "/api/v1/tickets?", "title").await, titles);
            let mut workload = Vec::new();
            for (index, ticket) in own.clone() {
                self.check_reads(owner, index).await;
                let stored = self.get(owner, &self.paths[index]).await.is(200);
                workload.extend(
                    stored["current_assignee_id"]
                        .as_str()
                        .filter(|_| ticket.is_unfinished())
                        .map(str::to_owned),
                );
                self.compare_ticket(owner, index, &stored).await;
            }
            let dashboard = self.get(owner, "/api/v1/dashboard").await.is(200);
            let closed = own.clone().filter(|(_, ticket)| ticket.is_closed).count();
            let open = own.filter(|(_, ticket)| ticket.is_unfinished()).count();
            assert_eq!(
                dashboard["by_status"],
                json!({"open": open, "in_progress": 0, "resolved": titles.len() - open - closed, "closed": closed})
            );
            let each = |row: &Value| vec![text(&row["user_id"]); row["open"].as_u64().unwrap() as usize];
            let mut counted: Vec<_> =
                dashboard["workload"].as_array().unwrap().iter().flat_map(each).collect();
            counted.sort();
            workload.sort();
            assert_eq!(counted, workload);
        }
    }

    async fn compare_ticket(&self, owner: usize, index: usize, stored: &Value) {
        let (ticket, path) = (&self.model.tickets[index], &self.paths[index]);
        assert_eq!(stored["status"] == "closed", ticket.is_closed);
        assert_eq!(self.list(owner, &format!("{path}/attachments?"), "id").await.len(), ticket.files);
        for word in ticket.comments.iter().map(|(body, _)| body).chain([&ticket.title]) {
            for parameter in ["q", "search"] {
                let found = self.list(owner, &format!("/api/v1/tickets?{parameter}={word}&"), "title").await;
                assert_eq!(found, [&*ticket.title]);
            }
        }
        for (person, client) in self.people.iter().enumerate() {
            let collaborates = column(&stored["collaborators"], "user_id").to_string().contains(&client.uuid);
            let found = (stored["current_assignee_id"] == client.uuid, collaborates);
            if !ticket.leavers.contains(&person) {
                assert_eq!(
                    found,
                    (ticket.assignee == Some(person), ticket.collaborators.contains(&person)),
                    "{person} on {ticket:?}"
                );
            } else if self.model.role(person, ticket.company) < Some(Role::Agent) {
                assert!(
                    !collaborates && (ticket.is_closed || !found.0),
                    "{person} has left, and is still on {ticket:?}"
                );
            }
        }
    }
}

fn role_name(role: Role) -> String {
    format!("{role:?}").to_lowercase()
}
