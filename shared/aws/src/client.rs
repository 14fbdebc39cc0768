//! Sending a request, with timeouts and retries.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, SystemTime};

use aws_smithy_http_client::Connector;
use aws_smithy_http_client::proxy::ProxyConfig;
use aws_smithy_http_client::tls::Provider;
use aws_smithy_http_client::tls::rustls_provider::CryptoMode;
use aws_smithy_runtime_api::client::http::{HttpConnector, HttpConnectorSettings};
use aws_smithy_runtime_api::client::orchestrator::HttpRequest;
use aws_smithy_types::body::SdkBody;
use bytes::Bytes;
use futures::FutureExt;
use futures::future::BoxFuture;
use http::Method;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use tokio::time::timeout;

use crate::signing::{Signature, Signer};
use crate::{AwsConfig, Backoff, Error, MAX_ATTEMPTS, Response, Service, Timeouts};

const RESERVED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_').remove(b'~');

/// Percent-encodes a segment of a path, or a value in a query.
pub fn encode(text: &str) -> String {
    utf8_percent_encode(text, RESERVED).to_string()
}

pub struct Request {
    pub(crate) method: Method,
    path_and_query: String,
    pub(crate) headers: Vec<(&'static str, String)>,
    pub(crate) body: Bytes,
    timeouts: Timeouts,
}

impl Request {
    /// The parts of `path_and_query` must be [encoded](encode).
    pub fn new(method: Method, path_and_query: String) -> Self {
        Self { method, path_and_query, headers: Vec::new(), body: Bytes::new(), timeouts: Timeouts::DEFAULT }
    }

    pub fn header(mut self, name: &'static str, value: impl Into<String>) -> Self {
        self.headers.push((name, value.into()));
        self
    }

    pub fn body(self, content_type: &str, body: impl Into<Bytes>) -> Self {
        Self { body: body.into(), ..self.header("content-type", content_type) }
    }

    pub fn timeouts(self, timeouts: Timeouts) -> Self {
        Self { timeouts, ..self }
    }

    pub fn headers(&self) -> impl Iterator<Item = (String, String)> {
        self.headers.iter().map(|(name, value)| ((*name).to_owned(), value.clone()))
    }
}

/// A client for one service. Its clones share their connections.
#[derive(Clone)]
pub struct Client {
    signer: Arc<Signer>,
    endpoint: String,
    is_retried: bool,
    /// Built on first use, because that reads the system's certificates.
    connector: Arc<Mutex<Option<Arc<Connector>>>>,
}

impl Client {
    pub fn new(config: AwsConfig, service: Service) -> Self {
        let regional = || format!("https://{}", config.regional_host(service));
        let endpoint = config.endpoint.clone().unwrap_or_else(regional);
        Self {
            signer: Arc::new(Signer { config, service }),
            endpoint,
            is_retried: true,
            connector: Arc::default(),
        }
    }

    /// A client for calls that must not be repeated. It keeps no connection open, because one can die while Lambda
    /// freezes the function.
    pub fn without_retries(config: AwsConfig, service: Service) -> Self {
        Self { is_retried: false, ..Self::new(config, service) }
    }

    pub fn region(&self) -> &str {
        &self.signer.config.region
    }

    /// Sends `request`, and repeats it after a transient failure. A status other than 2xx is an error.
    pub fn send(&self, request: Request) -> BoxFuture<'_, Result<Response, Error>> {
        let total = request.timeouts.total;
        async move { timeout(total, self.send_with_retries(&request)).await.map_err(Error::no_response)? }
            .boxed()
    }

    /// A URL with which anyone can send `request`, from `now` until `lifetime` has passed. They must send the same
    /// headers.
    pub fn presign(&self, request: &Request, now: SystemTime, lifetime: Duration) -> Result<String, Error> {
        let url = self.url_of(request);
        let signature = self.signer.sign(request, &url, Signature::Url { lifetime }, now)?;
        let pairs: Vec<_> =
            signature.params().iter().map(|(name, value)| format!("{name}={}", encode(value))).collect();
        let separator = if url.contains('?') { '&' } else { '?' };
        Ok(format!("{url}{separator}{}", pairs.join("&")))
    }

    async fn send_with_retries(&self, request: &Request) -> Result<Response, Error> {
        let mut backoff = Backoff::new(if self.is_retried { MAX_ATTEMPTS - 1 } else { 0 });
        loop {
            let outcome = timeout(request.timeouts.attempt, self.attempt(request)).await;
            let outcome = outcome.map_err(Error::no_response).flatten();
            if !outcome.as_ref().is_err_and(Error::is_transient) {
                return outcome;
            }
            if !outcome.as_ref().is_err_and(Error::is_throttling) {
                // The connection may be dead, or lead to a failing server. With HTTP/2, a timeout does not close it.
                self.stored_connector().take();
            }
            if !backoff.wait().await {
                return outcome;
            }
        }
    }

    async fn attempt(&self, request: &Request) -> Result<Response, Error> {
        let signed = self.to_signed_request(request, SystemTime::now())?;
        Response::check(self.connector().call(signed).await.map_err(Error::no_response)?).await
    }

    fn to_signed_request(&self, request: &Request, now: SystemTime) -> Result<HttpRequest, Error> {
        let url = self.url_of(request);
        let signature = self.signer.sign(request, &url, Signature::Headers, now)?;
        let mut http = http::Request::builder().method(&request.method).uri(url);
        for (name, value) in &request.headers {
            http = http.header(*name, value);
        }
        // S3 requires the length of an empty body too.
        if [Method::PUT, Method::POST].contains(&request.method) {
            http = http.header("content-length", request.body.len());
        }
        // Lambda follows this id from one function to the next, to detect loops.
        if let Ok(trace_id) = std::env::var("_X_AMZN_TRACE_ID") {
            http = http.header("x-amzn-trace-id", trace_id);
        }
        let mut http = http.body(SdkBody::from(request.body.clone())).map_err(Error::invalid)?;
        signature.apply_to_request_http1x(&mut http);
        http.try_into().map_err(Error::invalid)
    }

    fn url_of(&self, request: &Request) -> String {
        format!("{}{}", self.endpoint, request.path_and_query)
    }

    fn connector(&self) -> Arc<Connector> {
        self.stored_connector().get_or_insert_with(|| Arc::new(self.build_connector())).clone()
    }

    fn stored_connector(&self) -> MutexGuard<'_, Option<Arc<Connector>>> {
        self.connector.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn build_connector(&self) -> Connector {
        let settings = HttpConnectorSettings::builder().connect_timeout(Timeouts::DEFAULT.connect);
        let mut connector = (Connector::builder().tls_provider(Provider::Rustls(CryptoMode::AwsLc)))
            .connector_settings(settings.build())
            .proxy_config(ProxyConfig::from_env());
        connector.set_pool_max_idle_per_host((!self.is_retried).then_some(0));
        connector.build()
    }
}

#[cfg(test)]
mod tests;
