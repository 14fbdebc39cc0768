//! Checks that the tokens and headers in the OpenAPI document match what the routes do.

use std::collections::BTreeSet;

use deskless_local::functions::openapi;
use serde_json::{Value, json};

use crate::harness::{Response, TestApp, TestCompany, TestTicket, keys, text};

/// Headers that HTTP libraries and browsers deal with themselves.
const TRANSPORT_HEADERS: [&str; 6] =
    ["access-control-", "cache-control", "content-", "date", "vary", "x-content-type-options"];

/// Method, route and description of each operation.
fn operations(document: &Value) -> Vec<(String, &str, &Value)> {
    let mut all = Vec::new();
    for (route, operations) in document["paths"].as_object().unwrap() {
        for (method, operation) in operations.as_object().unwrap() {
            all.push((method.to_uppercase(), route.as_str(), operation));
        }
    }
    all
}

/// Fills in `route`, and adds all that an anonymous caller can use instead of a token: the company's slug and
/// the ticket's public id.
fn url(route: &str, company: &TestCompany, ticket: &TestTicket) -> String {
    let path = route
        .replace("{slug}", &company.slug)
        .replace("{company_id}", &text(&company.id))
        .replace("{ticket}", &ticket.public_id)
        .replace("{public_id}", &ticket.public_id)
        .replace("{id}", &text(&ticket.id))
        .replace("{user_id}", &company.owner.uuid);
    format!("{path}?company={}&public_id={}", company.slug, ticket.public_id)
}

#[tokio::test]
async fn an_operation_asks_for_a_token_exactly_where_its_route_does() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let ticket = app.anon.create_ticket(&acme, "Help").await;
    let sign_out = json!({"refresh_token": app.anon.sign_in_v1(&acme.owner.email).await.refresh_token});
    let article = acme.owner.write_article(json!({"title": "Help", "category": "Help"})).await;
    let with_bad_token = app.anon.with_token("not-a-token");
    let (document, mut failures) = (openapi(), Vec::new());
    for (method, route, operation) in operations(&document) {
        let named = route
            .replace("articles/{id}", &format!("articles/{}", text(&article["id"])))
            .replace("categories/{id}", &format!("categories/{}", text(&article["category_id"])));
        let url = url(&named, &acme, &ticket);
        // Two routes take a token of their own in the body. Any other empty body is invalid, which is not a 401.
        let body = match route.rsplit('/').next() {
            Some("logout") if route.starts_with("/api/v1/") => sign_out.to_string(),
            Some("satisfaction") => json!({"token": "from a link"}).to_string(),
            _ => String::new(),
        };
        let anonymous = app.anon.send(&method, &url, body).await.status;
        let reads_token = with_bad_token.send(&method, &url, "").await.status == 401;
        let actual = match (anonymous, reads_token) {
            (401, _) => json!([{"bearer": []}]),
            (200..300 | 400 | 422, true) => json!([{}, {"bearer": []}]),
            (200..300 | 400 | 422, false) => json!([]),
            _ => json!(format!("unknown, since an anonymous call got {anonymous}")),
        };
        if operation["security"] != actual {
            failures.push(format!("{method} {route} states {} and is {actual}", operation["security"]));
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

/// Asserts that `response` has every header that `operation` requires, and no undocumented one. Returns their
/// names.
fn described_headers(document: &Value, operation: &Value, response: &Response) -> Vec<String> {
    let resolve = |value: &Value| match value["$ref"].as_str() {
        Some(target) => document.pointer(&target[1..]).unwrap().clone(),
        None => value.clone(),
    };
    let (responses, range) = (&operation["responses"], format!("{}XX", response.status / 100));
    let documented = resolve(responses.get(response.status.to_string()).unwrap_or(&responses[range]));
    let described = keys(&documented["headers"]);
    for name in &described {
        let is_required = resolve(&documented["headers"][name])["required"] == true;
        assert!(!is_required || response.headers.contains_key(*name), "{} lacks {name}", response.request);
    }
    let sent = response.headers.keys().map(ToString::to_string);
    let sent: Vec<_> =
        sent.filter(|name| !TRANSPORT_HEADERS.iter().any(|start| name.starts_with(start))).collect();
    for name in &sent {
        let is_described = described.iter().any(|described| described.eq_ignore_ascii_case(name));
        assert!(is_described, "{} sends {name}, which is not described", response.request);
    }
    sent
}

#[tokio::test]
async fn the_headers_that_are_described_are_those_that_are_sent() {
    let app = TestApp::start_with_rate_limits().await;
    let acme = app.create_company("acme").await;
    let ticket = app.anon.create_ticket(&acme, "Help").await;
    let (document, mut seen) = (openapi(), BTreeSet::new());
    let mut check = |method: &str, route: &str, response: &Response| {
        seen.extend(described_headers(&document, &document["paths"][route][method.to_lowercase()], response));
    };
    check("POST", "/api/v1/tickets", &acme.owner.try_create_ticket(&acme, json!({})).await);
    // There are two tickets now, so the first page has a link.
    check(
        "GET",
        "/companies/{slug}/tickets/",
        &acme.owner.get(&format!("{}?limit=1", acme.tickets_path())).await,
    );
    check(
        "PATCH",
        "/api/v1/tickets/{ticket}",
        &acme.owner.patch(&ticket.v1_path, json!({"title": "New"})).await,
    );
    for (method, route, _) in operations(&document).into_iter().filter(|(method, ..)| method == "GET") {
        check(&method, route, &acme.owner.get(&url(route, &acme, &ticket)).await);
    }
    check(
        "POST",
        "/api/v1/tickets/{ticket}/public-id",
        &acme.owner.post(&ticket.subpath("public-id"), json!({})).await,
    );
    for _ in 0..100 {
        let wrong = json!({"email": acme.owner.email, "password": "wrong"});
        let response = app.anon.post("/api/v1/auth/login", wrong).await;
        check("POST", "/api/v1/auth/login", &response);
        if response.status == 429 {
            break;
        }
    }
    let described = keys(&document["components"]["headers"]);
    assert_eq!(seen, described.into_iter().map(str::to_lowercase).collect());
}

#[tokio::test]
async fn a_raw_mail_is_taken_under_both_of_its_media_types() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    for media_type in ["application/octet-stream", "message/rfc822"] {
        let mail = format!("From: sam@example.com\r\nSubject: {media_type}\r\n\r\nHelp");
        let sender = acme.owner.with_header("content-type", media_type);
        assert_eq!(sender.send("POST", "/api/v1/inbound-mail", mail).await.is(200)["outcome"], "ticket");
    }
}
