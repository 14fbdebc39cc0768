//! Cold start and peak memory of the functions' own binaries.

use std::time::Instant;

use anyhow::Result;
use deskless_local::{Options, Stack};
use serde_json::json;

use crate::api::{Api, text};
use crate::lambda::LambdaEnvironment;
use crate::median;
use crate::process::mebibytes;
use crate::questions::Questions;

const STARTS: usize = 101;
const REQUESTS: usize = 100;

pub async fn run(questions: &Questions) -> Result<()> {
    let data = tempfile::tempdir()?;
    let stack = Stack::start(Options {
        expose_engines: true,
        background: false,
        ..Options::new(data.path().to_owned())
    })
    .await?;
    let (environment, owner) = (
        LambdaEnvironment::start(&stack, data.path()).await?,
        Api::register_company(&stack.url, "bench").await?,
    );
    let mut ticket = String::new();
    for n in 0..1000 {
        ticket = format!(
            "/api/v1/tickets/{}",
            text(&owner.post("/api/v1/tickets", &questions.ticket(n)).await?["id"])
        );
    }
    for n in 0..100 {
        owner.post(&format!("{ticket}/comments"), &json!({"body": questions.message(n)})).await?;
    }
    let file = owner
        .post(
            &format!("{ticket}/attachments"),
            &json!({"filename": "a", "mime_type": "text/plain", "size_bytes": 1}),
        )
        .await?;
    let put = reqwest::Client::builder().no_proxy().build()?.put(text(&file["upload_url"])).body("a");
    put.header("content-type", "text/plain").header("if-none-match", "*").send().await?.error_for_status()?;
    owner.post(&format!("{ticket}/attachments/{}/complete", text(&file["id"])), &json!({})).await?;
    stack.settle().await?;

    let mut starts = Vec::new();
    for _ in 0..STARTS {
        let mut pair = [0.0; 2];
        for (took, binary) in pair.iter_mut().zip(["tickets", "bare"]) {
            let start = Instant::now();
            let mut function = environment.spawn(binary).await?;
            function.get(&ticket, &owner.token).await?;
            *took = start.elapsed().as_secs_f64() * 1000.0;
            function.process.kill().await?;
        }
        starts.push(pair);
    }
    let [own, bare] = [0, 1].map(|side| median(starts.iter().map(|pair| pair[side])));
    println!(
        "Cold start, median of {STARTS}: tickets {own:.1} ms, bare {bare:.1} ms, ratio {:.2}",
        own / bare
    );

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
            function.get(&path.replace("/api/v1/tickets/TICKET", &ticket), &owner.token).await?;
        }
        println!("  {:5.1} MiB  {binary:14} {path}", mebibytes(&function.process, "VmHWM")?);
    }
    Ok(())
}
