//! Stands in for the WebSocket API: holds the connections, and hands their events to `realtime`.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use axum::Router;
use axum::extract::ws::{Message, WebSocket, WebSocketUpgrade};
use axum::extract::{Query, State};
use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use axum::routing::get;
use deskless_app::notifications::realtime::{ConnectionHandler, Sockets};
use deskless_fn_realtime::{Context, EventType, SocketEvent, SocketResponse};
use futures::future::BoxFuture;
use tokio::sync::mpsc;
use tokio_util::sync::CancellationToken;
use uuid::Uuid;

pub const PATH: &str = "/realtime";
/// The gateway's limit for a frame.
const MAX_MESSAGE: usize = 32 * 1024;
/// A client that falls this far behind is dropped.
const BACKLOG: usize = 1000;

pub struct Hub {
    switchboard: ConnectionHandler,
    open: Mutex<HashMap<String, mpsc::Sender<String>>>,
    stop: CancellationToken,
}

impl Hub {
    pub fn new(switchboard: ConnectionHandler, stop: CancellationToken) -> Self {
        Self { switchboard, open: Mutex::default(), stop }
    }

    pub fn router(self: &Arc<Self>) -> Router {
        Router::new().route(PATH, get(connect)).with_state(self.clone())
    }

    fn open(&self) -> MutexGuard<'_, HashMap<String, mpsc::Sender<String>>> {
        self.open.lock().unwrap_or_else(PoisonError::into_inner)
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
            &self.switchboard,
            SocketEvent { request_context, query_string_parameters: query, body },
        )
        .await
    }

    async fn converse(self: Arc<Self>, id: String, mut socket: WebSocket) {
        let (sender, mut outgoing) = mpsc::channel(BACKLOG);
        self.open().insert(id.clone(), sender);
        loop {
            let text = tokio::select! {
                // What is waiting to go out goes before the answer to a later message.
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
        self.open().remove(&id);
        self.invoke(&id, EventType::Disconnect, None, None).await;
    }
}

async fn connect(
    State(hub): State<Arc<Hub>>,
    Query(query): Query<HashMap<String, String>>,
    upgrade: WebSocketUpgrade,
) -> Response {
    let id = Uuid::new_v4().to_string();
    match hub.invoke(&id, EventType::Connect, Some(query), None).await.status_code {
        200 => upgrade.max_message_size(MAX_MESSAGE).on_upgrade(|socket| hub.converse(id, socket)),
        refused => StatusCode::from_u16(refused).unwrap_or(StatusCode::BAD_GATEWAY).into_response(),
    }
}

impl Sockets for Hub {
    fn post<'a>(&'a self, socket: &'a str, message: String) -> BoxFuture<'a, deskless_app::Result<bool>> {
        let mut open = self.open();
        let taken = open.get(socket).is_some_and(|sender| sender.try_send(message).is_ok());
        if !taken {
            open.remove(socket);
        }
        Box::pin(async move { Ok(taken) })
    }
}
