//! An HTTP client for the Deskless API.

use std::ops::Range;

use anyhow::{Result, ensure};
use reqwest::Method;
use serde_json::{Value, json};

pub const PASSWORD: &str = "Bench-mark-42!";

#[derive(Clone)]
pub struct Api {
    http: reqwest::Client,
    url: String,
    pub token: String,
}

impl Api {
    /// Registers `name` and signs in.
    pub async fn register(url: &str, name: &str) -> Result<Self> {
        let anonymous = Self {
            http: reqwest::Client::builder().no_proxy().build()?,
            url: url.to_owned(),
            token: String::new(),
        };
        let email = email_of(name);
        let person =
            json!({"email": email, "username": name, "password": PASSWORD, "password_confirm": PASSWORD});
        anonymous.post("/register/", &person).await?;
        Ok(Self { token: text(&anonymous.post("/token/", &person).await?["access"]).to_owned(), ..anonymous })
    }

    /// Registers a user, creates the company `slug`, and returns its owner's client.
    pub async fn register_company(url: &str, slug: &str) -> Result<Self> {
        let owner = Self::register(url, slug).await?;
        owner.post("/companies/", &json!({"name": slug, "slug": slug, "email": "help@example.com"})).await?;
        // The earlier token was issued before the company existed, so sign in again.
        let tokens = owner.post("/token/", &json!({"email": email_of(slug), "password": PASSWORD})).await?;
        Ok(Self { token: text(&tokens["access"]).to_owned(), ..owner })
    }

    /// Adds an agent to the company, and returns their client and id.
    pub async fn add_agent(&self, name: &str) -> Result<(Self, String)> {
        let agent = Self::register(&self.url, name).await?;
        let me = agent.get("/api/v1/me").await?;
        self.post(&format!("/profiles/{}/assign_role/", me["number"]), &json!({"role": "agent"})).await?;
        Ok((agent, text(&me["id"]).to_owned()))
    }

    pub async fn create_admin_key(&self) -> Result<String> {
        let created = self.post("/api/v1/api-keys", &json!({"name": "Import", "role": "admin"})).await?;
        Ok(text(&created["key"]).to_owned())
    }

    /// Returns the same person's client for a server at another URL.
    pub fn with_url(&self, url: &str) -> Self {
        Self { url: url.to_owned(), ..self.clone() }
    }

    pub async fn get(&self, path: &str) -> Result<Value> {
        self.call(Method::GET, path, &Value::Null).await
    }

    pub async fn post(&self, path: &str, body: &Value) -> Result<Value> {
        self.call(Method::POST, path, body).await
    }

    /// Sends a request, and parses its answer. A status other than 2xx is an error.
    pub async fn call(&self, method: Method, path: &str, body: &Value) -> Result<Value> {
        Ok(serde_json::from_slice(&self.fetch(method, path, body).await?)?)
    }

    /// As [`Api::call`], without the work of parsing the answer.
    pub async fn fetch(&self, method: Method, path: &str, body: &Value) -> Result<Vec<u8>> {
        let (status, response) = self.send(method, path, body).await?;
        ensure!(status < 300, "{path} answered {status}: {}", String::from_utf8_lossy(&response));
        Ok(response)
    }

    /// Returns the status and the body, whatever the status is.
    pub async fn send(&self, method: Method, path: &str, body: &Value) -> Result<(u16, Vec<u8>)> {
        let request = self.http.request(method, format!("{}{path}", self.url));
        let request = if self.token.is_empty() { request } else { request.bearer_auth(&self.token) };
        let response = if body.is_null() { request } else { request.json(body) }.send().await?;
        Ok((response.status().as_u16(), response.bytes().await?.into()))
    }

    /// Imports the ticket that `ticket` gives for each number, a hundred at a time.
    pub async fn import(&self, numbers: Range<usize>, ticket: impl Fn(usize) -> Value) -> Result<()> {
        for batch in Vec::from_iter(numbers).chunks(100) {
            let tickets: Vec<_> = batch.iter().copied().map(&ticket).collect();
            let results = self.post("/api/v1/imports", &json!({"tickets": tickets})).await?;
            let is_created = |result: &&Value| result["outcome"] == "created";
            let refused = results["data"].as_array().into_iter().flatten().find(|result| !is_created(result));
            ensure!(refused.is_none(), "a ticket was not imported: {refused:?}");
        }
        Ok(())
    }

    /// Every item of a v1 list.
    pub async fn list(&self, path: &str) -> Result<Vec<Value>> {
        let (mut items, mut cursor) = (Vec::new(), String::new());
        let separator = if path.contains('?') { '&' } else { '?' };
        loop {
            let mut page = self.get(&format!("{path}{separator}limit=100&cursor={cursor}")).await?;
            items.extend(page["data"].as_array_mut().into_iter().flat_map(std::mem::take));
            let Some(next) = page["next_cursor"].as_str() else { return Ok(items) };
            cursor = next.to_owned();
        }
    }

    /// Waits until the stream has handled all earlier writes. It creates a marker ticket and waits until
    /// search finds it. A second marker shows that the rest of the first one's batch is done too.
    pub async fn await_stream(&self) -> Result<()> {
        for _ in 0..2 {
            let word = format!("last{}", fastrand::u64(..));
            self.post("/api/v1/tickets", &json!({"title": word, "description": word})).await?;
            while self.get(&format!("/api/v1/tickets?q={word}")).await?["data"][0].is_null() {
                tokio::time::sleep(std::time::Duration::from_millis(20)).await;
            }
        }
        Ok(())
    }
}

pub fn email_of(name: &str) -> String {
    format!("{name}@example.com")
}

pub fn text(value: &Value) -> &str {
    value.as_str().unwrap_or_default()
}
