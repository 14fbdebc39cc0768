//! The HTTP client for URLs that companies enter, with its protection against server-side request forgery (SSRF).
//!
//! It connects only to public addresses, uses no proxy and follows no redirect.

use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use deskless_domain::outbound_url::{OutboundUrl, is_allowed_address};
use reqwest::dns::{Addrs, Name, Resolve, Resolving};
use reqwest::redirect::Policy;
pub use reqwest::{Method, RequestBuilder, Response};
use tokio::sync::OnceCell;

pub struct HttpClient {
    /// What a refusal calls the URL, such as "A webhook".
    subject: &'static str,
    allows_loopback: bool,
    /// For a whole call, including its body.
    timeout: Duration,
    /// Built on first use, since that reads the system's certificates.
    client: OnceCell<reqwest::Client>,
}

impl HttpClient {
    pub fn new(subject: &'static str, allows_loopback: bool, timeout: Duration) -> Self {
        Self { subject, allows_loopback, timeout, client: OnceCell::new() }
    }

    /// Fails with the reason if `url` must not be called.
    pub fn check(&self, url: &OutboundUrl) -> Result<(), String> {
        url.check(self.subject, self.allows_loopback).map_err(|error| error.to_string())
    }

    /// Starts a request, unless `url` must not be called.
    pub async fn request(&self, method: Method, url: &OutboundUrl) -> Result<RequestBuilder, String> {
        self.check(url)?;
        let client = self.client.get_or_try_init(async || self.build()).await.map_err(describe_failure)?;
        Ok(client.request(method, url.as_str()))
    }

    fn build(&self) -> reqwest::Result<reqwest::Client> {
        let resolver = Arc::new(PublicAddressResolver { allows_loopback: self.allows_loopback });
        let client = reqwest::Client::builder().dns_resolver(resolver).no_proxy().redirect(Policy::none());
        // A function is frozen between calls, and would find its idle connections dead.
        client.pool_max_idle_per_host(0).timeout(self.timeout).user_agent("Deskless").build()
    }
}

/// Names the root cause of a failed call.
pub fn describe_failure(error: reqwest::Error) -> String {
    let causes = std::iter::successors(Some(&error as &dyn std::error::Error), |error| error.source());
    format!("No answer: {}", causes.last().map(ToString::to_string).unwrap_or_default())
}

/// A DNS resolver that rejects private addresses. The client connects only to the addresses checked here,
/// which prevents DNS rebinding.
struct PublicAddressResolver {
    allows_loopback: bool,
}

impl Resolve for PublicAddressResolver {
    fn resolve(&self, name: Name) -> Resolving {
        let allows_loopback = self.allows_loopback;
        Box::pin(async move {
            // RFC 6761 reserves `.invalid`, and says that resolvers should not look it up.
            if name.as_str().trim_end_matches('.').ends_with(".invalid") {
                return Err("the name does not exist".into());
            }
            let found: Vec<SocketAddr> = tokio::net::lookup_host((name.as_str(), 0)).await?.collect();
            if !found.iter().all(|address| is_allowed_address(address.ip(), allows_loopback)) {
                return Err("the name leads to an address that is not public".into());
            }
            Ok(Box::new(found.into_iter()) as Addrs)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Resolving `localhost` calls nobody.
    #[tokio::test]
    async fn a_name_is_judged_by_what_it_resolves_to() {
        for allows_loopback in [false, true] {
            assert_eq!(
                PublicAddressResolver { allows_loopback }.resolve("localhost".parse().unwrap()).await.is_ok(),
                allows_loopback
            );
        }
    }
}
