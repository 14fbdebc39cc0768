//! Sends webhooks.

use std::time::Duration;

use deskless_app::integrations::webhooks::{WebhookClient, WebhookRequest};
use deskless_http_client::{HttpClient, Method, describe_failure};
use futures::future::BoxFuture;

const TIMEOUT: Duration = Duration::from_secs(15);

pub struct HttpWebhookClient(HttpClient);

impl HttpWebhookClient {
    pub fn new(allows_loopback: bool) -> Self {
        Self(HttpClient::new(allows_loopback, TIMEOUT))
    }
}

impl WebhookClient for HttpWebhookClient {
    fn post(
        &self,
        WebhookRequest { url, headers, body }: WebhookRequest,
    ) -> BoxFuture<'_, Result<u16, String>> {
        Box::pin(async move {
            let post = self.0.request(Method::POST, &url).await?.header("content-type", "application/json");
            let post = headers.into_iter().fold(post, |post, (name, value)| post.header(name, value));
            let response = post.body(body).send().await.map_err(describe_failure)?;
            Ok(response.status().as_u16())
        })
    }
}
