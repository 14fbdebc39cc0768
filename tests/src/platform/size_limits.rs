//! Tries each size limit of the API at the limit, just over it and far over it, on a server whose memory is
//! capped.

use serde_json::{Value, json};
use tempfile::TempDir;

use crate::harness::process::{Server, capped_command};
use crate::harness::{Response, text};

const MIB: usize = 1024 * 1024;

#[track_caller]
fn assert_error_names_limit(response: Response, limit: usize) {
    assert!(
        [413, 422].contains(&response.status) && response.text().contains(&limit.to_string()),
        "{limit}: {:.300}",
        response.text()
    );
}

#[cfg(target_os = "linux")]
#[tokio::test]
async fn each_size_limit_is_exact_and_is_named_in_the_error() {
    let data = TempDir::new().unwrap();
    let server = Server::start_from(capped_command("deskless", 384), data.path(), &[]).await;
    let acme = server.anon.register_company("acme").await;
    let (owner, ticket) = (&acme.owner, acme.owner.create_ticket(&acme, "Help").await);
    let mut agents = Vec::new();
    for n in 0..20 {
        let agent = json!({"email": format!("agent{n}@example.com"), "role": "agent"});
        agents.push(owner.post("/api/v1/users", agent).await.is(201)["id"].take());
    }
    for n in 0..100 {
        let field = json!({"key": format!("f{n}"), "label": "Field", "datatype": "text"});
        owner.post("/api/v1/field-definitions", field).await.is(201);
    }
    assert_error_names_limit(
        owner
            .post("/api/v1/field-definitions", json!({"key": "more", "label": "More", "datatype": "text"}))
            .await,
        100,
    );

    let x = |length| "x".repeat(length);
    let (comments, files, helpers) =
        (ticket.subpath("comments"), ticket.subpath("attachments"), ticket.subpath("collaborators"));
    type Body<'a> = &'a dyn Fn(usize) -> String;
    let json = |body: Value| body.to_string();
    let cases: [(&str, &str, usize, usize, Body); 13] = [
        ("PATCH", &ticket.v1_path, MIB, 200 * MIB, &|n| format!("{{{}}}", " ".repeat(n - 2))),
        ("PATCH", &ticket.v1_path, 32, 400_000, &|n| {
            format!("{{\"a\":{}{}}}", "[".repeat(n - 1), "]".repeat(n - 1))
        }),
        ("PATCH", &ticket.v1_path, 255, 500_000, &|n| json(json!({"title": "é".repeat(n)}))),
        ("PATCH", &ticket.v1_path, 100, 500_000, &|n| json(json!({"category": "é".repeat(n)}))),
        ("PATCH", &ticket.v1_path, 65536, 1_000_000, &|n| json(json!({"description": x(n)}))),
        ("POST", &comments, 65536, 1_000_000, &|n| json(json!({"body": x(n)}))),
        ("PATCH", &ticket.v1_path, 32768, 130_000, &|n| {
            json(json!({"custom_fields": {"f0": x(n / 2), "f1": x(n - n / 2)}}))
        }),
        ("PATCH", &ticket.v1_path, 50, 100_000, &|n| {
            json(json!({"tags": (0..n).map(|n| n.to_string()).collect::<Vec<_>>()}))
        }),
        ("PUT", &helpers, 20, 20_000, &|n| {
            json(json!({"user_ids": agents.iter().cycle().take(n).collect::<Vec<_>>()}))
        }),
        ("POST", &files, 100 * MIB, usize::MAX, &|n| {
            json(json!({"filename": "a", "mime_type": "text/plain", "size_bytes": n}))
        }),
        ("POST", "/api/v1/inbound-mail", 4 * MIB, 200 * MIB, &|n| {
            format!("From: sam@example.com\n\n{}", x(n - 23))
        }),
        ("POST", "/api/v1/imports", 100, 300_000, &|n| json(json!({"tickets": vec![json!({}); n]}))),
        ("PATCH", &ticket.v1_path, 65536, 1_000_000, &|n| {
            json(json!({"status": "resolved", "resolution_text": x(n)}))
        }),
    ];
    for (method, path, limit, far, body) in cases {
        let response = owner.send(method, path, body(limit)).await;
        assert!(response.status < 300, "{path} at {limit}: {:.300}", response.text());
        for size in [limit + 1, far] {
            assert_error_names_limit(owner.send(method, path, body(size)).await, limit);
        }
    }
    let fullest = owner.get(&ticket.v1_path).await.is(200);
    assert_eq!(
        [&fullest["description"], &fullest["resolution"]["resolution_text"]].map(|value| text(value).len()),
        [65536; 2]
    );
}
