//! `deskless serve`, idle and under load.

use std::time::{Duration, Instant};

use anyhow::Result;
use futures::future::try_join_all;
use reqwest::Method;
use serde_json::Value;

use crate::api::Api;
use crate::median;
use crate::process::{Server, cpu_seconds, memory_mib};
use crate::questions::Questions;

const IDLE: Duration = Duration::from_secs(20);
const LOAD: Duration = Duration::from_secs(4);
const CONNECTIONS: usize = 8;
const ROUNDS: usize = 3;

pub async fn run(questions: &Questions, beside: Option<u16>) -> Result<()> {
    let (data, start) = (tempfile::tempdir()?, Instant::now());
    let server = Server::start(data.path()).await?;
    reqwest::Client::builder()
        .no_proxy()
        .tls_certs_only([])
        .build()?
        .get(format!("{}/health", server.url))
        .send()
        .await?
        .error_for_status()?;
    let (ready, busy) = (start.elapsed().as_secs_f64(), cpu_seconds(&server.process)?);
    tokio::time::sleep(IDLE).await;
    let share = 100.0 * (cpu_seconds(&server.process)? - busy) / IDLE.as_secs_f64();
    println!(
        "Idle: ready in {ready:.2} s, {:.0} MiB, {share:.2}% of a core",
        memory_mib(&server.process, "VmRSS")?
    );

    let slug = format!("bench{}", fastrand::u32(..));
    let (tickets, mut servers) = (format!("/companies/{slug}/tickets/"), Vec::new());
    for url in [server.url.clone()].into_iter().chain(beside.map(|port| format!("http://127.0.0.1:{port}"))) {
        let (owner, mut last) = (Api::register_company(&url, &slug).await?, Value::Null);
        for n in 0..500 {
            last = owner.post(&tickets, &questions.ticket(n)).await?;
        }
        servers.push((owner, format!("{tickets}{}/", last["id"])));
    }
    servers[0].0.await_stream().await?;

    for kind in ["read", "list 50", "create"] {
        let (mut rates, mut lags) = (vec![Vec::new(); servers.len()], Vec::new());
        for _ in 0..ROUNDS {
            for (index, (owner, ticket)) in servers.iter().enumerate() {
                let start = Instant::now();
                let answered = load(async || match kind {
                    "read" => owner.fetch(Method::GET, ticket, &Value::Null).await,
                    "list 50" => owner.fetch(Method::GET, &format!("{tickets}?limit=50"), &Value::Null).await,
                    _ => owner.fetch(Method::POST, &tickets, &questions.ticket(fastrand::usize(..))).await,
                })
                .await?;
                // A ticket counts only once the stream is done with it.
                if index == 0 && kind == "create" {
                    owner.await_stream().await?;
                    lags.push((start.elapsed() - LOAD).as_secs_f64());
                }
                rates[index].push(answered / start.elapsed().as_secs_f64());
            }
        }
        let rates: Vec<_> = rates.into_iter().map(median).collect();
        let other = rates.get(1).map(|other| format!(", beside {other:.0}, ratio {:.2}", rates[0] / other));
        let lag = (!lags.is_empty()).then(|| format!(", the stream {:.2} s behind at the end", median(lags)));
        println!("{kind}: {:.0} a second{}{}", rates[0], other.unwrap_or_default(), lag.unwrap_or_default());
    }
    Ok(())
}

/// Sends requests on several connections for a fixed time, and returns how many were answered.
async fn load(request: impl AsyncFn() -> Result<Vec<u8>>) -> Result<f64> {
    let end = Instant::now() + LOAD;
    let connection = async |_| {
        let mut answered = 0.0;
        while Instant::now() < end {
            request().await?;
            answered += 1.0;
        }
        anyhow::Ok(answered)
    };
    Ok(try_join_all((0..CONNECTIONS).map(&connection)).await?.into_iter().sum())
}
