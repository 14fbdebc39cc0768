//! A real WebSocket client.

use std::time::Duration;

use futures::{SinkExt, StreamExt};
use serde_json::{Value, json};
use tokio::net::TcpStream;
use tokio_tungstenite::{MaybeTlsStream, WebSocketStream, connect_async};

use super::{Client, TestApp, TestCompany, TestTicket, text};

pub struct Socket(WebSocketStream<MaybeTlsStream<TcpStream>>);

impl Client {
    pub async fn socket_url(&self) -> String {
        text(&self.post("/api/v1/realtime/connect", json!({})).await.is(200)["url"])
    }

    /// Opens a socket that is subscribed to `channels`.
    pub async fn subscribe(&self, channels: &[&str]) -> Socket {
        let mut socket = Socket::open(&self.socket_url().await).await.unwrap();
        for channel in channels {
            assert_eq!(
                socket.request("subscribe", channel).await,
                json!({"channel": channel, "event": "subscribed", "data": {}})
            );
        }
        socket
    }
}

impl TestApp {
    /// The URL that the portal's page for `ticket` opens its socket with.
    pub async fn link_socket_url(&self, company: &TestCompany, ticket: &TestTicket) -> String {
        let (browser, portal) = (self.browser(), format!("/help/{}", company.slug));
        let csrf = ("csrf".to_owned(), browser.get(&portal).await.value("#request", "csrf"));
        browser
            .request("POST", &format!("{portal}/tickets/{}/socket", ticket.public_id), &[csrf], &[])
            .await
            .text()
    }
}

impl Socket {
    pub async fn open(url: &str) -> Option<Self> {
        assert!(url.starts_with("ws://127.0.0.1:"), "tests stay on loopback: {url}");
        connect_async(url).await.ok().map(|(stream, _)| Self(stream))
    }

    pub async fn request(&mut self, action: &str, channel: &str) -> Value {
        self.send(json!({"action": action, "channel": channel})).await
    }

    /// Sends a message, and returns the next one that arrives.
    pub async fn send(&mut self, message: Value) -> Value {
        self.0.send(message.to_string().into()).await.unwrap();
        self.next().await
    }

    pub async fn next(&mut self) -> Value {
        let message =
            tokio::time::timeout(Duration::from_secs(30), self.0.next()).await.expect("a message arrives");
        serde_json::from_str(message.unwrap().unwrap().to_text().unwrap()).unwrap()
    }

    /// Returns all messages so far as "channel kind: event", sorted. It sends a ping and reads up to the
    /// pong, so it never needs to sleep.
    pub async fn received_events(&mut self) -> Vec<String> {
        let (mut received, mut message) = (Vec::new(), self.request("ping", "").await);
        while message["event"] != "pong" {
            received.push(format!(
                "{}: {}",
                text(&message["channel"]).split('.').next().unwrap(),
                text(&message["event"])
            ));
            message = self.next().await;
        }
        received.sort();
        received
    }
}
