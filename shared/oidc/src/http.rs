//! The calls to a provider. A company chose their URLs, so they have the same SSRF protection as webhooks.

use std::pin::Pin;
use std::time::Duration;

use deskless_domain::input::Input;
use deskless_domain::outbound_url::OutboundUrl;
use deskless_http_client::{HttpClient, Response, describe_failure};
use openidconnect::{AsyncHttpClient, HttpRequest, HttpResponse};

/// Finishing a flow takes three calls, which must fit into the gateway's 30 seconds.
const TIMEOUT: Duration = Duration::from_secs(8);
const MAX_BODY_BYTES: usize = 256 * 1024;

#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct ProviderCallError(String);

pub struct ProviderHttpClient(HttpClient);

impl ProviderHttpClient {
    pub fn new(allows_loopback: bool) -> Self {
        Self(HttpClient::new("The URL", allows_loopback, TIMEOUT))
    }

    /// Fails with the reason if `url` must not be called.
    pub fn check(&self, url: &str) -> Result<(), String> {
        self.0.check(&parse_url(url)?)
    }

    async fn send(&self, request: HttpRequest) -> Result<HttpResponse, String> {
        let (head, body) = request.into_parts();
        let call = self.0.request(head.method, &parse_url(&head.uri.to_string())?).await?;
        let response = call.headers(head.headers).body(body).send().await.map_err(describe_failure)?;
        if response.status().is_redirection() {
            return Err("The answer is a redirect, which is not followed.".to_owned());
        }
        let mut answer = HttpResponse::default();
        *answer.status_mut() = response.status();
        *answer.headers_mut() = response.headers().clone();
        *answer.body_mut() = read_body(response).await?;
        Ok(answer)
    }
}

fn parse_url(url: &str) -> Result<OutboundUrl, String> {
    OutboundUrl::parse(url).map_err(|error| error.to_string())
}

async fn read_body(mut response: Response) -> Result<Vec<u8>, String> {
    let mut body = Vec::new();
    while let Some(chunk) = response.chunk().await.map_err(describe_failure)? {
        if body.len() + chunk.len() > MAX_BODY_BYTES {
            return Err(format!("The answer is larger than {} KiB.", MAX_BODY_BYTES / 1024));
        }
        body.extend_from_slice(&chunk);
    }
    Ok(body)
}

impl<'c> AsyncHttpClient<'c> for ProviderHttpClient {
    type Error = ProviderCallError;
    type Future = Pin<Box<dyn Future<Output = Result<HttpResponse, ProviderCallError>> + Send + 'c>>;

    fn call(&'c self, request: HttpRequest) -> Self::Future {
        Box::pin(async move { self.send(request).await.map_err(ProviderCallError) })
    }
}
