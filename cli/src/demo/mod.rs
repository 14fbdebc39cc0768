//! Seeds the invented company of `deskless serve --demo`.
//!
//! Everything is created through the API. The clock is set back meanwhile, so that the tickets have a
//! history.

mod articles;
mod script;
pub mod two_factor;

use std::collections::{BTreeMap, HashMap};
use std::path::Path;
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use deskless_domain::time::Clock;
use deskless_local::{Options, Stack};
use reqwest::Method;
use serde_json::{Value, json};

use crate::client::{Client, text};
use script::{Action, Customer, DemoTicket, Request, Script};

/// This file is empty while the demo is being seeded, and holds the demo password afterwards.
const MARKER_FILE: &str = "demo";

pub struct DemoCredentials {
    pub email: String,
    pub password: String,
    pub slug: String,
}

/// Seeds the demo into an empty data folder. If the demo is already there, it only returns the credentials.
/// It refuses a folder that holds other data.
pub async fn seed(data: &Path) -> Result<DemoCredentials> {
    let script = Script::read()?;
    let password = match std::fs::read_to_string(data.join(MARKER_FILE)) {
        Ok(password) if password.is_empty() => {
            bail!("the demo in {} is unfinished; delete that folder", data.display())
        }
        Ok(password) => password,
        Err(_) => seed_empty_folder(data, &script).await?,
    };
    Ok(DemoCredentials { email: script.staff[0].email.clone(), password, slug: script.company.slug.clone() })
}

/// Returns the password of the demo's accounts.
async fn seed_empty_folder(data: &Path, script: &Script) -> Result<String> {
    ensure!(
        !deskless_local::has_database(data),
        "{} already holds a desk, and --demo fills only an empty folder; choose one with --data",
        data.display()
    );
    let mut options = Options { background: false, ..Options::new(data.to_owned()) };
    // The tokens must last for all the weeks of the history.
    for surface in ["V1", "WIDGET"] {
        options.environment.set(&format!("DESKLESS_{surface}_ACCESS_SECONDS"), "99999999");
    }
    let clock = options.clock.clone();
    let password = deskless_auth::keyring::random_secret()[..12].replace(['-', '_'], "x");
    let stack = Stack::start(options).await?;
    let marker = data.join(MARKER_FILE);
    std::fs::write(&marker, "")?;

    let mut company = create_with_history(Client::new(&stack.url)?, script, &password, &clock).await?;
    for message in &script.mail {
        company.owner.post("/api/v1/inbound-mail", message.as_str().into()).await?;
    }
    for request in &script.automation {
        company.send(request).await.with_context(|| format!("the demo stopped at {}", request.send))?;
    }
    articles::seed(&company.owner, &company.people).await?;
    two_factor::seed(&company.owner, &password, &clock, data).await?;
    // The import waits at its preview for someone to start it.
    company.owner.check_import("zendesk-export.csv", include_str!("zendesk-export.csv")).await?;

    stack.settle().await?;
    stack.stop().await;
    // Seeding sent mail that nobody needs to read.
    let _ = std::fs::remove_dir_all(data.join("outbox"));
    std::fs::write(&marker, &password)?;
    Ok(password)
}

/// Creates the company a day before its first ticket, and runs each step at its time. The clock ends at the present.
async fn create_with_history(
    anonymous: Client,
    script: &Script,
    password: &str,
    clock: &Clock,
) -> Result<DemoCompany> {
    let steps = script.steps();
    let mut before_now = steps.first().map_or(Duration::ZERO, |(ago, ..)| *ago) + Duration::from_hours(24);
    clock.set_back(before_now);
    let mut company = DemoCompany::create(anonymous, script, password, clock.clone()).await?;
    for (ago, script_ticket, action) in steps {
        clock.advance(before_now - ago);
        before_now = ago;
        company
            .run_step(script_ticket, action)
            .await
            .with_context(|| format!("the demo stopped at {:?}", script_ticket.title))?;
    }
    clock.advance(before_now);
    Ok(company)
}

/// The demo company while it is being seeded. Its clients and ids are keyed by their names in the script.
struct DemoCompany {
    anonymous: Client,
    owner: Client,
    id: Value,
    clock: Clock,
    customers: BTreeMap<String, Customer>,
    people: HashMap<String, Client>,
    ids: HashMap<String, Value>,
}

impl DemoCompany {
    async fn create(anonymous: Client, script: &Script, password: &str, clock: Clock) -> Result<Self> {
        let (mut people, mut ids) = (HashMap::new(), HashMap::new());
        for member in &script.staff {
            let body = json!({"email": member.email, "name": member.name, "username": member.username, "password": password});
            let session = anonymous.post("/api/v1/auth/register", body).await?;
            people.insert(member.username.clone(), anonymous.with_token(text(&session["access_token"])));
            ids.insert(member.username.clone(), session["user"]["id"].clone());
        }
        let owner = people[&script.staff[0].username].clone();
        let company_id = owner.post("/api/v1/companies", json!(script.company)).await?["id"].clone();
        for member in &script.staff[1..] {
            let path = format!("/profiles/{}/assign_role/", text(&ids[&member.username]));
            owner.post(&path, json!({"role": member.role})).await?;
        }
        for (name, members) in &script.departments {
            let id = owner.post("/api/v1/departments", json!({"name": name})).await?["id"].clone();
            for (index, member) in members.iter().enumerate() {
                let path = format!("/api/v1/departments/{}/members/{}", text(&id), text(&ids[member]));
                owner
                    .send(Method::PUT, &path, json!({"role": if index == 0 { "head" } else { "member" }}))
                    .await?;
            }
            ids.insert(name.clone(), id);
        }
        for (address, department) in &script.mailboxes {
            owner
                .post("/api/v1/mailboxes", json!({"address": address, "department_id": ids[department]}))
                .await?;
        }
        for (route, entries) in &script.config {
            for entry in entries {
                owner.post(&format!("/api/v1/{route}"), entry.clone()).await?;
            }
        }
        Ok(Self { anonymous, owner, id: company_id, clock, customers: script.customers.clone(), people, ids })
    }

    /// Performs `action` on the ticket, or creates the ticket if there is no action.
    async fn run_step(&mut self, script_ticket: &DemoTicket, action: Option<&Action>) -> Result<()> {
        let Some(action) = action else { return self.create_ticket(script_ticket).await };
        let ticket = format!("/api/v1/tickets/{}", text(&self.ids[&script_ticket.title]));
        let (agent, customer) =
            (self.people.get(&script_ticket.agent).unwrap_or(&self.owner), &self.people[&script_ticket.from]);
        let comment = async |who: &Client, body: &str, format, visibility| {
            let comment = json!({"body": body, "format": format, "visibility": visibility});
            who.post(&format!("{ticket}/comments"), comment).await
        };
        let edit = async |who: &Client, body| who.send(Method::PATCH, &ticket, body).await;
        match action {
            Action::Assign => {
                edit(
                    &self.owner,
                    json!({"current_assignee_id": self.ids[&script_ticket.agent], "status": "in_progress"}),
                )
                .await
            }
            Action::Reply(body) => comment(agent, body, "markdown", "public").await,
            Action::CustomerReply(body) => comment(customer, body, "text", "public").await,
            Action::Note(body) => comment(agent, body, "markdown", "internal").await,
            Action::Forward(body) => agent.post(&format!("{ticket}/forward"), body.clone()).await,
            Action::Edit(body) => edit(agent, body.clone()).await,
            Action::Snooze(hours) => {
                let until = self.clock.now() + Duration::from_hours(*hours);
                edit(agent, json!({"snoozed_until": until})).await
            }
            Action::AddCollaborator(who) => {
                agent.post(&format!("{ticket}/collaborators"), json!({"user_id": self.ids[who]})).await
            }
            Action::Resolve(body) => {
                edit(agent, json!({"status": "resolved", "resolution_text": body})).await
            }
            Action::Rate(body) => customer.post(&format!("{ticket}/satisfaction"), body.clone()).await,
            Action::Close(body) => edit(agent, json!({"status": "closed", "resolution_text": body})).await,
        }
        .map(drop)
    }

    async fn send(&mut self, request: &Request) -> Result<()> {
        let fill = |template: String| {
            self.ids.iter().fold(template, |filled, (name, id)| filled.replace(&format!("${name}"), text(id)))
        };
        let line = fill(request.send.clone());
        let (method, path) = line.split_once(' ').context("a request needs a method and a path")?;
        let body = serde_json::from_str(&fill(request.body.to_string()))?;
        let answer = self.owner.send(method.parse()?, &format!("/api/v1/{path}"), body).await?;
        if let Some(name) = &request.name {
            self.ids.insert(name.clone(), answer.get("ticket_id").unwrap_or(&answer["id"]).clone());
        }
        Ok(())
    }

    async fn register_customer(&mut self, name: &str) -> Result<()> {
        let Customer { email, notes } = self.customers.get(name).cloned().unwrap_or_default();
        let email =
            email.unwrap_or_else(|| format!("{}@mail.example", name.to_lowercase().replace(' ', ".")));
        let body = json!({"company_id": self.id, "name": name, "email": email});
        let session = self.anonymous.post("/users/register", body).await?;
        let customer = self.anonymous.with_token(text(&session["tokens"]["access_token"]));
        if let Some(notes) = notes {
            let path = format!("/api/v1/users/{}", text(&customer.get("/api/v1/me").await?["id"]));
            self.owner.send(Method::PATCH, &path, json!({"notes": notes})).await?;
        }
        self.people.insert(name.to_owned(), customer);
        Ok(())
    }

    async fn create_ticket(&mut self, script_ticket: &DemoTicket) -> Result<()> {
        if !self.people.contains_key(&script_ticket.from) {
            self.register_customer(&script_ticket.from).await?;
        }
        let body = json!({
            "title": script_ticket.title,
            "description": script_ticket.text,
            "priority": script_ticket.priority,
            "issue_type": script_ticket.kind,
            "department_id": self.ids[&script_ticket.department],
            "tags": script_ticket.tags,
            "custom_fields": {"order_number": script_ticket.order},
        });
        let ticket = self.people[&script_ticket.from].post("/api/v1/tickets", body).await?;
        self.ids.insert(script_ticket.title.clone(), ticket["id"].clone());
        Ok(())
    }
}
