//! An HTTP client for the Deskless API, with retries.

use std::fmt;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use deskless_app::runtime::environment::Environment;
use reqwest::{Method, StatusCode};
use serde_json::{Value, json};

/// A request is retried after 429 or 503, which mean that nothing was done. A read is also retried if it got
/// no response.
const MAX_ATTEMPTS: u32 = 7;

#[derive(Clone)]
pub struct Client {
    http: reqwest::Client,
    pub url: String,
    token: Option<String>,
}

/// A response whose status is not 2xx.
#[derive(Debug)]
pub struct ApiError {
    pub status: StatusCode,
    /// The `code` of a v1 error. It is empty for any other answer.
    pub code: String,
    request: String,
    detail: String,
}

impl fmt::Display for ApiError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} answered {}: {:.300}", self.request, self.status, self.detail)?;
        if self.status == StatusCode::UNAUTHORIZED {
            write!(f, " An access token lasts minutes; an API key does not run out.")?;
        }
        Ok(())
    }
}

impl std::error::Error for ApiError {}

#[derive(clap::Args)]
pub struct ServerArguments {
    /// The help desk's address. Its token, best an admin's API key, is taken from DESKLESS_TOKEN
    #[arg(long)]
    url: String,
}

impl ServerArguments {
    pub fn client(&self, environment: &Environment) -> Result<Client> {
        let token = environment
            .get("DESKLESS_TOKEN")
            .context("DESKLESS_TOKEN is not set; put an admin's API key into it")?;
        Ok(Client::new(&self.url)?.with_token(token))
    }
}

impl Client {
    pub fn new(url: &str) -> Result<Self> {
        let parsed = reqwest::Url::parse(url).ok().filter(|url| matches!(url.scheme(), "http" | "https"));
        let parsed =
            parsed.with_context(|| format!("--url must start with https:// or http://, unlike {url:?}"))?;
        let http = reqwest::Client::builder()
            .connect_timeout(Duration::from_secs(10))
            .read_timeout(Duration::from_mins(2));
        let is_local = matches!(parsed.host_str(), Some("127.0.0.1" | "localhost" | "[::1]"));
        let http = if is_local { http.no_proxy() } else { http }.redirect(reqwest::redirect::Policy::none());
        Ok(Self { http: http.build()?, url: url.trim_end_matches('/').to_owned(), token: None })
    }

    pub fn with_token(&self, token: &str) -> Self {
        Self { token: Some(token.to_owned()), ..self.clone() }
    }

    pub async fn get(&self, path: &str) -> Result<Value> {
        self.send(Method::GET, path, Value::Null).await
    }

    pub async fn post(&self, path: &str, body: Value) -> Result<Value> {
        self.send(Method::POST, path, body).await
    }

    /// Sends a request. A string `body` is sent raw. A response that is not JSON is returned as a string.
    pub async fn send(&self, method: Method, path: &str, body: Value) -> Result<Value> {
        let response = self.send_with_retries(&method, path, &body).await?;
        let (status, response_text) = (response.status(), response.text().await?);
        let answer: Value = serde_json::from_str(&response_text).unwrap_or(Value::String(response_text));
        if status.is_success() {
            return Ok(answer);
        }
        let request = format!("{method} {}", path.split('?').next().unwrap_or(path));
        let detail = answer.get("detail").unwrap_or(&answer);
        let detail = detail.as_str().map_or_else(|| detail.to_string(), str::to_owned);
        let code = text(&answer["code"]).to_owned();
        Err(ApiError { status, code, request, detail }.into())
    }

    async fn send_with_retries(
        &self,
        method: &Method,
        path: &str,
        body: &Value,
    ) -> Result<reqwest::Response> {
        let mut attempts = 0;
        loop {
            let outcome = self.request(method, path, body).send().await;
            let is_transient = match &outcome {
                Ok(response) => [429, 503].contains(&response.status().as_u16()),
                Err(error) => *method == Method::GET && !error.is_connect(),
            };
            attempts += 1;
            if !is_transient || attempts == MAX_ATTEMPTS {
                let outcome = outcome.map_err(reqwest::Error::without_url);
                return outcome.with_context(|| format!("cannot reach {}", self.url));
            }
            tokio::time::sleep(Duration::from_millis(250 << attempts)).await;
        }
    }

    fn request(&self, method: &Method, path: &str, body: &Value) -> reqwest::RequestBuilder {
        let mut request = self.http.request(method.clone(), format!("{}{path}", self.url));
        if let Some(token) = &self.token {
            request = request.bearer_auth(token);
        }
        match body {
            Value::Null => request,
            Value::String(raw) => request.body(raw.clone()),
            body => request.json(body),
        }
    }

    /// Calls `take` for each item of a v1 list, and fetches one page at a time.
    pub async fn for_each_item(&self, path: &str, mut take: impl FnMut(Value) -> Result<()>) -> Result<()> {
        let mut cursor = String::new();
        loop {
            let mut page = self.get(&format!("{path}?limit=100&cursor={cursor}")).await?;
            page["data"]
                .as_array_mut()
                .context("the answer is no list; is --url right?")?
                .drain(..)
                .try_for_each(&mut take)?;
            let Some(next) = page["next_cursor"].as_str() else { return Ok(()) };
            cursor = next.to_owned();
        }
    }

    pub async fn list(&self, path: &str) -> Result<Vec<Value>> {
        let mut items = Vec::new();
        self.for_each_item(path, |item| {
            items.push(item);
            Ok(())
        })
        .await
        .map(|()| items)
    }

    /// Sends `bytes` to the presigned URL in `upload`.
    async fn put_file(&self, upload: &Value, bytes: Vec<u8>) -> Result<()> {
        let headers = upload["upload_headers"].as_object().into_iter().flatten();
        let put = headers.fold(self.http.put(text(&upload["upload_url"])), |put, (name, value)| {
            put.header(name, text(value))
        });
        let status = put.body(bytes).send().await.map_err(reqwest::Error::without_url)?.status();
        // 412 means that the object exists, because an earlier run uploaded it.
        ensure!(
            status.is_success() || status == StatusCode::PRECONDITION_FAILED,
            "an upload answered {status}"
        );
        Ok(())
    }

    /// Sends an attachment's `bytes`, and then completes it. `parent` is the path of its ticket or article.
    pub async fn upload(&self, parent: &str, upload: &Value, bytes: Vec<u8>) -> Result<Value> {
        self.put_file(upload, bytes).await?;
        let path = format!("{parent}/attachments/{}/complete", text(&upload["id"]));
        self.post(&path, Value::Null).await
    }

    /// Uploads a file of tickets and starts its check. Returns the import job's path.
    pub async fn check_import(&self, filename: &str, content: &str) -> Result<String> {
        let files = json!([{"filename": filename, "size_bytes": content.len()}]);
        let import = self.post("/api/v1/import-jobs", json!({"files": files})).await?;
        self.put_file(&import["uploads"][0], content.into()).await?;
        let path = format!("/api/v1/import-jobs/{}", text(&import["id"]));
        self.post(&format!("{path}/check"), json!({})).await?;
        Ok(path)
    }

    pub async fn download(&self, file: &Value) -> Result<reqwest::Response> {
        let response = self
            .http
            .get(text(&file["download_url"]))
            .send()
            .await
            .and_then(reqwest::Response::error_for_status);
        Ok(response.map_err(reqwest::Error::without_url)?)
    }
}

pub fn text(value: &Value) -> &str {
    value.as_str().unwrap_or_default()
}
