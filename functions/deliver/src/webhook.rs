//! The HTTP client for webhooks, with its protection against server-side request forgery (SSRF).

use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use deskless_app::integrations::webhooks::{WebhookClient, WebhookRequest};
use deskless_domain::integrations::webhook::is_allowed_address;
use futures::future::BoxFuture;
use reqwest::dns::{Addrs, Name, Resolve, Resolving};
use reqwest::redirect::Policy;
use tokio::sync::OnceCell;

const TIMEOUT: Duration = Duration::from_secs(15);

pub struct HttpsClient {
    allows_loopback: bool,
    /// Built on first use, since that reads the system's certificates.
    client: OnceCell<reqwest::Client>,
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

impl HttpsClient {
    pub fn new(allows_loopback: bool) -> Self {
        Self { allows_loopback, client: OnceCell::new() }
    }

    async fn send(&self, WebhookRequest { url, headers, body }: WebhookRequest) -> reqwest::Result<u16> {
        let build = async || {
            let resolver = Arc::new(PublicAddressResolver { allows_loopback: self.allows_loopback });
            let client =
                reqwest::Client::builder().dns_resolver(resolver).no_proxy().redirect(Policy::none());
            // A function is frozen between calls, and would find its idle connections dead.
            client.pool_max_idle_per_host(0).timeout(TIMEOUT).user_agent("Deskless").build()
        };
        let post = self
            .client
            .get_or_try_init(build)
            .await?
            .post(url.as_str())
            .header("content-type", "application/json");
        let post = headers.into_iter().fold(post, |post, (name, value)| post.header(name, value));
        Ok(post.body(body).send().await?.status().as_u16())
    }
}

impl WebhookClient for HttpsClient {
    fn post(&self, request: WebhookRequest) -> BoxFuture<'_, Result<u16, String>> {
        Box::pin(async move {
            request.url.check(self.allows_loopback).map_err(|error| error.to_string())?;
            self.send(request).await.map_err(|error| {
                let causes =
                    std::iter::successors(Some(&error as &dyn std::error::Error), |error| error.source());
                format!("No answer: {}", causes.last().map(ToString::to_string).unwrap_or_default())
            })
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
