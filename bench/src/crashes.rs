//! Kills the server under load, and fills its disk. The benchmark fails if any acknowledged write is lost.

use std::collections::BTreeMap;
use std::io::Write;
use std::path::Path;
use std::time::Duration;

use anyhow::{Result, ensure};
use futures::future::join_all;
use reqwest::Method;
use serde_json::{Value, json};

use crate::api::{Api, text};
use crate::process::Server;

const ROUNDS: usize = 50;
const WRITERS: usize = 8;

struct TestCompany {
    owner: Api,
    agent: Api,
    agent_id: String,
}

/// A ticket, and whether its reply was acknowledged too.
type Acknowledged = (String, bool);

pub async fn run(small_disk: Option<&Path>) -> Result<()> {
    let data = tempfile::tempdir()?;
    let mut server = Server::start(data.path()).await?;
    let (company, mut acknowledged) = (TestCompany::create(&server.url).await?, Vec::new());
    for _ in 0..ROUNDS {
        let kill = async {
            tokio::time::sleep(Duration::from_millis(fastrand::u64(50..600))).await;
            server.process.kill().await
        };
        let (written, killed) = tokio::join!(company.write_until_failure(&server.url), kill);
        killed?;
        acknowledged.extend(written);
        server = Server::start(data.path()).await?;
    }
    println!("After {ROUNDS} kills: {}", company.verify(&server.url, data.path(), &acknowledged).await?);
    match small_disk {
        Some(disk) => fill_disk(disk).await,
        None => {
            println!("A full disk was not tried. It takes --small-disk.");
            Ok(())
        }
    }
}

async fn fill_disk(disk: &Path) -> Result<()> {
    let (data, mut filler) = (tempfile::tempdir_in(disk)?, tempfile::tempfile_in(disk)?);
    let mut server = Server::start(data.path()).await?;
    let company = TestCompany::create(&server.url).await?;
    let block = vec![1; 1 << 20];
    let megabytes = (0..=256).take_while(|_| filler.write_all(&block).is_ok()).count() as u64;
    ensure!((16..=256).contains(&megabytes), "--small-disk must have between 32 and 256 MB");
    filler.set_len((megabytes - 10) << 20)?;

    let (owner, mut acknowledged) =
        (company.owner.with_url(&server.url), company.write_until_failure(&server.url).await);
    let mut refused = 0;
    while refused < 20 {
        match owner.send(Method::POST, "/api/v1/tickets", &company.ticket()).await? {
            (201, created) => {
                acknowledged.push((text(&serde_json::from_slice::<Value>(&created)?["id"]).to_owned(), false))
            }
            (503, _) => refused += 1,
            (status, _) => anyhow::bail!("a full disk answered {status}"),
        }
    }
    owner.get("/api/v1/tickets").await?;
    drop(filler);
    owner.post("/api/v1/tickets", &company.ticket()).await?;
    server.process.kill().await?;
    let server = Server::start(data.path()).await?;
    println!("A full disk refused writes with 503, served reads, and took writes again once it had room.");
    println!("After it: {}", company.verify(&server.url, data.path(), &acknowledged).await?);
    Ok(())
}

impl TestCompany {
    async fn create(url: &str) -> Result<Self> {
        let owner = Api::register_company(url, "bench").await?;
        let (agent, agent_id) = owner.add_agent("agent").await?;
        agent.call(Method::PATCH, "/api/v1/me", &json!({"email_notifications": false})).await?;
        Ok(Self { owner, agent, agent_id })
    }

    fn ticket(&self) -> Value {
        json!({"title": "Help", "description": "Please help.", "current_assignee_id": self.agent_id})
    }

    async fn write_until_failure(&self, url: &str) -> Vec<Acknowledged> {
        let owner = self.owner.with_url(url);
        let writer = async |_| {
            let mut acknowledged = Vec::new();
            while let Ok(ticket) = owner.post("/api/v1/tickets", &self.ticket()).await {
                let id = text(&ticket["id"]).to_owned();
                let reply =
                    owner.post(&format!("/api/v1/tickets/{id}/comments"), &json!({"body": "More"})).await;
                acknowledged.push((id, reply.is_ok()));
            }
            acknowledged
        };
        join_all((0..WRITERS).map(&writer)).await.concat()
    }

    async fn verify(&self, url: &str, data: &Path, acknowledged: &[Acknowledged]) -> Result<String> {
        let (owner, mut events) = (self.owner.with_url(url), BTreeMap::<_, usize>::new());
        owner.await_stream().await?;
        tokio::time::sleep(Duration::from_secs(1)).await;
        for notification in self.agent.with_url(url).list("/api/v1/notifications").await? {
            *events.entry(text(&notification["ticket_id"]).to_owned()).or_default() += 1;
        }
        for (id, has_reply) in acknowledged {
            let replies = owner.list(&format!("/api/v1/tickets/{id}/comments")).await?.len();
            ensure!((usize::from(*has_reply)..=1).contains(&replies), "{id} has {replies} replies");
            ensure!(events.get(id) == Some(&(1 + replies)), "{id} gave {:?} notifications", events.get(id));
        }
        let (listed, counted) =
            (owner.list("/api/v1/tickets").await?.len(), owner.get("/api/v1/dashboard").await?);
        ensure!(
            counted["by_status"]["open"] == listed,
            "{listed} tickets are counted as {}",
            counted["by_status"]
        );
        deskless_local::check_database_integrity(data)?;
        let replies = acknowledged.iter().filter(|(_, has_reply)| *has_reply).count();
        Ok(format!(
            "all {} acknowledged tickets and {replies} replies are there, each with its notification",
            acknowledged.len()
        ))
    }
}
