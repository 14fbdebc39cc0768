//! Estimates what one ticket costs on AWS, from creation to closing. Capacity units and calls are measured.
//! Lambda's time is modelled. It also measures what reports and the help centre read.

use std::collections::BTreeMap;
use std::path::Path;
use std::time::Duration;

use anyhow::Result;
use deskless_local::Stack;
use deskless_local::template::TEMPLATE;
use reqwest::Method;
use serde_json::{Value, json};

use crate::api::{Api, text};
use crate::meter::{CapacityUse, Meter, total_units};
use crate::questions::Questions;

const TICKETS: usize = 1000;
/// The writes to each ticket: creation, assignment, four comments and closing.
const CHANGES: f64 = 7.0;
const READS: usize = 20;
const ARTICLES: usize = 200;
/// Each has about 100 words.
const PARAGRAPHS: usize = 5;

// In dollars, on demand in us-east-1.
pub const WRITE_UNIT_PRICE: f64 = 0.625e-6;
pub const READ_UNIT_PRICE: f64 = 0.125e-6;
const INVOCATION_PRICE: f64 = 0.2e-6;
const GB_SECOND_PRICE: f64 = 0.000_016_666_7;
const HTTP_REQUEST_PRICE: f64 = 1e-6;

// Calls that overlap are counted as if they did not.
const OWN_WORK_SECONDS: f64 = 0.005;
const READ_CALL_SECONDS: f64 = 0.005;
const WRITE_CALL_SECONDS: f64 = 0.015;

pub async fn run(questions: &Questions) -> Result<()> {
    let (data, meter) = (tempfile::tempdir()?, Meter::default());
    let stack = meter.stack(data.path()).await?;
    println!("All in one hour, so that the hourly limits withhold most automatic emails:");
    let owner = measure_lifecycles(&stack, &meter, data.path(), questions, Duration::ZERO).await?;
    measure_idle_month(&stack, &meter).await?;
    print_read_units(&meter, &owner, "A report of 30 days, with all tickets on one", "/api/v1/reports")
        .await?;
    measure_article_search(&meter, &owner, questions).await?;

    let (data, meter) = (tempfile::tempdir()?, Meter::default());
    let stack = meter.stack(data.path()).await?;
    println!("One ticket an hour, so that every email is sent:");
    measure_lifecycles(&stack, &meter, data.path(), questions, Duration::from_hours(1)).await.map(drop)
}

/// Takes tickets from creation to closing, with a `pause` after each. Returns the owner of their company.
async fn measure_lifecycles(
    stack: &Stack,
    meter: &Meter,
    data: &Path,
    questions: &Questions,
    pause: Duration,
) -> Result<Api> {
    let owner = Api::register_company(&stack.url, "bench").await?;
    let (agent, agent_id) = owner.add_agent("agent").await?;
    let customer = Api::register(&stack.url, "customer").await?;
    stack.settle().await?;

    let ticket_lifecycle = async |n: usize| {
        let mut ticket = questions.ticket(5 * n);
        ticket["company"] = "bench".into();
        let path =
            format!("/api/v1/tickets/{}", text(&customer.post("/api/v1/tickets", &ticket).await?["id"]));
        // The stream handles each change in a batch of its own, as it does under low traffic. That is the
        // most expensive case.
        stack.settle().await?;
        owner.call(Method::PATCH, &path, &json!({"current_assignee_id": agent_id})).await?;
        for (index, author) in [&agent, &customer, &agent, &customer].into_iter().enumerate() {
            stack.settle().await?;
            author
                .post(&format!("{path}/comments"), &json!({"body": questions.message(5 * n + 1 + index)}))
                .await?;
        }
        stack.settle().await?;
        for _ in 0..READS {
            agent.get(&path).await?;
        }
        agent.call(Method::PATCH, &path, &json!({"status": "closed", "resolution_text": "Done."})).await?;
        stack.settle().await
    };
    let all = async {
        for n in 0..TICKETS {
            ticket_lifecycle(n).await?;
            meter.clock.advance(pause);
        }
        Ok(())
    };
    let (_, uses) = meter.measure(all).await?;
    let emails = std::fs::read_dir(data.join("outbox"))?.count();
    print_lifecycle_costs(uses, emails);
    Ok(owner)
}

fn print_lifecycle_costs(uses: Vec<CapacityUse>, emails: usize) {
    // The schedule runs whether or not there are tickets, and is part of the idle cost.
    let uses = uses.into_iter().filter(|used| used.function != "schedule");
    let (mail, rest): (Vec<_>, Vec<_>) = uses.partition(|used| used.is_mail);

    let (tickets, requests) = (TICKETS as f64, CHANGES + READS as f64);
    let invocations = [("tickets", requests - 4.0), ("comments", 4.0), ("stream", CHANGES)];
    let own: f64 = invocations
        .iter()
        .map(|(function, count)| {
            tickets * count * (INVOCATION_PRICE + duration_cost(function, OWN_WORK_SECONDS))
        })
        .sum();
    let gateway = tickets * requests * HTTP_REQUEST_PRICE;
    let mut units = BTreeMap::<_, f64>::new();
    rest.iter()
        .for_each(|used| *units.entry((used.is_write, used.function)).or_default() += used.units / tickets);
    for ((is_write, function), units) in units {
        println!("  {units:6.1} {} units a ticket in {function}", if is_write { "write" } else { "read" });
    }
    let (table, waiting) = price(&rest);
    let lambda = own + waiting;
    println!(
        "{TICKETS} tickets: ${:.3} (table {table:.3}, Lambda {lambda:.3}, gateway {gateway:.3})",
        table + lambda + gateway
    );
    let (table, waiting) = price(&mail);
    println!("Their {emails} emails, before SES's own charge and time: ${:.3}", table + waiting);
}

async fn measure_idle_month(stack: &Stack, meter: &Meter) -> Result<()> {
    let tick = meter.measure(stack.settle()).await?.1;
    let (table, waiting) = price(&tick);
    let minutes = 30.0 * 24.0 * 60.0;
    let lambda = minutes * (waiting + INVOCATION_PRICE + duration_cost("schedule", OWN_WORK_SECONDS));
    println!("An idle month of the schedule: table ${:.3}, Lambda ${lambda:.3}", minutes * table);
    Ok(())
}

async fn measure_article_search(meter: &Meter, owner: &Api, questions: &Questions) -> Result<()> {
    for n in 0..ARTICLES {
        let body: Vec<_> = (0..PARAGRAPHS).map(|index| questions.message(PARAGRAPHS * n + index)).collect();
        let article =
            json!({"title": format!("Article {n}"), "body": body.join("\n\n"), "status": "published"});
        owner.post("/api/v1/articles", &article).await?;
    }
    let path = "/help/bench/suggestions?search=article";
    print_read_units(meter, owner, &format!("The first suggestions from {ARTICLES} articles"), path).await?;
    print_read_units(meter, owner, "Later suggestions", path).await?;
    print_read_units(meter, owner, "The portal's front page", "/help/bench").await
}

async fn print_read_units(meter: &Meter, reader: &Api, name: &str, path: &str) -> Result<()> {
    let uses = meter.measure(reader.fetch(Method::GET, path, &Value::Null)).await?.1;
    println!("{name}: {} read units", total_units(&uses));
    Ok(())
}

/// Returns the cost of the capacity units, and the cost of Lambda's time waiting for those calls.
fn price(uses: &[CapacityUse]) -> (f64, f64) {
    uses.iter().fold((0.0, 0.0), |(table, waiting), used| {
        let (unit, seconds) = if used.is_write {
            (WRITE_UNIT_PRICE, WRITE_CALL_SECONDS)
        } else {
            (READ_UNIT_PRICE, READ_CALL_SECONDS)
        };
        (table + used.units * unit, waiting + duration_cost(used.function, seconds))
    })
}

/// What Lambda charges for running `function` for this long.
fn duration_cost(function: &str, seconds: f64) -> f64 {
    let memory = TEMPLATE
        .functions()
        .find(|(name, _)| *name == function)
        .and_then(|(_, properties)| properties["MemorySize"].as_f64());
    memory.unwrap_or(f64::NAN) / 1024.0 * seconds * GB_SECOND_PRICE
}
