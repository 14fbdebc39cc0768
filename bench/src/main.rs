//! Measures what docs/performance.md reports. It reads `/proc`, and so needs Linux.

mod api;
mod console;
mod cost;
mod crashes;
mod functions;
mod growth;
mod import;
mod import_memory;
mod inbox;
mod indexing;
mod lambda;
mod latency;
mod local;
mod meter;
mod process;
mod questions;
mod search;

use std::path::PathBuf;
use std::time::Instant;

use anyhow::Result;
use clap::{Parser, ValueEnum};

use crate::questions::Questions;

#[derive(Parser)]
#[command(bin_name = "scripts/bench.sh")]
struct Arguments {
    /// All of them by default
    parts: Vec<Benchmark>,
    /// A CSV file whose first column gives the tickets their text. Without it the words are invented
    #[arg(long, value_name = "FILE")]
    questions: Option<PathBuf>,
    /// The loopback port of another server of the ticketing routes, for `local` to load in turn with Deskless
    #[arg(long, value_name = "PORT")]
    beside: Option<u16>,
    /// The `deskless` command of an earlier release, for `import` to time in turn with this one
    #[arg(long, value_name = "FILE")]
    earlier: Option<PathBuf>,
    /// A folder on a file system of its own, of 32 to 256 MB, for `crashes` to fill
    #[arg(long, value_name = "DIR")]
    small_disk: Option<PathBuf>,
}

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
enum Benchmark {
    /// Cold start and peak memory under a stand-in for Lambda
    Functions,
    /// `deskless serve`, idle and under load
    Local,
    /// From 10,000 to 100,000 tickets in one company
    Growth,
    /// What keeping the search index costs for each message
    Indexing,
    /// The console's inbox, from 100 to 15,000 unfinished tickets
    Inbox,
    /// What an agent waits for in Chromium, with 10 ms added to each call to the table
    Latency,
    /// How long `deskless import` takes for 10,000 tickets, until search finds them
    Import,
    /// The memory that `deskless import` takes for 100,000 rows
    ImportMemory,
    /// What a ticket's life would cost on AWS
    Cost,
    /// `kill -9` under load, and a full disk
    Crashes,
}

#[tokio::main]
async fn main() -> Result<()> {
    let Arguments { parts, questions, beside, earlier, small_disk } = Arguments::parse();
    let questions = questions.map_or_else(|| Ok(Questions::invented()), |file| Questions::read(&file))?;
    for benchmark in
        Benchmark::value_variants().iter().filter(|benchmark| parts.is_empty() || parts.contains(benchmark))
    {
        println!("\n== {benchmark:?}");
        match benchmark {
            Benchmark::Functions => functions::run(&questions).await?,
            Benchmark::Local => local::run(&questions, beside).await?,
            Benchmark::Growth => growth::run(&questions).await?,
            Benchmark::Indexing => indexing::run(&questions).await?,
            Benchmark::Inbox => inbox::run(&questions).await?,
            Benchmark::Latency => latency::run(&questions).await?,
            Benchmark::Import => import::run(&questions, earlier.as_deref()).await?,
            Benchmark::ImportMemory => import_memory::run(&questions).await?,
            Benchmark::Cost => cost::run(&questions).await?,
            Benchmark::Crashes => crashes::run(small_disk.as_deref()).await?,
        }
    }
    Ok(())
}

fn milliseconds_since(start: Instant) -> f64 {
    start.elapsed().as_secs_f64() * 1000.0
}

fn median(figures: impl IntoIterator<Item = f64>) -> f64 {
    let mut figures: Vec<_> = figures.into_iter().collect();
    figures.sort_by(f64::total_cmp);
    figures[figures.len() / 2]
}
