//! Replays the sample events in `events/` through the functions' real binaries, under a fake Lambda runtime
//! API.

use std::collections::BTreeSet;

use base64::prelude::*;
use deskless_local::template::TEMPLATE;
use serde_json::{Value, json};

use crate::harness::lambda_runtime::{Invocation, invoke, invoke_stream, invoke_with, lambda, sample};
use crate::harness::process::env_file;
use crate::harness::{TestApp, assert_has, project_file, text};

/// Each sample event with the fields that its response must have, in the order in which they are replayed.
fn expectations() -> Vec<(&'static str, Value)> {
    let http = |status: u16, body: Value| json!({"statusCode": status, "body": body});
    vec![
        ("auth/register", http(201, json!({"username": "sam"}))),
        ("auth/token", http(200, json!({}))),
        ("auth/account-login", http(200, json!({"user": {"role": "user"}}))),
        (
            "auth/preflight",
            json!({"statusCode": 200, "headers": {"access-control-allow-origin": "http://localhost:3000"}}),
        ),
        ("auth/v1-password-reset", json!({"statusCode": 202})),
        ("auth/widget-verify", http(200, json!({"user_type": "company"}))),
        ("people/admin-me", http(200, json!({"role": "ADMIN"}))),
        ("people/widget-guest", http(201, json!({"session": {"ip_address": "203.0.113.7"}}))),
        (
            "console/inbox",
            json!({"statusCode": 200, "headers": {"content-type": "text/html; charset=utf-8"}}),
        ),
        ("deliver/job", json!(null)),
        ("import/job", json!(null)),
        ("mail/receipt", json!(null)),
        ("integrations/inbound-mail", http(200, json!({"outcome": "set_aside", "reason": "auto_reply"}))),
        ("companies/health", http(200, json!({"status": "ok"}))),
        ("companies/read", http(200, json!({"slug": "acme"}))),
        ("companies/unknown-path", http(404, json!({"detail": "Not found."}))),
        ("docs/openapi", http(200, json!({"openapi": "3.1.0"}))),
        ("people/list", json!({"statusCode": 200})),
        ("resolutions/read", http(200, json!({"resolution": {"resolution_text": "Fixed"}}))),
        ("tickets/create", http(201, json!({"id": 2, "title": "Café menu is missing"}))),
        ("tickets/read-by-public-id", http(200, json!({"id": 1}))),
        ("comments/create", http(201, json!({"visibility": "public"}))),
        (
            "attachments/announce",
            http(201, json!({"uploadHeaders": {"content-length": "12", "if-none-match": "*"}})),
        ),
        ("directory/create-issue-type", http(201, json!({"key": "BUG", "active": true}))),
        ("collaborators/list", http(200, json!({"data": []}))),
        ("articles/search", http(200, json!({"data": []}))),
        ("insights/dashboard", http(200, json!({"workload": []}))),
        ("notifications/connect", http(200, json!({}))),
        ("realtime/connect", json!({"statusCode": 200})),
        ("realtime/subscribe", http(200, json!({"event": "subscribed"}))),
        ("realtime/disconnect", json!({"statusCode": 200})),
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
    let app = TestApp::start_with_exposed_engines().await;
    let acme = app.create_company("acme").await;
    let ticket = app.anon.create_ticket(&acme, "Help").await;
    acme.owner.close_with(&ticket, "Fixed").await;

    let socket_token = acme.owner.socket_url().await.split_once("token=").unwrap().1.to_owned();

    let cookie = app.signed_in_browser(&acme.owner).await.cookie("/app", "deskless_session");
    for (name, expected) in expectations() {
        let event = sample(name)
            .replace("ACCESS_TOKEN", &acme.owner.token)
            .replace("BROWSER_TOKEN", &cookie)
            .replace("PUBLIC_ID", &ticket.public_id)
            .replace("COMPANY_ID", &acme.uuid)
            .replace("SOCKET_TOKEN", &socket_token);
        let Invocation { mut response, log, .. } =
            invoke(&app, name.split('/').next().unwrap(), event.clone()).await;
        let lines: Vec<Value> = log.lines().map(|line| serde_json::from_str(line).expect(line)).collect();
        if let Some(body) = response.get_mut("body") {
            *body = serde_json::from_str(&text(body)).unwrap_or_default();
        }
        if event.contains("rawPath") {
            let request_id = &serde_json::from_str::<Value>(&event).unwrap()["requestContext"]["requestId"];
            assert_has(
                lines.last().unwrap(),
                json!({"status": response["statusCode"], "span": {"request_id": request_id}}),
            );
        }
        assert_has(&response, expected);
        for secret in [&acme.owner.token, &socket_token, &cookie, &ticket.public_id, "correct horse"] {
            assert!(!log.contains(secret), "{name} logged a secret: {log}");
        }
    }
    // The stream's samples delete two companies. One of them comes after the unreadable record.
    assert_eq!(
        app.items_of_type("job").await.iter().filter(|job| job.to_string().contains("erase_company")).count(),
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
    let app = TestApp::start_with_exposed_engines().await;
    let mut event: Value = serde_json::from_str(&sample("companies/health")).unwrap();
    for (path, query, status) in
        [("/health", "a=\"<é> `#", 200), ("/health?x", "", 404), ("/a b/%zz/田中/{x}|^", "", 404)]
    {
        (event["rawPath"], event["rawQueryString"]) = (path.into(), query.into());
        assert_eq!(
            invoke(&app, "companies", event.to_string()).await.response["statusCode"],
            status,
            "{path}"
        );
    }
}

#[tokio::test]
async fn the_background_functions_run_with_only_the_local_env_file() {
    let app = TestApp::start_with_exposed_engines().await;
    let file = env_file(app.stack.env_file.as_ref().unwrap());
    let mut local = vec![
        ("DESKLESS_SOCKET_ENDPOINT", ""),
        ("DESKLESS_DELIVER_FUNCTION", ""),
        ("DESKLESS_IMPORT_FUNCTION", ""),
    ];
    local.extend(file.iter().map(|(name, value)| (&**name, &**value)));
    for (name, expected) in expectations() {
        if let Some((function @ ("stream" | "schedule" | "deliver" | "import"), _)) = name.split_once('/') {
            let Invocation { response, calls, .. } = invoke_with(&app, function, sample(name), &local).await;
            assert_eq!((response, calls), (expected, Vec::new()), "{name}");
        }
    }
}

#[tokio::test]
async fn a_function_without_a_signing_key_refuses_to_start() {
    let app = TestApp::start_with_exposed_engines().await;
    let mut auth = lambda("auth", app.stack.url.trim_start_matches("http://"));
    let output = auth
        .envs(env_file(app.stack.env_file.as_ref().unwrap()))
        .env_remove("DESKLESS_SIGNING_KEY")
        .output()
        .await
        .unwrap();
    assert!(!output.status.success());
    assert!(String::from_utf8_lossy(&output.stderr).contains("DESKLESS_SIGNING_KEY is not set"));
}

#[tokio::test]
async fn an_import_goes_from_the_stream_through_an_asynchronous_invocation_to_its_function() {
    let app = TestApp::start_with_exposed_engines().await;
    let owner = app.create_company("acme").await.owner;
    let import = app.check_import(&owner, &[("old.csv", b"title\nHelp\n")]).await;
    owner.post(&format!("{import}/start"), json!({})).await.is(200);
    let calls = invoke_stream(&app).await.calls;
    assert_has(&calls[0], json!({"path": "/2015-03-31/functions/import/invocations", "mode": "Event"}));
    invoke(&app, "import", calls[0]["body"].to_string()).await;
    assert_has(&owner.get(&import).await.is(200), json!({"state": "finished", "report": {"created": 1}}));
}

#[tokio::test]
async fn mail_goes_from_the_stream_through_an_asynchronous_invocation_to_ses() {
    let app = TestApp::start_with_exposed_engines().await;
    let sam = app.create_account("sam").await;
    let mut jobs = Vec::new();
    for _ in 0..2 {
        app.anon.request_password_reset(&sam.email).await;
        let calls = invoke_stream(&app).await.calls;
        assert_eq!(calls.len(), 1, "an event that comes again is not handed on again");
        assert_has(&calls[0], json!({"path": "/2015-03-31/functions/deliver/invocations", "mode": "Event"}));
        jobs.push(calls[0]["body"].to_string());
    }

    let retried = invoke(&app, "schedule", sample("schedule/tick")).await.calls;
    assert_eq!(retried.len(), 2, "the schedule hands on what is still due");

    let without_sender = invoke(&app, "deliver", jobs.remove(0)).await;
    assert!(without_sender.calls.is_empty() && without_sender.log.contains("DESKLESS_MAIL_FROM is not set"));

    let sent = invoke_with(&app, "deliver", jobs.remove(0), &[("DESKLESS_MAIL_FROM", "desk@example.com")])
        .await
        .calls;
    assert_eq!(sent[0]["path"], "/v2/email/outbound-emails");
    let raw = BASE64_STANDARD.decode(text(&sent[0]["body"]["Content"]["Raw"]["Data"])).unwrap();
    assert!(String::from_utf8(raw).unwrap().contains("To: sam@example.com"));
    assert!(app.items_of_type("job").await.iter().all(|job| job.get("due_at").is_none()));
}

#[tokio::test]
async fn a_rate_limit_holds_across_instances_for_the_gateways_peer_alone() {
    let app = TestApp::start_with_exposed_engines().await;
    let mut event: Value = serde_json::from_str(&sample("auth/account-login")).unwrap();
    let sources = [
        "2001:db8::1",
        "2001:db8::2",
        "2001:db8::3",
        "2001:db8::4",
        "2001:db8::5",
        "2001:db8::6",
        "2001:db8:0:1::1",
    ];
    for (n, (source, status)) in sources.into_iter().zip([401, 401, 401, 401, 401, 429, 401]).enumerate() {
        event["requestContext"]["http"]["sourceIp"] = source.into();
        event["headers"]["x-forwarded-for"] = format!("198.51.100.{n}").into();
        assert_eq!(invoke(&app, "auth", event.to_string()).await.response["statusCode"], status, "{source}");
    }
}

#[tokio::test]
async fn the_stream_posts_to_the_gateways_connections_and_clears_those_that_are_gone() {
    let app = TestApp::start_with_exposed_engines().await;
    let acme = app.create_company("acme").await;
    for connection in ["alive", "gone"] {
        let token = acme.owner.socket_url().await.split_once("token=").unwrap().1.to_owned();
        for name in ["realtime/connect", "realtime/subscribe"] {
            let event = sample(name)
                .replace("L0SM9cOFvHcCIhw=", connection)
                .replace("SOCKET_TOKEN", &token)
                .replace("COMPANY_ID", &acme.uuid);
            invoke(&app, "realtime", event).await;
        }
    }
    let ticket = app.anon.create_ticket(&acme, "Help").await;
    let calls = invoke_stream(&app).await.calls;
    let to_alive = calls
        .iter()
        .find(|call| call["path"] == "/live/@connections/alive")
        .expect("a post to the live connection");
    assert_has(&to_alive["body"], json!({"event": "ticket.created", "data": {"ticket_id": ticket.uuid}}));
    let left = [app.items_of_type("socket").await, app.items_of_type("subscription").await].concat();
    assert!(left.len() == 2 && !json!(left).to_string().contains("gone"), "{left:?}");
}

#[tokio::test]
async fn each_function_gets_the_settings_that_it_reads_and_reads_those_that_it_gets() {
    // Code that all HTTP functions share reads the last three settings. The local stack withholds them as the
    // template does, so a function that came to need one would fail its own tests.
    let optional = [
        "_SECONDS",
        "_PER_MINUTE",
        "_PER_15_MINUTES",
        "_PER_HOUR",
        "_ALLOW_LOOPBACK",
        "_DNS_SERVER",
        "_BUCKET",
        "_SOCKET_URL",
        "_ENCRYPTION_KEY",
    ];
    let app = TestApp::start_with_exposed_engines().await;
    for (function, properties) in TEMPLATE.functions() {
        let (name, _) = expectations().into_iter().find(|(name, _)| name.starts_with(function)).unwrap();
        let log = invoke_with(&app, function, sample(name), &[("DESKLESS_MAIL_FROM", "desk@example.com")])
            .await
            .log;
        let lines = log.lines().map(|line| text(&serde_json::from_str::<Value>(line).unwrap()["setting"]));
        let read: BTreeSet<_> = lines.filter(|name| name.starts_with("DESKLESS_")).collect();
        for name in &read {
            let is_optional = optional.iter().any(|end| name.ends_with(end));
            assert!(
                is_optional || TEMPLATE.sets_variable(function, name),
                "{function} reads {name} and is not given it"
            );
        }
        for (name, _) in properties["Environment"]["Variables"].as_object().into_iter().flatten() {
            assert!(read.contains(name), "{function} is given {name} and does not read it");
        }
    }
}

/// Returns a sample event with another body. API Gateway delivers a body either as decoded text or as base64.
fn with_body(name: &str, content_type: &str, body: &str, is_base64: bool) -> String {
    let mut event: Value = serde_json::from_str(&sample(name)).unwrap();
    event["headers"]["content-type"] = content_type.into();
    event["body"] = body.into();
    event["isBase64Encoded"] = is_base64.into();
    event.to_string()
}

#[tokio::test]
async fn a_charset_applies_only_to_a_body_that_the_gateway_left_as_bytes() {
    let app = TestApp::start_with_exposed_engines().await;
    app.create_company("acme").await;
    let json = r#"{"title": "Café", "description": "D"}"#;
    let latin1 = BASE64_STANDARD.encode(encoding_rs::WINDOWS_1252.encode(json).0);
    for (content_type, body, is_base64) in [
        ("application/json; charset=iso-8859-1", json, false),
        ("text/plain;charset=UTF-16", json, false),
        ("application/x-www-form-urlencoded; charset=iso-8859-1", &latin1, true),
    ] {
        let event = with_body("tickets/create", content_type, body, is_base64);
        let response = invoke(&app, "tickets", event).await.response;
        let ticket: Value = serde_json::from_str(&text(&response["body"])).unwrap();
        assert_eq!(ticket["title"], "Café", "{content_type}: {ticket}");
    }
}

#[tokio::test]
async fn a_posted_mail_is_decoded_once_as_text_and_as_bytes() {
    let app = TestApp::start_with_exposed_engines().await;
    let owner = app.create_company("acme").await.owner;
    let mail = |charset: &str| {
        format!(
            "From: sam@example.com\r\nSubject: {charset}\r\nContent-Type: text/plain; charset={charset}\r\n\r\nCafé"
        )
    };
    let latin1 = BASE64_STANDARD.encode(encoding_rs::WINDOWS_1252.encode(&mail("iso-8859-1")).0);
    for (content_type, body, is_base64) in
        [("text/plain; charset=iso-8859-1", mail("utf-8"), false), ("message/rfc822", latin1, true)]
    {
        let event = with_body("integrations/inbound-mail", content_type, &body, is_base64);
        let response =
            invoke(&app, "integrations", event.replace("ACCESS_TOKEN", &owner.token)).await.response;
        let received: Value = serde_json::from_str(&text(&response["body"])).unwrap();
        let ticket = owner.get(&format!("/api/v1/tickets/{}", text(&received["ticket_id"]))).await.is(200);
        assert_eq!(ticket["description"], "Café", "{content_type}");
    }
}
