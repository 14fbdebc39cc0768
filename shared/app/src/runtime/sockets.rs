//! Sending to the sockets of an API Gateway WebSocket API.

use deskless_aws::{AwsConfig, Client, Method, Request, Service, encode};
use futures::future::BoxFuture;

use crate::Result;

/// Sends messages to open sockets.
pub trait Sockets: Send + Sync {
    /// False if the socket is gone.
    fn post<'a>(&'a self, socket: &'a str, message: String) -> BoxFuture<'a, Result<bool>>;
}

pub(super) struct GatewaySockets(Client);

impl GatewaySockets {
    /// `config` must have the stage's own endpoint.
    pub fn new(config: AwsConfig) -> Self {
        Self(Client::new(config, Service::WebSocketApi))
    }
}

impl Sockets for GatewaySockets {
    fn post<'a>(&'a self, socket: &'a str, message: String) -> BoxFuture<'a, Result<bool>> {
        Box::pin(async move {
            let post = Request::new(Method::POST, format!("/@connections/{}", encode(socket)));
            match self.0.send(post.body("application/octet-stream", message)).await {
                Ok(_) => Ok(true),
                Err(error) if error.status() == Some(410) => Ok(false),
                Err(error) => Err(deskless_store::Error::from(error).into()),
            }
        })
    }
}
