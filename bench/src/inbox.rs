//! What the console's inbox costs, as unfinished and finished tickets are added to one company. It also checks that
//! the order and the count are exact wherever Deskless says that they are.

use std::ops::Range;
use std::time::Instant;

use anyhow::{Result, ensure};
use serde_json::json;

use crate::api::{Api, text};
use crate::console::ConsoleClient;
use crate::meter::{Meter, total_units};
use crate::questions::Questions;
use crate::{median, milliseconds_since};

/// How many tickets are added before each measurement, and with which status.
const STEPS: [(usize, &str); 5] =
    [(100, "open"), (900, "open"), (3_000, "closed"), (9_000, "open"), (5_000, "open")];
/// Up to this many unfinished tickets, the order and the counts must be exact.
const EXACT_UP_TO: usize = 10_000;
const PAGES: [(&str, &str); 3] = [
    ("inbox", "/app"),
    ("ticket beside it", "/app/tickets/1"),
    ("ticket's live update", "/app/tickets/1?live=ticket"),
];
const REPEATS: usize = 21;

pub async fn run(questions: &Questions) -> Result<()> {
    let data = tempfile::tempdir()?;
    let meter = Meter::default();
    let stack = meter.stack(data.path()).await?;
    let owner = Api::register_company(&stack.url, "bench").await?;
    owner.add_agent("agent").await?;
    owner.post("/api/v1/views", &json!({"name": "All", "sort": "needs_reply"})).await?;
    let console = ConsoleClient::sign_in(&stack.url, "bench").await?;

    let (mut unfinished, mut total) = (0, 0);
    for (added, status) in STEPS {
        import(&owner, questions, total..total + added, status).await?;
        total += added;
        unfinished += if status == "open" { added } else { 0 };
        let count = check_order_and_count(&owner, unfinished).await?;
        println!("{unfinished} unfinished and {} finished, counted as {count}", total - unfinished);
        for (name, path) in PAGES {
            measure_page(&meter, &console, name, path).await?;
        }
    }
    Ok(())
}

async fn import(owner: &Api, questions: &Questions, numbers: Range<usize>, status: &str) -> Result<()> {
    let ticket = |n: usize| {
        let mut ticket = questions.ticket(n);
        ticket["external_id"] = n.to_string().into();
        ticket["status"] = status.into();
        // The waits are in another order than the numbers.
        ticket["created_at"] = format!("2025-01-{:02}T{:02}:{:02}:00Z", n % 31 + 1, n % 23, n % 59).into();
        ticket["assignee"] = json!((!n.is_multiple_of(3)).then_some("agent"));
        ticket["department"] = format!("Team {}", n % 5).into();
        ticket["tags"] = json!(["retail", format!("week {}", n % 52)]);
        ticket["requester_email"] = format!("customer{}@example.com", n % 101).into();
        ticket
    };
    owner.import(numbers, ticket).await
}

/// Returns the count of a view that has every unfinished ticket, as the console would show it.
async fn check_order_and_count(owner: &Api, unfinished: usize) -> Result<String> {
    let view = owner.get("/api/v1/views").await?["data"][0].take();
    if view["count_is_exact"] == false {
        ensure!(unfinished > EXACT_UP_TO, "the count is not exact: {view}");
        return Ok(format!("{}+", view["count"]));
    }
    ensure!(view["count"] == unfinished, "the count is not {unfinished}: {view}");
    let tickets = owner.list("/api/v1/tickets?sort=needs_reply").await?;
    let waits: Vec<_> = tickets.iter().map(|ticket| text(&ticket["needs_reply_since"])).collect();
    ensure!(waits.len() == unfinished, "the list has {} of {unfinished} tickets", waits.len());
    // No two tickets were created in the same minute, so this also shows that none is listed twice.
    ensure!(waits.is_sorted_by(|earlier, later| earlier < later), "the longest wait is not first");
    Ok(view["count"].to_string())
}

async fn measure_page(meter: &Meter, console: &ConsoleClient, name: &str, path: &str) -> Result<()> {
    let mut times = Vec::new();
    for _ in 0..REPEATS {
        let start = Instant::now();
        console.get(path).await?;
        times.push(milliseconds_since(start));
    }
    let (html, calls) = meter.measure(console.get(path)).await?;
    let units = total_units(&calls);
    println!("  {name:20} {:7.1} ms {units:7.1} units {:3} KB", median(times), html.len() / 1000);
    Ok(())
}
