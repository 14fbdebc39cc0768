//! The searches of the growth benchmark.
//!
//! What a search costs depends on how many rows are pending and how many segments there are. Both go up and down
//! as tickets arrive. So the companies get new tickets between the rounds, and the units are the mean of all rounds.

use std::time::Instant;

use anyhow::{Result, ensure};
use reqwest::Method;
use serde_json::Value;

use crate::api::text;
use crate::growth::{Company, print_row};
use crate::meter::total_units;
use crate::questions::Questions;
use crate::{median, milliseconds_since};

const ROUNDS: usize = 61;
const NEW_TICKETS_PER_ROUND: usize = 17;
const RARE_MATCHES: usize = 10;
const PAGE_SIZE: usize = 50;

/// The name, the query, and how many tickets the first page must have.
const SEARCHES: [(&str, &str, usize); 11] = [
    ("rare word", "search=xylophone", RARE_MATCHES),
    ("common word", "search=cards", PAGE_SIZE),
    ("prefix", "search=tra", PAGE_SIZE),
    ("rare prefix", "search=xyl", RARE_MATCHES),
    ("words that seldom meet", "search=north+south", RARE_MATCHES),
    ("phrase", "search=%22exchange+rate%22", PAGE_SIZE),
    ("reference", "search=LC-9000", 1),
    ("common word, open tickets", "search=cards&status=open", PAGE_SIZE),
    ("q: rare word", "q=xylophone", RARE_MATCHES),
    ("q: common word", "q=card", PAGE_SIZE),
    ("q: words that seldom meet", "q=north+south", RARE_MATCHES),
];

/// Ticket `n` of `size`, with a reference of its own and the words that the searches look for. Half of the tickets
/// say "north" and half say "south". Ten say both, and ten have the rare word.
pub fn ticket(questions: &Questions, n: usize, size: usize) -> Value {
    let planted = match n % (size / RARE_MATCHES) {
        1 => "xylophone",
        2 => "north south",
        _ if n.is_multiple_of(2) => "north",
        _ => "south",
    };
    // Invented questions lack the common words.
    let common = if n.is_multiple_of(10) { "card transfer exchange rate" } else { "" };
    let mut ticket = questions.ticket(n);
    ticket["description"] = format!("{} {planted} LC-{n} {common}", text(&ticket["description"])).into();
    ticket
}

pub async fn compare(companies: &[Company; 2], questions: &Questions) -> Result<()> {
    let mut times = SEARCHES.map(|_| [Vec::new(), Vec::new()]);
    let mut units = SEARCHES.map(|_| [0.0; 2]);
    for round in 0..ROUNDS {
        for company in companies {
            add_tickets(company, questions, round).await?;
        }
        for (index, (name, query, expected)) in SEARCHES.into_iter().enumerate() {
            let path = format!("/api/v1/tickets?{query}");
            for (side, Company { owner, meter, .. }) in companies.iter().enumerate() {
                let (page, uses) = meter.measure(owner.get(&path)).await?;
                let found = page["data"].as_array().map_or(0, Vec::len);
                ensure!(found == expected, "{name} gave {found} rows");
                units[index][side] += total_units(&uses) / ROUNDS as f64;

                let start = Instant::now();
                owner.fetch(Method::GET, &path, &Value::Null).await?;
                times[index][side].push(milliseconds_since(start));
            }
        }
    }
    for (((name, ..), times), units) in SEARCHES.into_iter().zip(times).zip(units) {
        print_row(name, times.map(median), units);
    }
    Ok(())
}

async fn add_tickets(company: &Company, questions: &Questions, round: usize) -> Result<()> {
    let ticket = |n: usize| {
        let mut ticket = questions.ticket(n);
        ticket["external_id"] = format!("later-{n}").into();
        ticket
    };
    let first = round * NEW_TICKETS_PER_ROUND;
    company.owner.import(first..first + NEW_TICKETS_PER_ROUND, ticket).await?;
    company.stack.settle().await
}
