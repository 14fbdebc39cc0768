//! What keeping the search index costs for each message, over the conversations of 10,000 tickets.

use anyhow::Result;
use futures::future::try_join_all;
use serde_json::json;

use crate::api::{Api, text};
use crate::cost::{READ_UNIT, WRITE_UNIT};
use crate::meter::Meter;
use crate::questions::Questions;

const TICKETS: usize = 10_000;
/// The description and four comments.
const MESSAGES_PER_TICKET: usize = 5;
/// These tickets get their messages in turn. Each message is indexed before its ticket gets the next.
const TICKETS_AT_ONCE: usize = 50;
const REPORT_EVERY: usize = 1000;

pub async fn run(questions: &Questions) -> Result<()> {
    let data = tempfile::tempdir()?;
    let meter = Meter::default();
    let stack = meter.stack(data.path()).await?;
    let owner = Api::register_company(&stack.url, "bench").await?;

    let add_conversations = async |first: usize| {
        let numbers = (first..first + TICKETS_AT_ONCE).map(|n| n * MESSAGES_PER_TICKET);
        let create = async |n| owner.post("/api/v1/tickets", &questions.ticket(n)).await;
        let tickets = try_join_all(numbers.clone().map(create)).await?;
        for message in 1..MESSAGES_PER_TICKET {
            stack.settle().await?;
            let reply = async |(n, ticket): (usize, &serde_json::Value)| {
                let path = format!("/api/v1/tickets/{}/comments", text(&ticket["id"]));
                owner.post(&path, &json!({"body": questions.message(n + message)})).await
            };
            try_join_all(numbers.clone().zip(&tickets).map(reply)).await?;
        }
        stack.settle().await
    };

    let (mut written, mut read) = (0.0, 0.0);
    for first in (0..TICKETS).step_by(TICKETS_AT_ONCE) {
        let (_, uses) = meter.measure(add_conversations(first)).await?;
        for used in uses.iter().filter(|used| used.is_search_index) {
            *(if used.is_write { &mut written } else { &mut read }) += used.units;
        }
        let tickets = first + TICKETS_AT_ONCE;
        if tickets.is_multiple_of(REPORT_EVERY) {
            report(tickets, written, read);
        }
    }
    Ok(())
}

fn report(tickets: usize, written: f64, read: f64) {
    let messages = (tickets * MESSAGES_PER_TICKET) as f64;
    let (written, read) = (written / messages, read / messages);
    let price = written + read * READ_UNIT / WRITE_UNIT;
    println!(
        "{tickets:6} tickets: {written:.1} write and {read:.1} read units a message, the price of {price:.1} write units"
    );
}
