//! Cold start and peak memory of the functions' own binaries.

use std::time::Instant;

use anyhow::Result;
use deskless_local::{Options, Stack};
use serde_json::json;

use crate::api::{Api, text};
use crate::console::ConsoleClient;
use crate::lambda::{LambdaEnvironment, SignedInUser};
use crate::process::{memory_mib, sibling_binary};
use crate::questions::Questions;
use crate::{median, milliseconds_since};

const STARTS: usize = 101;
const REQUESTS: usize = 100;
/// The numbers of unfinished tickets at which cold starts are timed.
const INBOX_SIZES: [usize; 3] = [10, 50, 500];

pub async fn run(questions: &Questions) -> Result<()> {
    let data = tempfile::tempdir()?;
    let stack = Stack::start(Options {
        expose_engines: true,
        background: false,
        ..Options::new(data.path().to_owned())
    })
    .await?;
    let environment = LambdaEnvironment::start(&stack, data.path()).await?;
    let owner = Api::register_company(&stack.url, "bench").await?;
    let session_cookie = ConsoleClient::sign_in(&stack.url, "bench").await?.session_cookie;
    let user = SignedInUser { access_token: owner.token.clone(), session_cookie };
    let mut ticket = String::new();
    let mut cold_starts = Vec::new();
    for n in 0..1000 {
        let created = owner.post("/api/v1/tickets", &questions.ticket(n)).await?;
        ticket = format!("/api/v1/tickets/{}", text(&created["id"]));
        if INBOX_SIZES.contains(&(n + 1)) {
            cold_starts.push((n + 1, time_cold_starts(&environment, &user, &ticket).await?));
        }
    }
    add_comments_and_file(&owner, &ticket, questions).await?;
    stack.settle().await?;

    print_cold_starts(cold_starts)?;
    print_peak_memory(&environment, &user, &ticket).await
}

/// `ticket` is the ticket's path.
async fn add_comments_and_file(owner: &Api, ticket: &str, questions: &Questions) -> Result<()> {
    for n in 0..100 {
        owner.post(&format!("{ticket}/comments"), &json!({"body": questions.message(n)})).await?;
    }
    let file = json!({"filename": "a", "mime_type": "text/plain", "size_bytes": 1});
    let upload = owner.post(&format!("{ticket}/attachments"), &file).await?;
    let put = reqwest::Client::builder().no_proxy().build()?.put(text(&upload["upload_url"])).body("a");
    put.header("content-type", "text/plain").header("if-none-match", "*").send().await?.error_for_status()?;
    owner.post(&format!("{ticket}/attachments/{}/complete", text(&upload["id"])), &json!({})).await?;
    Ok(())
}

/// Each entry has a number of unfinished tickets, and the result of [`time_cold_starts`] at that number.
fn print_cold_starts(cold_starts: Vec<(usize, [f64; 3])>) -> Result<()> {
    println!("Cold starts, median of {STARTS}:");
    for (tickets, [bare, own, console]) in cold_starts {
        let beside_bare = |took: f64| format!("{took:.1} ms, ratio {:.2}", took / bare);
        println!(
            "  {tickets:4} unfinished: bare {bare:.1} ms; tickets {}; console {}",
            beside_bare(own),
            beside_bare(console)
        );
    }
    for binary in ["bare", "tickets", "console"] {
        println!("Size of {binary}: {:.1} MB", sibling_binary(binary)?.metadata()?.len() as f64 / 1e6);
    }
    Ok(())
}

async fn print_peak_memory(environment: &LambdaEnvironment, user: &SignedInUser, ticket: &str) -> Result<()> {
    println!("Peak memory after {REQUESTS} requests:");
    for (binary, path) in [
        ("bare", "/"),
        ("tickets", "/api/v1/tickets/TICKET"),
        ("tickets", "/api/v1/tickets?limit=100"),
        ("tickets", "/api/v1/tickets?search=cards"),
        ("tickets", "/companies/bench/tickets/?limit=1000"),
        ("comments", "/api/v1/tickets/TICKET/comments?limit=100"),
        ("articles", "/api/v1/articles"),
        ("attachments", "/api/v1/tickets/TICKET/attachments"),
        ("collaborators", "/api/v1/tickets/TICKET/collaborators"),
        ("companies", "/api/v1/companies"),
        ("console", "/app"),
        ("directory", "/api/v1/departments"),
        ("docs", "/api/docs/swagger-ui-bundle.js"),
        ("insights", "/api/v1/dashboard"),
        ("insights", "/api/v1/audit?limit=100"),
        ("integrations", "/api/v1/api-keys"),
        ("notifications", "/api/v1/notifications"),
        ("resolutions", "/tickets-resolution/"),
    ] {
        let mut function = environment.spawn(binary).await?;
        for _ in 0..REQUESTS {
            function.get(&path.replace("/api/v1/tickets/TICKET", ticket), user).await?;
        }
        println!("  {:5.1} MiB  {binary:14} {path}", memory_mib(&function.process, "VmHWM")?);
    }
    Ok(())
}

/// The median time in milliseconds from spawning to the first response, of `bare`, `tickets` and `console` in turn.
async fn time_cold_starts(
    environment: &LambdaEnvironment,
    user: &SignedInUser,
    ticket: &str,
) -> Result<[f64; 3]> {
    let requests = [("bare", "/"), ("tickets", ticket), ("console", "/app")];
    let mut times = [const { Vec::new() }; 3];
    for _ in 0..STARTS {
        for (times, (binary, path)) in times.iter_mut().zip(requests) {
            let start = Instant::now();
            let mut function = environment.spawn(binary).await?;
            function.get(path, user).await?;
            times.push(milliseconds_since(start));
            function.process.kill().await?;
        }
    }
    Ok(times.map(median))
}
