//! `deskless check`: the smoke test for a new deployment. It works in a temporary company, and sends no mail.

use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use futures::{SinkExt, StreamExt};
use reqwest::Method;
use serde_json::{Value, json};

use crate::client::{ApiError, Client, text};

/// How long to wait for background work. The schedule runs only once a minute.
const TIMEOUT: Duration = Duration::from_secs(150);

#[derive(clap::Args)]
pub struct Arguments {
    /// The help desk's address
    #[arg(long)]
    url: String,
}

struct Check {
    client: Client,
    slug: String,
}

pub async fn run(arguments: Arguments) -> Result<()> {
    let anonymous = Client::new(&arguments.url)?;
    let password = deskless_auth::keyring::random_secret();
    let slug = format!("check-{:.12}", uuid::Uuid::new_v4().simple().to_string());
    let account = json!({"email": format!("{slug}@deskless.invalid"), "password": password});
    let session = step("auth", anonymous.post("/api/v1/auth/register", account))
        .await
        .map_err(explain_closed_sign_up)?;
    let check = Check { client: anonymous.with_token(text(&session["access_token"])), slug };
    let outcome = tokio::select! {
        outcome = check.run_all() => outcome,
        _ = tokio::signal::ctrl_c() => Err(anyhow::anyhow!("interrupted")),
    };
    let cleaned = step("cleaning up", check.clean_up(&password)).await;
    outcome.and(cleaned)?;
    println!("All is well. Receipt through SES is not covered: send a company a mail to try it.");
    Ok(())
}

fn explain_closed_sign_up(error: anyhow::Error) -> anyhow::Error {
    let is_closed =
        error.downcast_ref::<ApiError>().is_some_and(|api_error| api_error.code == "sign_up_closed");
    let hint = "the check registers an account, but sign-up is closed; \
        set the stack's parameter SignUpOpen, or DESKLESS_SIGN_UP_OPEN, to true while it runs";
    if is_closed { error.context(hint) } else { error }
}

async fn step<T>(name: &str, work: impl Future<Output = Result<T>>) -> Result<T> {
    let outcome = work.await;
    println!("{} {name}", if outcome.is_ok() { "ok    " } else { "FAILED" });
    outcome.with_context(|| name.to_owned())
}

impl Check {
    async fn run_all(&self) -> Result<()> {
        let (client, slug) = (&self.client, &self.slug);
        step("people", client.send(Method::PATCH, "/api/v1/me", json!({"email_notifications": false})))
            .await?;
        step("companies", client.post("/api/v1/companies", json!({"name": slug, "slug": slug}))).await?;
        step("directory", client.post("/api/v1/departments", json!({"name": "Check"}))).await?;
        // `.invalid` names never resolve, so this webhook's calls fail without reaching anyone.
        let hook = json!({"url": "https://deskless.invalid/", "events": ["ticket.created"]});
        let hook = step("integrations", client.post("/api/v1/webhooks", hook)).await?;
        let anonymous = Client::new(&client.url)?;
        let ticket = json!({"company": slug, "title": "Check", "description": "Check"});
        let ticket = step("tickets", anonymous.post("/api/v1/tickets", ticket)).await?;
        let path = format!("/api/v1/tickets/{}", text(&ticket["id"]));
        step("notifications, realtime, comments and stream", self.socket(&ticket, &path)).await?;
        step("attachments and the bucket", self.upload(&path)).await?;
        for (name, path, expected) in [
            ("collaborators", format!("{path}/collaborators"), "next_cursor"),
            ("articles", "/api/v1/articles".to_owned(), "next_cursor"),
            ("insights", "/api/v1/dashboard".to_owned(), "by_status"),
            ("docs", "/api/openapi.json".to_owned(), "openapi"),
            ("console", "/app/sign-in".to_owned(), "Sign in"),
            ("portal", format!("/help/{slug}"), slug),
        ] {
            step(name, self.expect(&path, expected)).await?;
        }
        step("resolutions, and paths with and without their slash", self.trailing_slashes(&ticket, &path))
            .await?;
        step("incoming mail", self.inbound_mail()).await?;
        step("import", self.import()).await?;
        step("deliver", self.wait_for_attempts(&hook, 1)).await?;
        step("schedule", self.wait_for_attempts(&hook, 2)).await
    }

    /// Deletes the temporary company and its owner.
    async fn clean_up(&self, password: &str) -> Result<()> {
        for company in self.client.list("/api/v1/companies").await? {
            let path = format!("/api/v1/companies/{}", text(&company["slug"]));
            self.client.send(Method::DELETE, &path, Value::Null).await?;
        }
        self.client.post("/api/v1/me/erase", json!({"password": password})).await?;
        Ok(())
    }

    async fn inbound_mail(&self) -> Result<()> {
        let bounce = "From: MAILER-DAEMON\r\nSubject: Check\r\n\r\nCheck";
        let received = self.client.post("/api/v1/inbound-mail", bounce.into()).await?;
        ensure!(received["outcome"] == "set_aside", "a bounce became {received}");
        Ok(())
    }

    async fn expect(&self, path: &str, expected: &str) -> Result<()> {
        ensure!(
            self.client.get(path).await?.to_string().contains(expected),
            "the answer to {path} lacks {expected:?}"
        );
        Ok(())
    }

    async fn socket(&self, ticket: &Value, path: &str) -> Result<()> {
        let url = self.client.post("/api/v1/realtime/connect", Value::Null).await?["url"].take();
        let (mut socket, _) = tokio_tungstenite::connect_async(text(&url)).await?;
        let channel = format!("ticket.{}", text(&ticket["id"]));
        let subscribe = json!({"action": "subscribe", "channel": channel});
        socket.send(subscribe.to_string().into()).await?;
        let mut wait_for = async |event: &str| loop {
            let message = tokio::time::timeout(TIMEOUT, socket.next()).await.ok().flatten();
            let message = message.with_context(|| format!("the socket never said {event}"))??.into_text()?;
            ensure!(!message.contains("refused"), "the socket said {message}");
            if message.contains(event) {
                return Ok(());
            }
        };
        wait_for("subscribed").await?;
        self.client.post(&format!("{path}/comments"), json!({"body": "Check"})).await?;
        wait_for("ticket.replied").await
    }

    async fn upload(&self, path: &str) -> Result<()> {
        let file = json!({"filename": "check.txt", "mime_type": "text/plain", "size_bytes": self.slug.len()});
        let upload = self.client.post(&format!("{path}/attachments"), file).await?;
        let file = self.client.upload(path, &upload, self.slug.clone().into_bytes()).await?;
        ensure!(self.client.download(&file).await?.text().await? == self.slug, "the file came back changed");
        Ok(())
    }

    async fn import(&self) -> Result<()> {
        let path = self.client.check_import("check.csv", "id,title,description\n1,Check,Check\n").await?;
        let import = self.wait_until(&path, |import| import["state"] != "checking").await?;
        ensure!(import["state"] == "ready", "the file could not be read: {}", import["error"]["message"]);
        Ok(())
    }

    async fn trailing_slashes(&self, ticket: &Value, path: &str) -> Result<()> {
        self.client
            .send(Method::PATCH, path, json!({"status": "closed", "resolution_text": self.slug}))
            .await?;
        let (company, secret) = (format!("/companies/{}", self.slug), text(&ticket["public_id"]));
        for (path, expected) in [
            ("/companies".to_owned(), &*self.slug),
            (format!("{company}/tickets/{}", ticket["number"]), secret),
            (format!("{company}/tickets"), "["),
            (company, &self.slug),
            ("/profiles".to_owned(), "["),
            (format!("/tickets-resolution/{secret}"), &self.slug),
        ] {
            self.expect(&path, expected).await?;
            self.expect(&format!("{path}/"), expected).await?;
        }
        Ok(())
    }

    /// Waits until the webhook has had `wanted` attempts. The first shows that `deliver` works, and the
    /// second that `schedule` does.
    async fn wait_for_attempts(&self, hook: &Value, wanted: u64) -> Result<()> {
        let path = format!("/api/v1/webhooks/{}/deliveries", text(&hook["id"]));
        let was_attempted = |deliveries: &Value| deliveries["data"][0]["attempts"].as_u64() >= Some(wanted);
        self.wait_until(&path, was_attempted)
            .await
            .with_context(|| format!("attempt {wanted} at a webhook was not made"))?;
        Ok(())
    }

    /// Reads `path` once a second, and returns the first answer that `is_done` accepts.
    async fn wait_until(&self, path: &str, is_done: impl Fn(&Value) -> bool) -> Result<Value> {
        let deadline = Instant::now() + TIMEOUT;
        loop {
            let answer = self.client.get(path).await?;
            if is_done(&answer) {
                return Ok(answer);
            }
            ensure!(Instant::now() < deadline, "timed out after {} seconds", TIMEOUT.as_secs());
            tokio::time::sleep(Duration::from_secs(1)).await;
        }
    }
}
