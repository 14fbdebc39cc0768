//! Connects the AWS SDK to the embedded DynamoDB.
//!
//! The SDK builds and parses every call as it does on AWS, but does not sign it. This connector passes the call to the
//! engine in memory, with no socket. dynoxide's own HTTP server checks no signatures and accepts calls from
//! any web page, so it runs only with `--expose-engines`.

use std::fmt;
use std::sync::Arc;

use aws_smithy_runtime_api::client::http::{
    HttpConnector, HttpConnectorFuture, SharedHttpConnector, http_client_fn,
};
use aws_smithy_runtime_api::client::orchestrator::{HttpRequest, HttpResponse};
use aws_smithy_runtime_api::client::result::ConnectorError;
use deskless_store::Table;

use crate::{Engine, Interceptor, RESOURCE_NAME, TableCall, TableResponse};

impl Engine {
    /// Returns a table client whose calls are attributed to `function`.
    pub fn table(&self, function: &'static str, interceptor: Option<Arc<dyn Interceptor>>) -> Table {
        let connector = SharedHttpConnector::new(Connector { engine: self.clone(), function, interceptor });
        Table::embedded(http_client_fn(move |_, _| connector.clone()), RESOURCE_NAME.to_owned())
    }
}

struct Connector {
    engine: Engine,
    function: &'static str,
    interceptor: Option<Arc<dyn Interceptor>>,
}

impl fmt::Debug for Connector {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Connector({})", self.function)
    }
}

impl HttpConnector for Connector {
    fn call(&self, request: HttpRequest) -> HttpConnectorFuture {
        let target = request.headers().get("x-amz-target").unwrap_or_default();
        let call = TableCall {
            function: self.function,
            operation: target.rsplit('.').next().unwrap_or_default().to_owned(),
            body: request.body().bytes().unwrap_or_default().to_vec(),
        };
        let response = match &self.interceptor {
            Some(interceptor) => interceptor.intercept_table_call(call, self.engine.clone()),
            None => Box::pin(self.engine.clone().handle(call)),
        };
        HttpConnectorFuture::new(async move {
            let TableResponse { status, body } = response.await;
            // An interceptor simulates a lost response with a status that is not valid HTTP.
            let status = status.try_into().map_err(|error| ConnectorError::timeout(Box::new(error)))?;
            Ok(HttpResponse::new(status, body.into()))
        })
    }
}
