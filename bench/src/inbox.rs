//! What a sorted page of the queue costs, as unfinished and finished tickets are added to one company.

use std::ops::Range;
use std::time::Instant;

use anyhow::{Result, ensure};
use serde_json::json;

use crate::api::Api;
use crate::median;
use crate::meter::Meter;
use crate::questions::Questions;

/// How many tickets are added before each measurement, and with which status.
const STEPS: [(usize, &str); 4] = [(100, "open"), (900, "open"), (2_000, "closed"), (9_000, "open")];
const PAGE: &str = "/api/v1/tickets?sort=needs_reply&limit=30";
const REPEATS: usize = 21;

pub async fn run(questions: &Questions) -> Result<()> {
    let data = tempfile::tempdir()?;
    let meter = Meter::default();
    let stack = meter.stack(data.path()).await?;
    let owner = Api::register_company(&stack.url, "bench").await?;
    owner.add_agent("agent").await?;
    owner.post("/api/v1/views", &json!({"name": "All", "sort": "needs_reply"})).await?;

    println!("{:>10} {:>10} {:>8} {:>8} {:>8}", "unfinished", "all", "calls", "units", "ms");
    let mut total = 0;
    for (added, status) in STEPS {
        import(&owner, questions, total..total + added, status).await?;
        total += added;
        let view = owner.get("/api/v1/views").await?["data"][0].take();
        ensure!(view["count_is_exact"] == true, "the count is not exact: {view}");

        let calls = meter.measure(owner.get(PAGE)).await?.1;
        let units: f64 = calls.iter().map(|call| call.units).sum();
        let mut times = Vec::new();
        for _ in 0..REPEATS {
            let start = Instant::now();
            owner.get(PAGE).await?;
            times.push(start.elapsed().as_secs_f64() * 1000.0);
        }
        let unfinished = view["count"].to_string();
        println!("{unfinished:>10} {total:>10} {:>8} {units:>8.1} {:>8.1}", calls.len(), median(times));
    }
    Ok(())
}

async fn import(owner: &Api, questions: &Questions, numbers: Range<usize>, status: &str) -> Result<()> {
    let ticket = |n: usize| {
        let mut ticket = questions.ticket(n);
        ticket["external_id"] = n.to_string().into();
        ticket["status"] = status.into();
        ticket["assignee"] = json!((!n.is_multiple_of(3)).then_some("agent"));
        ticket["department"] = format!("Team {}", n % 5).into();
        ticket["tags"] = json!(["retail", format!("week {}", n % 52)]);
        ticket["requester_email"] = format!("customer{}@example.com", n % 101).into();
        ticket
    };
    for first in numbers.step_by(100) {
        let tickets: Vec<_> = (first..first + 100).map(ticket).collect();
        owner.post("/api/v1/imports", &json!({"tickets": tickets})).await?;
    }
    Ok(())
}
