//! Replays `events/` through the functions' own binaries, under a stand-in for Lambda's runtime API.

use std::collections::BTreeSet;

use axum::Router;
use axum::routing::{get, post};
use deskless_local::template::TEMPLATE;
use serde_json::{Value, json};
use tokio::net::TcpListener;
use tokio::sync::mpsc;

use crate::harness::process::{command, env_file};
use crate::harness::{Desk, assert_has, keys, project_file, text};

struct Invocation {
    response: Value,
    log: String,
}

/// Starts `function` with only the variables that Lambda and the template give it, and hands it one event.
async fn invoke(desk: &Desk, function: &str, event: String) -> Invocation {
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
    let runtime = Router::new().route("/2018-06-01/runtime/invocation/next", get(next)).route(
        "/2018-06-01/runtime/invocation/{id}/{outcome}",
        post(async move |body: String| respond.send(body).unwrap()),
    );
    let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let address = listener.local_addr().unwrap().to_string();
    let server = tokio::spawn(axum::serve(listener, runtime).into_future());

    let (_, properties) = TEMPLATE.functions().find(|(name, _)| *name == function).unwrap();
    let declared =
        [&TEMPLATE.0["Globals"]["Function"], properties].map(|source| &source["Environment"]["Variables"]);
    let given = |(name, _): &(String, String)| {
        name.starts_with("AWS_") || declared.iter().any(|set| set.get(name).is_some())
    };
    let mut process = lambda(function, &address)
        .envs(env_file(desk.stack.env_file.as_ref().unwrap()).into_iter().filter(given))
        .spawn()
        .unwrap();
    let response = tokio::select! {
        response = responses.recv() => response,
        _ = process.wait() => None,
    };
    let _ = process.kill().await;
    server.abort();
    let log = String::from_utf8(process.wait_with_output().await.unwrap().stderr).unwrap();
    Invocation {
        response: serde_json::from_str(&response.unwrap_or_else(|| panic!("{function} died: {log}")))
            .unwrap(),
        log,
    }
}

fn lambda(function: &str, runtime_api: &str) -> tokio::process::Command {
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

fn sample(name: &str) -> String {
    std::fs::read_to_string(project_file(&format!("events/{name}.json"))).unwrap()
}

/// Each sample with what its response holds, in the order in which they are replayed.
fn expectations() -> Vec<(&'static str, Value)> {
    let http = |status: u16, body: Value| json!({"statusCode": status, "body": body});
    vec![
        ("auth/register", http(201, json!({"username": "sam"}))),
        ("auth/token", http(200, json!({}))),
        ("companies/health", http(200, json!({"status": "ok"}))),
        ("companies/read", http(200, json!({"slug": "acme"}))),
        ("companies/unknown-path", http(404, json!({"detail": "Not found."}))),
        ("docs/openapi", http(200, json!({"openapi": "3.1.0"}))),
        ("people/list", json!({"statusCode": 200})),
        ("resolutions/read", http(200, json!({"resolution": {"resolution_text": "Fixed"}}))),
        ("tickets/create", http(201, json!({"id": 2, "title": "Café menu is missing"}))),
        ("tickets/read-by-public-id", http(200, json!({"id": 1}))),
        ("stream/company-deleted", json!({"batchItemFailures": []})),
        (
            "stream/one-unreadable-record",
            json!({"batchItemFailures": [{"itemIdentifier": "100000000000000000001"}]}),
        ),
        ("schedule/tick", json!(null)),
    ]
}

#[tokio::test]
async fn every_sample_event_is_answered_and_logged_without_secrets() {
    let desk = Desk::start_with(|options| options.expose_engines = true).await;
    let acme = desk.team("acme").await;
    let ticket = desk.anon.file(&acme, "Help").await;
    acme.owner.close_with(&ticket, "Fixed").await;

    for (name, expected) in expectations() {
        let event =
            sample(name).replace("ACCESS_TOKEN", &acme.owner.token).replace("PUBLIC_ID", &ticket.public_id);
        let Invocation { mut response, log } =
            invoke(&desk, name.split('/').next().unwrap(), event.clone()).await;
        let lines: Vec<Value> = log.lines().map(|line| serde_json::from_str(line).expect(line)).collect();
        if let Some(body) = response.get_mut("body") {
            *body = serde_json::from_str(&text(body)).unwrap();
            let request_id = &serde_json::from_str::<Value>(&event).unwrap()["requestContext"]["requestId"];
            assert_has(
                lines.last().unwrap(),
                json!({"status": response["statusCode"], "span": {"request_id": request_id}}),
            );
        }
        assert_has(&response, expected);
        for secret in [&acme.owner.token, &ticket.public_id, "correct horse"] {
            assert!(!log.contains(secret), "{name} logged a secret: {log}");
        }
    }
    // One for each deleted company in the stream's samples, the one behind the unreadable record included.
    assert_eq!(
        desk.items_of_type("job")
            .await
            .iter()
            .filter(|job| keys(&job["task"]["M"]) == ["erase_company"])
            .count(),
        2
    );
}

#[test]
fn every_sample_event_is_replayed_and_every_function_has_one() {
    let mut samples = BTreeSet::new();
    for (function, _) in TEMPLATE.functions() {
        for file in std::fs::read_dir(project_file(&format!("events/{function}"))).expect(function) {
            samples.insert(format!("{function}/{}", file.unwrap().path().file_stem().unwrap().display()));
        }
    }
    assert_eq!(samples, expectations().iter().map(|(name, _)| name.to_string()).collect());
}

#[tokio::test]
async fn a_decoded_path_or_raw_query_that_is_no_uri_does_not_crash_the_function() {
    let desk = Desk::start_with(|options| options.expose_engines = true).await;
    let mut event: Value = serde_json::from_str(&sample("companies/health")).unwrap();
    for (path, query, status) in
        [("/health", "a=\"<é> `#", 200), ("/health?x", "", 404), ("/a b/%zz/田中/{x}|^", "", 404)]
    {
        (event["rawPath"], event["rawQueryString"]) = (path.into(), query.into());
        assert_eq!(
            invoke(&desk, "companies", event.to_string()).await.response["statusCode"],
            status,
            "{path}"
        );
    }
}

#[tokio::test]
async fn a_function_without_a_signing_key_refuses_to_start() {
    let desk = Desk::start_with(|options| options.expose_engines = true).await;
    let mut auth = lambda("auth", desk.stack.url.trim_start_matches("http://"));
    let output = auth
        .envs(env_file(desk.stack.env_file.as_ref().unwrap()))
        .env_remove("DESKLESS_SIGNING_KEY")
        .output()
        .await
        .unwrap();
    assert!(!output.status.success());
    assert!(String::from_utf8_lossy(&output.stderr).contains("DESKLESS_SIGNING_KEY is not set"));
}
