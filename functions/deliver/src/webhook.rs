//! Sends webhooks.

use std::time::Duration;

use deskless_app::integrations::webhooks::{WebhookClient, WebhookRequest};
use deskless_http_client::{HttpClient, Method, describe_failure};
use futures::future::BoxFuture;

const TIMEOUT: Duration = Duration::from_secs(15);

pub struct HttpWebhookClient(HttpClient);

impl HttpWebhookClient {
    pub fn new(allows_loopback: bool) -> Self {
        Self(HttpClient::new("A webhook", allows_loopback, TIMEOUT))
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

#[cfg(test)]
mod tests {
    use deskless_domain::input::Input;
    use deskless_domain::outbound_url::OutboundUrl;
    use tokio::net::TcpListener;

    use super::*;

    /// Such a webhook was saved while the installation allowed loopback addresses.
    #[tokio::test]
    async fn a_webhook_on_loopback_is_refused_when_it_is_sent() {
        let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
        let url = OutboundUrl::parse(&format!("http://{}/", listener.local_addr().unwrap())).unwrap();
        let headers = ["a", "b", "c"].map(|name| (name, String::new()));
        let request = WebhookRequest { url, headers, body: String::new() };
        let sent = HttpWebhookClient::new(false).post(request).await;
        assert_eq!(sent, Err("A webhook must lead to a public address.".to_owned()));
    }
}
