//! Compares the same requests in a company of 10,000 tickets and in one of 100,000, alternating between them.

use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use deskless_domain::time::Time;
use deskless_local::Stack;
use reqwest::Method;
use serde_json::{Value, json};
use tempfile::TempDir;

use crate::api::{Api, text};
use crate::console::ConsoleClient;
use crate::meter::Meter;
use crate::questions::Questions;
use crate::{median, milliseconds_since, search};

const SIZES: [usize; 2] = [10_000, 100_000];
const UNFINISHED: usize = 500;
/// The tickets were created evenly over this time.
const HISTORY: Duration = Duration::from_hours(365 * 24);
const RULES: usize = 20;
const REPEATS: usize = 201;

pub struct Company {
    pub stack: Stack,
    pub meter: Meter,
    pub owner: Api,
    console: ConsoleClient,
    operations: Vec<(&'static str, Operation)>,
    _data: TempDir,
}

/// What is timed in each company.
enum Operation {
    /// Reads a path of the API as this caller.
    Get(Api, String),
    /// Reads a page of the console.
    Page(&'static str),
    /// Creates a ticket.
    Create,
    /// Changes the priority of the ticket at this path.
    Edit(String),
    /// Looks for tickets that timed rules are due on.
    Schedule,
}

pub async fn run(questions: &Questions) -> Result<()> {
    let companies = [
        Company::with_tickets(SIZES[0], questions).await?,
        Company::with_tickets(SIZES[1], questions).await?,
    ];
    println!("{:28} {:>24} {:>24}", "", "ms, and ratio", "units, and ratio");
    for index in 0..companies[0].operations.len() {
        compare(&companies, index, questions).await?;
    }
    search::compare(&companies, questions).await
}

async fn compare(companies: &[Company; 2], index: usize, questions: &Questions) -> Result<()> {
    let (mut times, mut units) = ([Vec::new(), Vec::new()], [Vec::new(), Vec::new()]);
    for repeat in 0..REPEATS {
        for (side, company) in companies.iter().enumerate() {
            let start = Instant::now();
            company.perform(index, questions, 2 * repeat).await?;
            times[side].push(milliseconds_since(start));
            if repeat.is_multiple_of(20) {
                units[side].push(company.measure_units(index, questions, 2 * repeat + 1).await?);
            }
        }
    }
    print_row(companies[0].operations[index].0, times.map(median), units.map(median));
    Ok(())
}

pub fn print_row(name: &str, times: [f64; 2], units: [f64; 2]) {
    let figures = |[small, large]: [f64; 2]| format!("{small:8.2} {large:8.2} {:6.2}", large / small);
    println!("{name:28} {} {}", figures(times), figures(units));
}

impl Company {
    async fn with_tickets(size: usize, questions: &Questions) -> Result<Self> {
        let data = tempfile::tempdir()?;
        let meter = Meter::default();
        let start = Instant::now();
        let stack = meter.stack(data.path()).await?;
        let owner = Api::register_company(&stack.url, "bench").await?;
        let (agent, agent_id) = owner.add_agent("agent").await?;
        let (_, collaborator_id) = owner.add_agent("helper").await?;
        let now = meter.clock.now();
        for first in (0..size).step_by(1000) {
            owner.import(first..first + 1000, |n| past_ticket(questions, n, size, now)).await?;
            stack.settle().await?;
        }
        let open = owner.get("/api/v1/tickets?status=open&limit=60").await?;
        for ticket in open["data"].as_array().into_iter().flatten() {
            add_collaborator(&owner, ticket, &collaborator_id).await?;
        }
        add_views_and_rules(&owner).await?;
        stack.settle().await?;
        println!("Imported and indexed {size} tickets in {:.0} s", start.elapsed().as_secs_f64());
        // The index's large merges follow within minutes.
        meter.clock.advance(Duration::from_mins(5));
        stack.settle().await?;

        let [id, requester, department] =
            ["id", "requester_id", "department_id"].map(|name| text(&open["data"][0][name]));
        let get = |path: &str| Operation::Get(owner.clone(), format!("/api/v1/{path}"));
        let list = |query: &str| get(&format!("tickets?{query}"));
        let mut operations = vec![
            ("all", list("")),
            ("by status", list("status=open")),
            ("by assignee", list(&format!("assignee={agent_id}"))),
            ("unassigned", list("assignee=none")),
            ("by requester", list(&format!("requester={requester}"))),
            ("by department", list(&format!("department={department}"))),
            ("by collaborator", list(&format!("collaborator={collaborator_id}"))),
            ("an agent's", Operation::Get(agent, "/api/v1/tickets".to_owned())),
            ("sorted", list("sort=priority")),
        ];
        for (name, operation) in &operations {
            let Operation::Get(who, path) = operation else { continue };
            let rows = who.get(path).await?["data"].as_array().map(Vec::len);
            ensure!(rows == Some(50), "{name} gave {rows:?} rows");
        }
        operations.extend([
            ("read", get(&format!("tickets/{id}"))),
            ("inbox page", Operation::Page("/app")),
            ("view counts", get("views")),
            ("dashboard", get("dashboard")),
            ("report by day", get("reports?group_by=day")),
            ("report by agent", get("reports?group_by=agent")),
            ("schedule, timed rules", Operation::Schedule),
            ("edit, with rules", Operation::Edit(format!("/api/v1/tickets/{id}"))),
            ("create, with rules", Operation::Create),
        ]);
        let console = ConsoleClient::sign_in(&stack.url, "bench").await?;
        Ok(Self { stack, meter, owner, console, operations, _data: data })
    }

    /// Performs the operation at `index`. Consecutive values of `variant` make it a different change.
    async fn perform(&self, index: usize, questions: &Questions, variant: usize) -> Result<()> {
        match &self.operations[index].1 {
            Operation::Get(who, path) => who.fetch(Method::GET, path, &Value::Null).await.map(drop),
            Operation::Page(path) => self.console.get(path).await.map(drop),
            Operation::Create => {
                self.owner.post("/api/v1/tickets", &questions.ticket(variant)).await.map(drop)
            }
            Operation::Edit(path) => {
                let edit = json!({"priority": (["low", "medium", "high"][variant % 3])});
                self.owner.fetch(Method::PATCH, path, &edit).await.map(drop)
            }
            Operation::Schedule => self.stack.settle().await,
        }
    }

    /// The units of an operation and of its work in the stream.
    async fn measure_units(&self, index: usize, questions: &Questions, variant: usize) -> Result<f64> {
        self.stack.settle().await?;
        let work =
            async { self.perform(index, questions, variant).await.and(self.stack.drain_stream().await) };
        let uses = self.meter.measure(work).await?.1;
        Ok(uses.iter().filter(|used| !used.is_mail).map(|used| used.units).sum())
    }
}

/// Ticket `n` of `size`, for an import. Only the newest [`UNFINISHED`] tickets are open or in progress.
fn past_ticket(questions: &Questions, n: usize, size: usize, now: Time) -> Value {
    let statuses: &[_] = if n < size - UNFINISHED {
        &["resolved", "closed", "closed", "closed"]
    } else {
        &["open", "in_progress"]
    };
    let mut ticket = search::ticket(questions, n, size);
    ticket["external_id"] = n.to_string().into();
    ticket["status"] = statuses[n % statuses.len()].into();
    ticket["created_at"] = json!(now - HISTORY / size as u32 * (size - n) as u32);
    ticket["assignee"] = json!((!n.is_multiple_of(3)).then_some("agent"));
    ticket["department"] = format!("Team {}", n % 5).into();
    ticket["requester_email"] = format!("customer{}@example.com", n % 101).into();
    ticket
}

/// Makes the agent a member of the ticket's department, and then a collaborator on the ticket.
async fn add_collaborator(owner: &Api, ticket: &Value, agent_id: &str) -> Result<()> {
    let membership = format!("/api/v1/departments/{}/members/{agent_id}", text(&ticket["department_id"]));
    owner.call(Method::PUT, &membership, &json!({"role": "member"})).await?;
    let collaborators = format!("/api/v1/tickets/{}/collaborators", text(&ticket["id"]));
    owner.post(&collaborators, &json!({"user_id": agent_id})).await?;
    Ok(())
}

async fn add_views_and_rules(owner: &Api) -> Result<()> {
    for filters in
        [json!({}), json!({"assignee": "none"}), json!({"priority": "high"}), json!({"needs_reply": true})]
    {
        owner
            .post(
                "/api/v1/views",
                &json!({"name": filters.to_string(), "filters": filters, "sort": "needs_reply"}),
            )
            .await?;
    }
    for n in 0..RULES {
        let (on, condition) = match n % 4 {
            0 => ("time", json!({"field": "hours_waiting", "op": "at_least", "value": 24 + n})),
            1 => ("ticket.updated", json!({"field": "priority", "op": "changed_to", "value": "high"})),
            _ => ("ticket.created", json!({"field": "text", "op": "contains", "value": "card"})),
        };
        let actions = json!({"add_tags": [format!("rule {n}")]});
        owner
            .post(
                "/api/v1/rules",
                &json!({"name": format!("Rule {n}"), "on": on, "all": [condition], "actions": actions}),
            )
            .await?;
    }
    Ok(())
}
