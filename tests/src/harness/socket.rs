//! A real WebSocket client.

use std::time::Duration;

use futures::{SinkExt, StreamExt};
use serde_json::{Value, json};
use tokio::net::TcpStream;
use tokio_tungstenite::{MaybeTlsStream, WebSocketStream, connect_async};

use super::{Client, Desk, Team, Ticket, text};

pub struct Socket(WebSocketStream<MaybeTlsStream<TcpStream>>);

impl Client {
    pub async fn socket_url(&self) -> String {
        text(&self.post("/api/v1/realtime/connect", json!({})).await.is(200)["url"])
    }

    /// Opens a socket that is subscribed to `channels`.
    pub async fn listen(&self, channels: &[&str]) -> Socket {
        let mut socket = Socket::open(&self.socket_url().await).await.unwrap();
        for channel in channels {
            assert_eq!(
                socket.ask("subscribe", channel).await,
                json!({"channel": channel, "event": "subscribed", "data": {}})
            );
        }
        socket
    }
}

impl Desk {
    /// The URL that the portal's page for `ticket` opens its socket with.
    pub async fn link_socket_url(&self, team: &Team, ticket: &Ticket) -> String {
        let (browser, portal) = (self.browser(), format!("/help/{}", team.slug));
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

    pub async fn ask(&mut self, action: &str, channel: &str) -> Value {
        self.0.send(json!({"action": action, "channel": channel}).to_string().into()).await.unwrap();
        self.next().await
    }

    pub async fn next(&mut self) -> Value {
        let message =
            tokio::time::timeout(Duration::from_secs(30), self.0.next()).await.expect("a message arrives");
        serde_json::from_str(message.unwrap().unwrap().to_text().unwrap()).unwrap()
    }

    /// All that has been sent so far, as "kind of channel: event", sorted. It ends at the answer to a ping.
    pub async fn heard(&mut self) -> Vec<String> {
        let (mut heard, mut message) = (Vec::new(), self.ask("ping", "").await);
        while message["event"] != "pong" {
            heard.push(format!(
                "{}: {}",
                text(&message["channel"]).split('.').next().unwrap(),
                text(&message["event"])
            ));
            message = self.next().await;
        }
        heard.sort();
        heard
    }
}
