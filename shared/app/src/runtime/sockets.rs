//! Sending to the sockets of an API Gateway WebSocket API.

use aws_sdk_apigatewaymanagement::Client;
use aws_types::SdkConfig;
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
    pub fn new(config: &SdkConfig) -> Self {
        Self(Client::new(config))
    }
}

impl Sockets for GatewaySockets {
    fn post<'a>(&'a self, socket: &'a str, message: String) -> BoxFuture<'a, Result<bool>> {
        Box::pin(async move {
            let request = self.0.post_to_connection().connection_id(socket).data(message.into_bytes().into());
            match request.send().await {
                Ok(_) => Ok(true),
                Err(error)
                    if error.raw_response().is_some_and(|response| response.status().as_u16() == 410) =>
                {
                    Ok(false)
                }
                Err(error) => Err(deskless_store::Error::from(error).into()),
            }
        })
    }
}
