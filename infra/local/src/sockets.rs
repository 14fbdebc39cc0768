//! Replaces API Gateway's WebSocket API. It holds the connections, and passes their events to the `realtime`
//! function.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard};

use axum::Router;
use axum::extract::ws::{Message, WebSocket, WebSocketUpgrade};
use axum::extract::{Query, State};
use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use axum::routing::get;
use deskless_app::notifications::realtime::ConnectionHandler;
use deskless_app::runtime::sockets::Sockets;
use deskless_fn_realtime::{Context, EventType, SocketEvent, SocketResponse};
use futures::future::BoxFuture;
use tokio::sync::mpsc;
use tokio_util::sync::CancellationToken;
use uuid::Uuid;

pub const PATH: &str = "/realtime";
/// API Gateway's limit on the size of a frame.
const MAX_MESSAGE_BYTES: usize = 32 * 1024;
/// A client with this many unsent messages is disconnected.
const MAX_QUEUED_MESSAGES: usize = 1000;

pub struct SocketGateway {
    handler: ConnectionHandler,
    connections: Arc<Connections>,
    stop: CancellationToken,
}

/// The queue of outgoing messages of each open socket.
#[derive(Default)]
struct Connections(Mutex<HashMap<String, mpsc::Sender<String>>>);

impl Connections {
    fn lock(&self) -> MutexGuard<'_, HashMap<String, mpsc::Sender<String>>> {
        crate::lock(&self.0)
    }
}

impl SocketGateway {
    pub fn new(handler: ConnectionHandler, stop: CancellationToken) -> Self {
        let connections = Arc::new(Connections::default());
        Self { handler: handler.with_sockets(Some(connections.clone())), connections, stop }
    }

    pub fn router(self: &Arc<Self>) -> Router {
        Router::new().route(PATH, get(connect)).with_state(self.clone())
    }

    async fn invoke(
        &self,
        id: &str,
        event_type: EventType,
        query: Option<HashMap<String, String>>,
        body: Option<String>,
    ) -> SocketResponse {
        let request_context = Context { event_type, connection_id: id.to_owned() };
        deskless_fn_realtime::handle(
            &self.handler,
            SocketEvent { request_context, query_string_parameters: query, body },
        )
        .await
    }

    async fn run_connection(self: Arc<Self>, id: String, mut socket: WebSocket) {
        let (sender, mut outgoing) = mpsc::channel(MAX_QUEUED_MESSAGES);
        self.connections.lock().insert(id.clone(), sender);
        loop {
            let text = tokio::select! {
                // Queued messages are sent before the response to a later message.
                biased;
                () = self.stop.cancelled() => None,
                posted = outgoing.recv() => posted,
                received = socket.recv() => match received {
                    Some(Ok(Message::Text(text))) => self.invoke(&id, EventType::Message, None, Some(text.to_string())).await.body,
                    Some(Ok(Message::Ping(_) | Message::Pong(_))) => continue,
                    _ => None,
                },
            };
            let Some(text) = text else { break };
            if socket.send(text.into()).await.is_err() {
                break;
            }
        }
        self.connections.lock().remove(&id);
        self.invoke(&id, EventType::Disconnect, None, None).await;
    }
}

async fn connect(
    State(socket_gateway): State<Arc<SocketGateway>>,
    Query(query): Query<HashMap<String, String>>,
    upgrade: WebSocketUpgrade,
) -> Response {
    let id = Uuid::new_v4().to_string();
    match socket_gateway.invoke(&id, EventType::Connect, Some(query), None).await.status_code {
        200 => upgrade
            .max_message_size(MAX_MESSAGE_BYTES)
            .on_upgrade(|socket| socket_gateway.run_connection(id, socket)),
        status => StatusCode::from_u16(status).unwrap_or(StatusCode::BAD_GATEWAY).into_response(),
    }
}

impl Sockets for SocketGateway {
    fn post<'a>(&'a self, socket: &'a str, message: String) -> BoxFuture<'a, deskless_app::Result<bool>> {
        self.connections.post(socket, message)
    }
}

impl Sockets for Connections {
    fn post<'a>(&'a self, socket: &'a str, message: String) -> BoxFuture<'a, deskless_app::Result<bool>> {
        let mut connections = self.lock();
        let is_queued = connections.get(socket).is_some_and(|sender| sender.try_send(message).is_ok());
        if !is_queued {
            connections.remove(socket);
        }
        Box::pin(async move { Ok(is_queued) })
    }
}
