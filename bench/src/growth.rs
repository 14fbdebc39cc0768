//! Compares the same requests in a company of 10,000 tickets and in one of 100,000, alternating between them.

use std::time::Instant;

use anyhow::{Result, ensure};
use deskless_local::Stack;
use reqwest::Method;
use serde_json::{Value, json};
use tempfile::TempDir;

use crate::api::{Api, text};
use crate::meter::Meter;
use crate::questions::Questions;
use crate::{median, search};

const SIZES: [usize; 2] = [10_000, 100_000];
const REPEATS: usize = 201;

pub struct Company {
    pub stack: Stack,
    pub meter: Meter,
    pub owner: Api,
    requests: Vec<(&'static str, Api, String)>,
    _data: TempDir,
}

pub async fn run(questions: &Questions) -> Result<()> {
    let companies = [
        Company::with_tickets(SIZES[0], questions).await?,
        Company::with_tickets(SIZES[1], questions).await?,
    ];
    println!("{:28} {:>24} {:>24}", "", "ms, and ratio", "units, and ratio");
    for index in 0..=companies[0].requests.len() {
        let (mut times, mut units) = ([Vec::new(), Vec::new()], [0.0; 2]);
        for repeat in 0..REPEATS {
            for (side, company) in companies.iter().enumerate() {
                let start = Instant::now();
                company.send_request(index, questions.ticket(repeat)).await?;
                times[side].push(start.elapsed().as_secs_f64() * 1000.0);
            }
        }
        for (side, company) in companies.iter().enumerate() {
            company.stack.settle().await?;
            let asked = async {
                company.send_request(index, questions.ticket(0)).await.and(company.stack.settle().await)
            };
            let uses = company.meter.measure(asked).await?.1;
            units[side] = uses
                .iter()
                .filter(|used| !["schedule", "deliver"].contains(&used.function))
                .map(|used| used.units)
                .sum();
        }
        let name = companies[0].requests.get(index).map_or("create", |(name, ..)| name);
        print_row(name, times.map(median), units);
    }
    search::compare(&companies, questions).await
}

pub fn print_row(name: &str, times: [f64; 2], units: [f64; 2]) {
    let figures = |[small, large]: [f64; 2]| format!("{small:8.2} {large:8.2} {:6.2}", large / small);
    println!("{name:28} {} {}", figures(times), figures(units));
}

impl Company {
    async fn with_tickets(size: usize, questions: &Questions) -> Result<Self> {
        let (data, meter, start) = (tempfile::tempdir()?, Meter::default(), Instant::now());
        let stack = meter.stack(data.path()).await?;
        let owner = Api::register_company(&stack.url, "bench").await?;
        let ((agent, agent_id), (_, helper_id)) =
            (owner.add_agent("agent").await?, owner.add_agent("helper").await?);
        let past = |n: usize| {
            let mut ticket = search::ticket(questions, n, size);
            ticket["external_id"] = n.to_string().into();
            ticket["status"] =
                ["open", "in_progress", "resolved", "closed", "closed", "closed", "closed"][n % 7].into();
            ticket["assignee"] = json!((!n.is_multiple_of(3)).then_some("agent"));
            ticket["department"] = format!("Team {}", n % 5).into();
            ticket["requester_email"] = format!("customer{}@example.com", n % 101).into();
            ticket
        };
        for first in (0..size).step_by(100) {
            owner
                .post(
                    "/api/v1/imports",
                    &json!({"tickets": (first..first + 100).map(past).collect::<Vec<_>>()}),
                )
                .await?;
            stack.settle().await?;
        }
        let open = owner.get("/api/v1/tickets?status=open&limit=60").await?;
        for ticket in open["data"].as_array().into_iter().flatten() {
            let membership =
                format!("/api/v1/departments/{}/members/{helper_id}", text(&ticket["department_id"]));
            owner.call(Method::PUT, &membership, &json!({"role": "member"})).await?;
            owner
                .post(
                    &format!("/api/v1/tickets/{}/collaborators", text(&ticket["id"])),
                    &json!({"user_id": helper_id}),
                )
                .await?;
        }
        stack.settle().await?;
        println!("Imported and indexed {size} tickets in {:.0} s", start.elapsed().as_secs_f64());

        let [id, requester, department] =
            ["id", "requester_id", "department_id"].map(|name| text(&open["data"][0][name]));
        let list = |name, query: &str| (name, owner.clone(), format!("/api/v1/tickets?{query}"));
        let requests = vec![
            ("read", owner.clone(), format!("/api/v1/tickets/{id}")),
            list("all", ""),
            list("by status", "status=open"),
            list("by assignee", &format!("assignee={agent_id}")),
            list("unassigned", "assignee=none"),
            list("by requester", &format!("requester={requester}")),
            list("by department", &format!("department={department}")),
            list("by collaborator", &format!("collaborator={helper_id}")),
            ("an agent's", agent, "/api/v1/tickets".to_owned()),
            ("dashboard", owner.clone(), "/api/v1/dashboard".to_owned()),
        ];
        for (name, who, path) in &requests {
            let rows = who.get(path).await?["data"].as_array().map(Vec::len);
            ensure!(rows.is_none_or(|rows| rows == 50), "{name} gave {rows:?} rows");
        }
        Ok(Self { stack, meter, owner, requests, _data: data })
    }

    /// Sends the request at `index`. The index after the last request creates `ticket` instead.
    async fn send_request(&self, index: usize, ticket: Value) -> Result<()> {
        match self.requests.get(index) {
            Some((_, who, path)) => who.fetch(Method::GET, path, &Value::Null).await.map(drop),
            None => self.owner.fetch(Method::POST, "/api/v1/tickets", &ticket).await.map(drop),
        }
    }
}
