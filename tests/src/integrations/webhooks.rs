use std::collections::BTreeSet;
use std::sync::atomic::{AtomicU16, Ordering};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use axum::http::{HeaderMap, StatusCode, Uri};
use serde_json::{Value, json};
use tokio::net::TcpListener;
use tokio::sync::RwLock;

use crate::harness::{Client, TestApp, assert_has, column, keys, text};

#[derive(Default)]
struct Receiver {
    status: AtomicU16,
    /// The receiver does not respond while a test holds the write lock.
    gate: RwLock<()>,
    calls: Mutex<Vec<(Uri, HeaderMap, String)>>,
}

impl Receiver {
    /// Starts a receiver on loopback, and creates a webhook that calls it.
    async fn start(admin: &Client, status: u16, events: Value) -> (Arc<Self>, Value) {
        let receiver = Arc::new(Self { status: status.into(), ..Self::default() });
        let own = receiver.clone();
        let answer = async move |uri, headers, body| {
            own.calls.lock().unwrap().push((uri, headers, body));
            drop(own.gate.read().await);
            (StatusCode::from_u16(own.status.load(Ordering::SeqCst)).unwrap(), [("location", "/elsewhere")])
        };
        let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
        let mut hook = json!({"url": format!("http://{}/hook", listener.local_addr().unwrap())});
        hook.as_object_mut().unwrap().extend(events.is_array().then(|| ("events".to_owned(), events)));
        tokio::spawn(axum::serve(listener, axum::Router::new().fallback(answer)).into_future());
        (receiver, admin.post("/api/v1/webhooks", hook).await.is(201))
    }

    fn calls(&self) -> Vec<(Uri, HeaderMap, String)> {
        self.calls.lock().unwrap().clone()
    }
}

async fn deliveries(admin: &Client, hook: &Value) -> Value {
    admin.list(&format!("/api/v1/webhooks/{}/deliveries", text(&hook["id"]))).await
}

#[tokio::test]
async fn each_event_is_sent_once_and_verifies_with_the_schemes_own_library() {
    let app = TestApp::start_allowing_loopback().await;
    let (acme, rival) = (app.create_company("acme").await, app.create_company("rival").await);
    let agent = app.add_member(&acme, "agent", "agent").await;
    let (all, hook) = Receiver::start(&acme.owner, 204, Value::Null).await;
    let (some, other) = Receiver::start(&acme.owner, 200, json!(["ticket.replied"])).await;
    app.anon.create_ticket(&rival, "Not Acme's").await;
    let ticket = app.anon.create_ticket(&acme, "Help").await;
    acme.owner.assign(&ticket, &agent).await.is(200);
    acme.owner.note(&ticket, "A secret for @agent").await;
    agent.reply(&ticket, "Hello").await;
    agent.set_status(&ticket, "closed").await.is(200);
    app.settle().await;
    app.replay(app.stream_records().await).await;
    app.settle().await;

    let verifier = |hook: &Value| standardwebhooks::Webhook::new(&text(&hook["secret"])).unwrap();
    let mut kinds = Vec::new();
    for (_, headers, body) in all.calls() {
        verifier(&hook).verify(body.as_bytes(), &headers).unwrap();
        assert!(verifier(&other).verify(body.as_bytes(), &headers).is_err());
        assert!(!body.contains("secret"), "{body}");
        let body: Value = serde_json::from_str(&body).unwrap();
        assert_has(&body["data"], json!({"ticket_id": ticket.uuid, "ticket_number": ticket.id}));
        kinds.push(text(&body["type"]).replace("ticket.", ""));
    }
    kinds.sort();
    assert_eq!(kinds, ["assigned", "created", "mentioned", "note_added", "replied", "status_changed"]);
    assert_eq!(some.calls().len(), 1);
    let sent = json!({"id": some.calls()[0].1["webhook-id"].to_str().unwrap(), "status": "delivered", "attempts": 1});
    assert_has(&deliveries(&acme.owner, &other).await[0], sent);
    for list in ["/api/v1/webhooks", "/api/v1/audit"] {
        assert!(!acme.owner.list(list).await.to_string().contains(&text(&hook["secret"])[6..]));
    }
}

/// Asserts that `value` has the types and required fields that `schema` states, and no other fields.
fn assert_described(document: &Value, schema: &Value, value: &Value) {
    let schema = schema["$ref"].as_str().map_or(schema, |target| document.pointer(&target[1..]).unwrap());
    let kind = match value {
        Value::Null => "null",
        Value::Bool(_) => "boolean",
        Value::Number(_) => "integer",
        Value::String(_) => "string",
        Value::Array(_) => "array",
        Value::Object(_) => "object",
    };
    assert!(schema["type"].to_string().contains(&format!("\"{kind}\"")), "{value} is not {schema}");
    match (schema["format"].as_str(), value.as_str()) {
        (Some("uuid"), Some(id)) => assert!(id.parse::<uuid::Uuid>().is_ok(), "{id}"),
        (Some("date-time"), Some(time)) => assert!(time.parse::<jiff::Timestamp>().is_ok(), "{time}"),
        _ => {}
    }
    for name in schema["required"].as_array().into_iter().flatten() {
        assert!(value.get(text(name)).is_some(), "{value} lacks {name}");
    }
    for (name, field) in value.as_object().into_iter().flatten() {
        assert_described(document, &schema["properties"][name], field);
    }
    for item in value.as_array().into_iter().flatten() {
        assert_described(document, &schema["items"], item);
    }
}

#[tokio::test]
async fn the_call_for_every_topic_is_as_the_openapi_document_describes_it() {
    let app = TestApp::start_allowing_loopback().await;
    let acme = app.create_company("acme").await;
    let (owner, agent) = (&acme.owner, app.add_member(&acme, "agent", "agent").await);
    let (receiver, _) = Receiver::start(owner, 204, Value::Null).await;
    let policy = json!({"name": "All", "targets": {"low": {"resolution_minutes": 60}}});
    owner.post("/api/v1/sla-policies", policy).await.is(201);
    acme.configure(json!({"satisfaction_enabled": true})).await;
    let sam = app.create_account("sam").await;
    let ticket = sam.create_ticket_with(&acme, json!({"priority": "low"})).await;
    owner.patch(&ticket.v1_path, json!({"title": "Printer"})).await.is(200);
    owner.add_collaborator(&ticket, &agent).await.is(201);
    owner.remove_collaborator(&ticket, &agent).await.is(204);
    owner.assign(&ticket, &agent).await.is(200);
    owner.note(&ticket, "For @agent").await;
    agent.reply(&ticket, "Hello").await;
    for minutes in [50, 20] {
        app.settle().await;
        app.advance_clock(Duration::from_mins(minutes));
    }
    app.settle().await;
    agent.set_status(&ticket, "closed").await.is(200);
    sam.rate(&ticket, json!({"score": 5})).await.is(201);
    owner.delete(&ticket.v1_path).await.is(204);
    app.settle().await;

    let document = deskless_local::functions::openapi();
    let call = &document["webhooks"]["ticket_event"]["post"];
    let (mut topics, mut fields) = (BTreeSet::new(), BTreeSet::new());
    for (_, headers, body) in receiver.calls() {
        let signing = headers.keys().map(|name| name.as_str()).filter(|name| name.starts_with("webhook-"));
        assert_eq!(json!(signing.collect::<BTreeSet<_>>()), column(&call["parameters"], "name"));
        let content = &call["requestBody"]["content"][headers["content-type"].to_str().unwrap()];
        let body: Value = serde_json::from_str(&body).unwrap();
        assert_described(&document, &content["schema"], &body);
        topics.insert(text(&body["type"]));
        fields.extend(keys(&body["data"]).into_iter().map(str::to_owned));
    }
    let schemas = &document["components"]["schemas"];
    let known = schemas["WebhookTopic"]["x-extensible-enum"].as_array().unwrap();
    assert_eq!(topics, known.iter().map(text).collect());
    assert_eq!(Vec::from_iter(fields), keys(&schemas["WebhookData"]["properties"]));
}

#[tokio::test]
async fn failures_back_off_for_a_day_under_one_id_and_redirects_are_not_followed() {
    let app = TestApp::start_allowing_loopback().await;
    let acme = app.create_company("acme").await;
    let mut hooks = Vec::new();
    for status in [307, 500, 410] {
        hooks.push(Receiver::start(&acme.owner, status, json!(["ticket.created"])).await);
    }
    app.anon.create_ticket(&acme, "Help").await;
    let mut tries = Vec::new();
    for hour in 0..36 {
        app.settle().await;
        tries.push(hooks[0].0.calls().len());
        hooks[1].0.status.store(if hour < 2 { 500 } else { 200 }, Ordering::SeqCst);
        app.advance_clock(Duration::from_hours(1));
    }
    assert!(tries[20] < tries[35] && tries[30] == tries[35] && tries[35] < 30, "{tries:?}");
    let calls = hooks[0].0.calls();
    assert!(
        calls
            .iter()
            .all(|(uri, headers, _)| uri == "/hook" && headers["webhook-id"] == calls[0].1["webhook-id"])
    );
    let expected = [("failed", 307, tries[35]), ("delivered", 200, 4), ("failed", 410, 1)];
    for ((_, hook), (status, answer, attempts)) in hooks.iter().zip(expected) {
        let outcome = json!({"status": status, "response_status": answer, "attempts": attempts, "next_attempt_at": null});
        assert_has(&deliveries(&acme.owner, hook).await[0], outcome);
    }
}

#[tokio::test]
async fn attempts_that_never_finish_come_to_an_end() {
    let app = TestApp::start_allowing_loopback().await;
    let acme = app.create_company("acme").await;
    let (receiver, hook) = Receiver::start(&acme.owner, 500, json!(["ticket.created"])).await;
    app.anon.create_ticket(&acme, "Help").await;
    app.settle_fully().await;
    while receiver.calls().len() < 32 {
        let calls = receiver.calls().len();
        app.advance_clock(Duration::from_mins(65));
        // The only write is the lease.
        app.proxy.stop_after_writes(1);
        app.stack.settle().await.unwrap();
        assert_eq!(receiver.calls().len(), calls + 1);
    }
    app.proxy.clear_faults();
    app.advance_clock(Duration::from_mins(65));
    app.settle().await;
    assert_eq!(receiver.calls().len(), 32);
    assert_has(
        &deliveries(&acme.owner, &hook).await[0],
        json!({"status": "failed", "next_attempt_at": null}),
    );
}

#[tokio::test]
async fn a_receiver_that_does_not_answer_holds_up_nothing_else() {
    let app = TestApp::start_allowing_loopback().await;
    let acme = app.create_company("acme").await;
    let (slow, slow_hook) = Receiver::start(&acme.owner, 200, Value::Null).await;
    let (quick, _) = Receiver::start(&acme.owner, 200, Value::Null).await;
    let held = slow.gate.write().await;
    for title in ["Printer", "Scanner"] {
        app.anon.create_ticket(&acme, title).await;
    }
    app.replay(app.stream_records().await).await;
    while quick.calls().len() < 2 || slow.calls().len() < 2 {
        tokio::time::sleep(Duration::from_millis(20)).await;
    }
    assert_eq!(acme.owner.find_tickets("q=scanner").await, json!([2]));
    assert_eq!(column(&deliveries(&acme.owner, &slow_hook).await, "attempts"), json!([0, 0]));
    drop(held);
    app.settle().await;
    assert_eq!(
        column(&deliveries(&acme.owner, &slow_hook).await, "status"),
        json!(["delivered", "delivered"])
    );
}

#[tokio::test]
async fn loopback_is_refused_unless_the_setting_allows_it() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let own = listener.local_addr().unwrap();
    for url in [format!("http://{own}/"), format!("https://{own}/"), "http://hooks.invalid/".to_owned()] {
        let error = acme.owner.post("/api/v1/webhooks", json!({"url": url})).await.is(422);
        assert!(error["errors"]["url"].is_array(), "{error}");
    }
}

#[tokio::test]
async fn the_console_sets_up_a_webhook_and_one_that_is_off_gets_nothing() {
    let app = TestApp::start_allowing_loopback().await;
    let acme = app.create_company("acme").await;
    let (receiver, hook) = Receiver::start(&acme.owner, 200, Value::Null).await;
    let (browser, page) = (app.signed_in_browser(&acme.owner).await, "/app/settings/webhooks");
    let own_page = format!("{page}/{}", text(&hook["id"]));
    browser.send_form(&own_page, "webhook", &[("active", "")]).await.is(200);
    let url = format!("{}2", text(&hook["url"]));
    let secret = browser.send_form(page, "webhook", &[("url", &url)]).await.is(200).text("main code");
    app.anon.create_ticket(&acme, "Help").await;
    app.settle().await;
    let [(uri, headers, body)] = &receiver.calls()[..] else { panic!("{:?}", receiver.calls()) };
    assert_eq!(uri, "/hook2");
    standardwebhooks::Webhook::new(&secret).unwrap().verify(body.as_bytes(), headers).unwrap();
}

#[tokio::test]
async fn a_rating_is_sent_as_an_event_of_its_own() {
    let app = TestApp::start_allowing_loopback().await;
    let (acme, sam) = (app.create_company("acme").await, app.create_account("sam").await);
    acme.configure(json!({"satisfaction_enabled": true})).await;
    let ticket = sam.create_ticket(&acme, "Help").await;
    acme.owner.edit(&ticket, json!({"status": "resolved"})).await;
    let (receiver, _) = Receiver::start(&acme.owner, 204, Value::Null).await;
    sam.rate(&ticket, json!({"score": 5})).await.is(201);
    app.settle().await;
    let bodies: Vec<Value> =
        receiver.calls().iter().map(|(.., body)| serde_json::from_str(body).unwrap()).collect();
    assert_eq!(bodies.len(), 1);
    assert_has(
        &bodies[0],
        json!({"type": "ticket.rated", "data": {"ticket_id": ticket.uuid, "actor_id": sam.uuid}}),
    );
}
