//! A fake Lambda runtime API. It runs a function's real binary on one event.

use axum::Router;
use axum::http::{HeaderMap, StatusCode, Uri};
use axum::routing::{get, post};
use deskless_local::template::TEMPLATE;
use deskless_local::{Interceptor, TableCall, TableResponse};
use serde_json::{Value, json};
use tokio::net::TcpListener;
use tokio::sync::mpsc;

use crate::harness::process::{command, env_file};
use crate::harness::{TestApp, iam, project_file, text};

/// The message id that the fake SES gives to every mail.
pub const SES_ID: &str = "0102018c-1f2e3d4c-5b6a-4798-8a9b-0c1d2e3f4a5b-000000";

pub struct Invocation {
    pub response: Value,
    pub log: String,
    /// The peak memory of the process, or zero if the system does not report it.
    pub peak_kib: usize,
    /// The function's calls to Lambda, SES and the WebSocket API.
    pub calls: Vec<Value>,
}

/// Starts `function` with only the variables that Lambda and the template give it, and hands it one event.
pub async fn invoke(app: &TestApp, function: &str, event: String) -> Invocation {
    invoke_with(app, function, event, &[]).await
}

/// Hands every event so far to the `stream` function.
pub async fn invoke_stream(app: &TestApp) -> Invocation {
    invoke(app, "stream", json!({"Records": app.stream_records().await}).to_string()).await
}

/// Like [`invoke`], but `extra` adds or replaces variables.
pub async fn invoke_with(app: &TestApp, function: &str, event: String, extra: &[(&str, &str)]) -> Invocation {
    let (respond, mut responses) = mpsc::unbounded_channel::<String>();
    let event = std::sync::Arc::new(std::sync::Mutex::new(Some(event)));
    let next = async move || {
        let event = event.lock().unwrap().take();
        let Some(event) = event else { return std::future::pending().await };
        let headers = [
            ("lambda-runtime-aws-request-id", "invocation-1"),
            ("lambda-runtime-deadline-ms", "9999999999999"),
            ("lambda-runtime-invoked-function-arn", "arn:aws:lambda:us-east-1:123456789012:function:test"),
        ];
        (headers, event)
    };
    // The same server fakes the other AWS services, and records their requests.
    let (record_call, mut recorded_calls) = mpsc::unbounded_channel();
    let other_service = async move |uri: Uri, headers: HeaderMap, body: String| {
        let mode = headers.get("x-amz-invocation-type").map(|mode| mode.to_str().unwrap().to_owned());
        record_call.send(
            json!({"path": uri.path(), "mode": mode, "body": serde_json::from_str::<Value>(&body).unwrap()}),
        )
        .unwrap();
        (
            if uri.path().contains("connections/gone") { StatusCode::GONE } else { StatusCode::OK },
            json!({"MessageId": SES_ID}).to_string(),
        )
    };
    let (function, _) = TEMPLATE.functions().find(|(name, _)| *name == function).unwrap();
    let (proxy, engine) = (app.proxy.clone(), app.stack.engine.clone());
    let table = async move |headers: HeaderMap, body: String| {
        let operation = headers["x-amz-target"].to_str().unwrap().rsplit('.').next().unwrap().to_owned();
        let TableResponse { status, body } =
            proxy.intercept_table_call(TableCall { function, operation, body: body.into() }, engine).await;
        (StatusCode::from_u16(status).unwrap(), body)
    };
    let runtime = Router::new()
        .route("/", post(table))
        .fallback(other_service)
        .route("/2018-06-01/runtime/invocation/next", get(next))
        .route(
            "/2018-06-01/runtime/invocation/{id}/{outcome}",
            post(async move |body: String| respond.send(body).unwrap()),
        );
    let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let address = listener.local_addr().unwrap().to_string();
    let server = tokio::spawn(axum::serve(listener, runtime).into_future());

    let variables = variables_for(app, function, &address, extra);
    let mut process = lambda(function, &address).envs(variables).spawn().unwrap();
    let response = tokio::select! {
        response = responses.recv() => response,
        _ = process.wait() => None,
    };
    let peak_kib = peak_memory_kib(process.id().unwrap_or(0));
    let _ = process.kill().await;
    server.abort();
    let log = String::from_utf8(process.wait_with_output().await.unwrap().stderr).unwrap();
    let calls: Vec<Value> = std::iter::from_fn(|| recorded_calls.try_recv().ok()).collect();
    for call in &calls {
        assert_eq!(
            iam::missing_for_path(function, &text(&call["path"])),
            None,
            "the template does not grant it"
        );
    }
    Invocation {
        response: serde_json::from_str(&response.unwrap_or_else(|| panic!("{function} died: {log}")))
            .unwrap(),
        log,
        peak_kib,
        calls,
    }
}

/// The variables that Lambda and the template give `function`. Its AWS clients call the fake at `address`, except that
/// for S3.
fn variables_for(
    app: &TestApp,
    function: &str,
    address: &str,
    extra: &[(&str, &str)],
) -> Vec<(String, String)> {
    let mut variables = env_file(app.stack.env_file.as_ref().unwrap());
    let settings = [
        ("AWS_ENDPOINT_URL", &*format!("http://{address}")),
        ("DESKLESS_SOCKET_ENDPOINT", &*format!("http://{address}/live")),
        ("DESKLESS_DELIVER_FUNCTION", "deliver"),
        ("DESKLESS_IMPORT_FUNCTION", "import"),
        ("AWS_ENDPOINT_URL_DYNAMODB", ""),
        ("AWS_ACCESS_KEY_ID", &*deskless_local::key_id(function)),
    ];
    variables.extend(settings.iter().chain(extra).map(|(name, value)| (name.to_string(), value.to_string())));
    variables.retain(|(name, _)| name.starts_with("AWS_") || TEMPLATE.sets_variable(function, name));
    variables
}

fn peak_memory_kib(process_id: u32) -> usize {
    let status = std::fs::read_to_string(format!("/proc/{process_id}/status")).unwrap_or_default();
    status
        .split_once("VmHWM:")
        .map_or(0, |(_, rest)| rest.split_whitespace().next().unwrap().parse().unwrap())
}

pub fn lambda(function: &str, runtime_api: &str) -> tokio::process::Command {
    let mut lambda = command(function);
    lambda.envs([
        ("AWS_LAMBDA_RUNTIME_API", runtime_api),
        ("AWS_LAMBDA_FUNCTION_NAME", function),
        ("AWS_LAMBDA_FUNCTION_MEMORY_SIZE", "256"),
        ("AWS_LAMBDA_FUNCTION_VERSION", "$LATEST"),
        ("DESKLESS_LOG", "trace"),
    ]);
    lambda
}

pub fn sample(name: &str) -> String {
    std::fs::read_to_string(project_file(&format!("events/{name}.json"))).unwrap()
}
