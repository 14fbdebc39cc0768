//! The WebSocket API's handler: connecting, subscribing, presence and disconnecting. Events are sent by
//! `stream`.

use std::collections::HashMap;

use deskless_app::Error;
use deskless_app::notifications::realtime::{ConnectionHandler, message};
use deskless_domain::input::Input;
use deskless_domain::notifications::realtime::Activity;
use deskless_domain::text::shorten;
use futures::future::BoxFuture;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct SocketEvent {
    pub request_context: Context,
    pub query_string_parameters: Option<HashMap<String, String>>,
    pub body: Option<String>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Context {
    pub event_type: EventType,
    pub connection_id: String,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "UPPERCASE")]
pub enum EventType {
    Connect,
    Message,
    Disconnect,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct SocketResponse {
    pub status_code: u16,
    /// The reply that API Gateway sends to the client.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub body: Option<String>,
}

/// What a client's message asks for on a channel.
enum Command {
    Subscribe,
    Unsubscribe,
    Report(Activity),
}

pub fn handle(handler: &ConnectionHandler, event: SocketEvent) -> BoxFuture<'_, SocketResponse> {
    Box::pin(async move {
        let socket = &event.request_context.connection_id;
        let outcome = match event.request_context.event_type {
            EventType::Connect => {
                let token = event.query_string_parameters.as_ref().and_then(|query| query.get("token"));
                handler.connect(socket, token.map_or("", String::as_str)).await
            }
            EventType::Disconnect => handler.disconnect(socket).await,
            EventType::Message => {
                let request =
                    event.body.and_then(|body| serde_json::from_str(&body).ok()).unwrap_or_default();
                return SocketResponse {
                    status_code: 200,
                    body: Some(handle_message(handler, socket, &request).await),
                };
            }
        };
        SocketResponse {
            status_code: outcome.map_or_else(|error| classify_error(&error).0, |()| 200),
            body: None,
        }
    })
}

async fn handle_message(handler: &ConnectionHandler, socket: &str, request: &Value) -> String {
    let name = request["channel"].as_str().map(|name| shorten(name, 200).into_owned());
    let refused = |reason: &str| message(name.clone(), "refused", json!({"reason": reason}));
    let (command, confirmation) = match request["action"].as_str() {
        Some("subscribe") => (Command::Subscribe, "subscribed"),
        Some("unsubscribe") => (Command::Unsubscribe, "unsubscribed"),
        Some("presence") => match Activity::read(&request["state"]) {
            Ok(activity) => (Command::Report(activity), "reported"),
            Err(_) => return refused("unknown_state"),
        },
        Some("ping") => return message(Value::Null, "pong", json!({})),
        _ => return refused("unknown_action"),
    };
    let Some(channel) = name.as_ref().and_then(|name| name.parse().ok()) else { return refused("not_found") };
    let outcome = match command {
        Command::Subscribe => handler.set_subscribed(socket, channel, true).await,
        Command::Unsubscribe => handler.set_subscribed(socket, channel, false).await,
        Command::Report(activity) => handler.report_activity(socket, channel, activity).await,
    };
    match outcome {
        Ok(()) => message(name.clone(), confirmation, json!({})),
        Err(error) => refused(classify_error(&error).1),
    }
}

/// The HTTP status for a rejected connection, and the reason for a rejected subscription.
fn classify_error(error: &Error) -> (u16, &'static str) {
    match error {
        Error::Unauthenticated(_) => (401, "signed_out"),
        Error::Denied(_) => (403, "not_found"),
        Error::Invalid(_) => (429, "too_many_channels"),
        _ => {
            tracing::error!(%error, "a socket event failed");
            (503, "unavailable")
        }
    }
}
