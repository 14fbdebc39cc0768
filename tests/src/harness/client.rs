//! An HTTP client that acts as one person, and its responses.

use std::net::{IpAddr, Ipv4Addr};

use reqwest::Method;
use reqwest::header::{HeaderMap, HeaderName};
use serde_json::Value;

/// Someone who calls the API: anonymous, or signed in.
#[derive(Clone)]
pub struct Client {
    http: reqwest::Client,
    base: String,
    headers: HeaderMap,
    /// The person's integer id, or null.
    pub id: Value,
    pub uuid: String,
    pub email: String,
    pub token: String,
    pub refresh_token: String,
}

#[derive(Debug)]
pub struct Response {
    pub request: String,
    pub status: u16,
    pub headers: HeaderMap,
    pub bytes: Vec<u8>,
    /// Null unless the body is JSON.
    pub body: Value,
}

impl Client {
    pub fn new(base: &str) -> Self {
        let http = http_client(Ipv4Addr::LOCALHOST);
        let (uuid, email, token, refresh_token) = Default::default();
        Self {
            http,
            base: base.to_owned(),
            headers: HeaderMap::new(),
            id: Value::Null,
            uuid,
            email,
            token,
            refresh_token,
        }
    }

    pub fn with_header(&self, name: &str, value: &str) -> Self {
        let mut client = self.clone();
        client.headers.insert(name.parse::<HeaderName>().unwrap(), value.parse().unwrap());
        client
    }

    /// Returns the same caller with the source address 127.0.1.`host`.
    pub fn with_source_ip(&self, host: u8) -> Self {
        Self { http: http_client(Ipv4Addr::new(127, 0, 1, host)), ..self.clone() }
    }

    pub fn with_token(&self, token: &str) -> Self {
        Self { token: token.to_owned(), ..self.with_header("authorization", &format!("Bearer {token}")) }
    }

    pub async fn get(&self, path: &str) -> Response {
        self.send("GET", path, Vec::new()).await
    }

    pub async fn delete(&self, path: &str) -> Response {
        self.send("DELETE", path, Vec::new()).await
    }

    pub async fn post(&self, path: &str, body: Value) -> Response {
        self.send("POST", path, body.to_string()).await
    }

    pub async fn put(&self, path: &str, body: Value) -> Response {
        self.send("PUT", path, body.to_string()).await
    }

    pub async fn patch(&self, path: &str, body: Value) -> Response {
        self.send("PATCH", path, body.to_string()).await
    }

    /// Sends a request. `path` may also be a full URL, such as one from a response.
    pub async fn send(&self, method: &str, path: &str, body: impl Into<Vec<u8>>) -> Response {
        let url = if path.starts_with('/') { format!("{}{path}", self.base) } else { path.to_owned() };
        assert!(url.starts_with("http://127.0.0.1:"), "tests stay on loopback: {url}");
        let mut headers = self.headers.clone();
        headers.entry("content-type").or_insert("application/json".parse().unwrap());
        let request = self.http.request(Method::from_bytes(method.as_bytes()).unwrap(), url);
        let response = request.headers(headers).body(body.into()).send().await.unwrap();
        let (status, headers) = (response.status().as_u16(), response.headers().clone());
        let bytes = response.bytes().await.unwrap().to_vec();
        let body = serde_json::from_slice(&bytes).unwrap_or_default();
        Response { request: format!("{method} {path}"), status, headers, bytes, body }
    }

    /// Every item of a bare-array list, following its `Link` headers.
    pub async fn get_all(&self, path: &str) -> Value {
        let (mut items, mut next) = (Vec::new(), Some(path.to_owned()));
        while let Some(path) = next {
            let response = self.get(&path).await;
            next = response.next_link();
            items.extend(response.is(200).as_array().unwrap().clone());
        }
        items.into()
    }

    /// Every item of a v1 list, following its cursors.
    pub async fn list(&self, path: &str) -> Value {
        let (mut items, mut cursor) = (Vec::new(), String::new());
        loop {
            let separator = if path.contains('?') { '&' } else { '?' };
            let page = self.get(&format!("{path}{separator}cursor={cursor}")).await.is(200);
            items.extend(page["data"].as_array().unwrap().clone());
            let Some(next) = page["next_cursor"].as_str() else { return items.into() };
            cursor = next.to_owned();
        }
    }
}

fn http_client(address: Ipv4Addr) -> reqwest::Client {
    let builder = reqwest::Client::builder().no_proxy().local_address(IpAddr::V4(address));
    builder.redirect(reqwest::redirect::Policy::none()).build().unwrap()
}

impl Response {
    /// Asserts the status and returns the JSON body.
    #[track_caller]
    pub fn is(self, status: u16) -> Value {
        assert_eq!(self.status, status, "{} answered {:.600}", self.request, self.text());
        self.body
    }

    pub fn text(&self) -> String {
        String::from_utf8_lossy(&self.bytes).into_owned()
    }

    /// Returns the header's value, or an empty string if it is missing.
    pub fn header(&self, name: &str) -> &str {
        self.headers.get(name).map_or("", |value| value.to_str().unwrap())
    }

    pub fn next_link(&self) -> Option<String> {
        Some(self.header("link").strip_prefix('<')?.strip_suffix(">; rel=\"next\"")?.to_owned())
    }
}
