//! Stand-ins for Lambda's runtime API, and for DynamoDB's TLS endpoint.

use std::net::SocketAddr;
use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use axum::Router;
use axum::http::{HeaderMap, StatusCode};
use axum::routing::{get, post};
use axum::serve::{Listener, ListenerExt};
use deskless_local::template::TEMPLATE;
use deskless_local::{Engine, Stack, TableCall};
use serde_json::{Value, json};
use tokio::net::{TcpListener, TcpStream};
use tokio::process::Child;
use tokio::sync::{Mutex, mpsc};
use tokio::task::JoinHandle;
use tokio_rustls::TlsAcceptor;
use tokio_rustls::rustls::ServerConfig;
use tokio_rustls::rustls::crypto::aws_lc_rs::default_provider;
use tokio_rustls::server::TlsStream;

use crate::api::text;
use crate::process::command;

/// A function reads the system's root certificates at start-up, so a realistic cold start must include them.
const SYSTEM_ROOTS: [&str; 2] = ["/etc/ssl/certs/ca-certificates.crt", "/etc/pki/tls/certs/ca-bundle.crt"];

/// The variables that point a function at a stack, with its table behind TLS.
pub struct LambdaEnvironment(Vec<(String, String)>);

impl LambdaEnvironment {
    pub async fn start(stack: &Stack, folder: &Path) -> Result<Self> {
        let certified = rcgen::generate_simple_self_signed(["127.0.0.1".to_owned()])?;
        let (roots, system) = (
            folder.join("roots.pem"),
            SYSTEM_ROOTS.iter().find_map(|file| std::fs::read_to_string(file).ok()),
        );
        std::fs::write(
            &roots,
            system.context("the system has no root certificates")? + &certified.cert.pem(),
        )?;
        let config = ServerConfig::builder_with_provider(default_provider().into())
            .with_safe_default_protocol_versions()?
            .with_no_client_auth()
            .with_single_cert(vec![certified.cert.der().clone()], certified.signing_key.into())?;
        let listener = TlsListener(TcpListener::bind("127.0.0.1:0").await?, Arc::new(config).into());

        let file = std::fs::read_to_string(stack.env_file.as_ref().context("the engines are not exposed")?)?;
        let pairs = file.lines().filter_map(|line| line.split_once('='));
        let mut variables: Vec<_> = pairs.map(|(name, value)| (name.to_owned(), value.to_owned())).collect();
        variables
            .push(("AWS_ENDPOINT_URL_DYNAMODB".to_owned(), format!("https://{}", listener.local_addr()?)));
        variables.push(("SSL_CERT_FILE".to_owned(), roots.display().to_string()));
        tokio::spawn(axum::serve(listener, table_router(stack.engine.clone())).into_future());
        Ok(Self(variables))
    }

    pub async fn spawn(&self, binary: &str) -> Result<RunningFunction> {
        let ((events, waiting), (respond, responses)) =
            (mpsc::unbounded_channel::<String>(), mpsc::unbounded_channel());
        let waiting = Arc::new(Mutex::new(waiting));
        let next = async move || {
            let headers = [
                ("lambda-runtime-aws-request-id", "1"),
                ("lambda-runtime-deadline-ms", "9999999999999"),
                (
                    "lambda-runtime-invoked-function-arn",
                    "arn:aws:lambda:us-east-1:123456789012:function:bench",
                ),
            ];
            (headers, waiting.lock().await.recv().await.unwrap_or_default())
        };
        let routes = Router::new()
            .route("/2018-06-01/runtime/invocation/next", get(next))
            .route(
                "/2018-06-01/runtime/invocation/{id}/{outcome}",
                post(async move |body: String| drop(respond.send(body))),
            )
            .layer(axum::extract::DefaultBodyLimit::disable());
        let listener = TcpListener::bind("127.0.0.1:0").await?;
        let mut lambda = command(binary)?;
        lambda
            .envs(self.0.iter().filter(|(name, _)| !TEMPLATE.withholds_variable(binary, name)).cloned())
            .envs([
                ("AWS_LAMBDA_RUNTIME_API", &*listener.local_addr()?.to_string()),
                ("AWS_LAMBDA_FUNCTION_NAME", binary),
                ("AWS_LAMBDA_FUNCTION_MEMORY_SIZE", "256"),
                ("AWS_LAMBDA_FUNCTION_VERSION", "$LATEST"),
            ]);
        let listener = listener.tap_io(|connection| drop(connection.set_nodelay(true)));
        let runtime = tokio::spawn(async { drop(axum::serve(listener, routes).await) });
        Ok(RunningFunction { process: lambda.spawn()?, events, responses, runtime })
    }
}

/// The caller of a function. Every request carries both values, because the function may be an API or the console.
pub struct SignedInUser {
    pub access_token: String,
    pub session_cookie: String,
}

pub struct RunningFunction {
    pub process: Child,
    events: mpsc::UnboundedSender<String>,
    responses: mpsc::UnboundedReceiver<String>,
    runtime: JoinHandle<()>,
}

impl RunningFunction {
    pub async fn get(&mut self, url: &str, user: &SignedInUser) -> Result<()> {
        let (path, query) = url.split_once('?').unwrap_or((url, ""));
        let event = json!({
            "version": "2.0", "rawPath": path, "rawQueryString": query, "isBase64Encoded": false,
            "headers": {"host": "desk.example.com", "authorization": format!("Bearer {}", user.access_token)},
            "cookies": [user.session_cookie],
            "requestContext": {"http": {"method": "GET", "path": path, "sourceIp": "203.0.113.7"}, "stage": "$default", "timeEpoch": 0},
        });
        self.events.send(event.to_string())?;
        let response = tokio::select! {
            response = self.responses.recv() => response,
            _ = self.process.wait() => None,
        };
        let response: Value = serde_json::from_str(&response.context("the function died")?)?;
        ensure!(
            response["statusCode"] == 200,
            "{url} answered {response:.300} {:.300}",
            text(&response["body"])
        );
        Ok(())
    }
}

impl Drop for RunningFunction {
    fn drop(&mut self) {
        self.runtime.abort();
    }
}

/// Answers DynamoDB's requests from the local engine.
fn table_router(engine: Engine) -> Router {
    Router::new().fallback(async move |headers: HeaderMap, body: String| {
        let target = headers.get("x-amz-target").and_then(|target| target.to_str().ok()?.rsplit('.').next());
        let call = TableCall {
            function: "bench",
            operation: target.unwrap_or_default().to_owned(),
            body: body.into(),
        };
        let response = engine.handle(call).await;
        (StatusCode::from_u16(response.status).unwrap_or(StatusCode::BAD_GATEWAY), response.body)
    })
}

struct TlsListener(TcpListener, TlsAcceptor);

impl Listener for TlsListener {
    type Io = TlsStream<TcpStream>;
    type Addr = SocketAddr;

    async fn accept(&mut self) -> (Self::Io, Self::Addr) {
        loop {
            let (connection, peer) = Listener::accept(&mut self.0).await;
            if connection.set_nodelay(true).is_ok()
                && let Ok(secured) = self.1.accept(connection).await
            {
                return (secured, peer);
            }
        }
    }

    fn local_addr(&self) -> std::io::Result<Self::Addr> {
        self.0.local_addr()
    }
}
