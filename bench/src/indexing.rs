//! What keeping the search index costs for each message, over the conversations of 10,000 tickets, and what it
//! then costs to take text out of it.

use std::time::Duration;

use anyhow::Result;
use deskless_local::Stack;
use futures::future::try_join_all;
use reqwest::Method;
use serde_json::{Value, json};

use crate::api::{Api, text};
use crate::cost::{READ_UNIT_PRICE, WRITE_UNIT_PRICE};
use crate::meter::Meter;
use crate::questions::Questions;

const TICKETS: usize = 10_000;
/// The description and four comments.
const MESSAGES_PER_TICKET: usize = 5;
/// These tickets get their messages in turn. Each message is indexed before its ticket gets the next.
const TICKETS_AT_ONCE: usize = 25;
const REPORT_EVERY: usize = 1000;
const REMOVALS: usize = 20;
/// After this long, the index's maintenance job is due. So merges do not share jobs, as in a quiet company.
const PAUSE: Duration = Duration::from_mins(3);

struct Company {
    stack: Stack,
    meter: Meter,
    owner: Api,
}

#[derive(Default)]
struct Units {
    written: f64,
    read: f64,
}

pub async fn run(questions: &Questions) -> Result<()> {
    let data = tempfile::tempdir()?;
    let meter = Meter::default();
    let stack = meter.stack(data.path()).await?;
    let owner = Api::register_company(&stack.url, "bench").await?;
    let company = Company { stack, meter, owner };

    let mut units = Units::default();
    for first in (0..TICKETS).step_by(TICKETS_AT_ONCE) {
        company.measure(&mut units, company.add_conversations(questions, first)).await?;
        let tickets = first + TICKETS_AT_ONCE;
        if tickets.is_multiple_of(REPORT_EVERY) {
            units.report(&format!("A message, over {tickets} tickets"), tickets * MESSAGES_PER_TICKET);
        }
    }

    let changes = [
        ("Changing an old ticket's title", Method::PATCH, json!({"title": "Card"})),
        ("Deleting an old ticket", Method::DELETE, Value::Null),
    ];
    for (name, method, body) in changes {
        let mut units = Units::default();
        for number in (1..=TICKETS).step_by(TICKETS / REMOVALS) {
            company.measure(&mut units, company.change_alone(number, method.clone(), &body)).await?;
        }
        units.report(name, REMOVALS);
    }
    Ok(())
}

impl Company {
    async fn measure(&self, units: &mut Units, work: impl Future<Output = Result<()>>) -> Result<()> {
        let (_, uses) = self.meter.measure(work).await?;
        for used in uses.iter().filter(|used| used.is_search_index) {
            if used.is_write {
                units.written += used.units;
            } else {
                units.read += used.units;
            }
        }
        Ok(())
    }

    async fn add_conversations(&self, questions: &Questions, first: usize) -> Result<()> {
        let descriptions = (first..first + TICKETS_AT_ONCE).map(|n| n * MESSAGES_PER_TICKET);
        let create = async |n| self.owner.post("/api/v1/tickets", &questions.ticket(n)).await;
        let tickets = try_join_all(descriptions.clone().map(create)).await?;
        for message in 1..MESSAGES_PER_TICKET {
            self.pause().await?;
            let reply = async |(n, ticket): (usize, &Value)| {
                let path = format!("/api/v1/tickets/{}/comments", text(&ticket["id"]));
                self.owner.post(&path, &json!({"body": questions.message(n + message)})).await
            };
            try_join_all(descriptions.clone().zip(&tickets).map(reply)).await?;
        }
        self.pause().await
    }

    /// Changes one ticket, and runs the jobs that follow to their end.
    async fn change_alone(&self, number: usize, method: Method, body: &Value) -> Result<()> {
        self.owner.fetch(method, &format!("/api/v1/tickets/{number}"), body).await?;
        for _ in 0..4 {
            self.pause().await?;
        }
        Ok(())
    }

    async fn pause(&self) -> Result<()> {
        self.stack.settle().await?;
        self.meter.clock.advance(PAUSE);
        Ok(())
    }
}

impl Units {
    fn report(&self, name: &str, count: usize) {
        let (written, read) = (self.written / count as f64, self.read / count as f64);
        let price = written + read * READ_UNIT_PRICE / WRITE_UNIT_PRICE;
        println!("{name}: {written:.1} write and {read:.1} read units, the price of {price:.1} write units");
    }
}
