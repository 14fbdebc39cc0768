//! Checks today's code against the data and the OpenAPI document of each release in `tests/releases`.
//!
//! Those folders never change. `NEW_RELEASE=name cargo test -- --ignored record` adds one.

mod backfill;
mod contract;
mod legacy_jobs;
mod queue;
mod record;
mod search;
mod unknown_attributes;

use std::path::{Path, PathBuf};
use std::time::Duration;

use jiff::Timestamp;
use serde_json::{Value, json};
use tempfile::TempDir;

use crate::harness::{PASSWORD, TestApp, assert_has, project_file, text};

fn releases() -> Vec<PathBuf> {
    let all: Vec<_> = std::fs::read_dir(project_file("tests/releases"))
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .collect();
    assert!(!all.is_empty());
    all
}

fn read(path: PathBuf) -> Value {
    serde_json::from_slice(&std::fs::read(path).unwrap()).unwrap()
}

fn copy(from: &Path, to: &Path) {
    if from.is_dir() {
        std::fs::create_dir_all(to).unwrap();
        for name in std::fs::read_dir(from).unwrap().map(|entry| entry.unwrap().file_name()) {
            copy(&from.join(&name), &to.join(&name));
        }
    } else {
        std::fs::copy(from, to).unwrap();
    }
}

/// Whether `now` contains all that `then` does. An object may have gained fields. Everything else must be
/// equal.
fn is_superset(now: &Value, then: &Value) -> bool {
    match (now, then) {
        (_, Value::Object(fields)) => {
            fields.iter().all(|(name, then)| now.get(name).is_some_and(|now| is_superset(now, then)))
        }
        (Value::Array(now), Value::Array(then)) => {
            now.len() == then.len() && now.iter().zip(then).all(|(now, then)| is_superset(now, then))
        }
        _ => now == then,
    }
}

#[tokio::test]
async fn the_data_of_every_release_opens_intact_and_takes_new_work() {
    for release in releases() {
        let (data, recorded) = (TempDir::new().unwrap(), read(release.join("answers.json")));
        copy(&release.join("data"), data.path());
        let format_file = data.path().join("format");
        let app = TestApp::start_in(data, |_| {}).await;
        assert_eq!(std::fs::read_to_string(format_file).unwrap().trim(), deskless_store::FORMAT.to_string());
        let holder = |token: &str| app.anon.with_token(&text(&recorded[token]));
        // Download before the clock is set back, because the bucket checks a signed URL against the real
        // time.
        let file = &holder("api_key").list("/api/v1/tickets/1/attachments").await[0];
        assert_eq!(app.anon.get(&text(&file["download_url"])).await.text(), text(&file["filename"]));

        app.rewind_clock(
            Timestamp::now().duration_since(text(&recorded["at"]).parse().unwrap()).unsigned_abs(),
        );
        for (path, then) in recorded["answers"].as_object().unwrap() {
            let now = holder("access_token").get(path).await.is(200);
            assert!(is_superset(&now, then), "{path} in {}\nwas {then}\n is {now}", release.display());
        }
        holder("api_key").get("/api/v1/audit").await.is(200);
        app.anon
            .post("/api/v1/auth/refresh", json!({"refresh_token": recorded["refresh_token"]}))
            .await
            .is(200);
        app.anon
            .post(
                "/api/v1/invitations/accept",
                json!({"token": recorded["invitation"], "password": PASSWORD}),
            )
            .await
            .is(200);
        let owner = app.anon.sign_in("acme.owner@example.com", PASSWORD).await;

        // The release left unhandled stream records, due jobs and pending alarms. All of them must still run.
        assert_eq!(owner.find_tickets("q=unhandled").await, json!([]));
        let created = owner
            .post("/api/v1/tickets", json!({"title": "Unhandled too", "description": "New"}))
            .await
            .is(201);
        app.settle().await;
        assert_eq!(
            owner.find_tickets("q=unhandled").await,
            json!([created["number"], recorded["unhandled"]])
        );
        let mut queue = owner.find_tickets("sort=needs_reply").await.as_array().unwrap().clone();
        queue.sort_by_key(|number| std::cmp::Reverse(number.as_u64()));
        assert_eq!(json!(queue), owner.find_tickets("status=open,in_progress").await);
        assert_eq!(app.items_of_type("queue_row").await.len(), queue.len());
        let report = owner.report("").await;
        let tickets = owner.find_tickets(&format!("created_after={}", text(&report["total"]["from"]))).await;
        let tickets = tickets.as_array().unwrap().len();
        assert_has(
            &report,
            json!({"is_complete": true, "total": {"created": tickets, "backlog": queue.len()}}),
        );
        app.advance_clock(Duration::from_hours(8));
        app.settle().await;
        app.settle_fully().await;
        app.assert_search_index_is_tidy().await;
        let log = holder("api_key").list("/api/v1/audit").await.to_string();
        assert!(log.contains("sla.breached") && log.contains("attachment.deleted"), "{log}");
    }
}

#[test]
fn the_api_keeps_what_every_release_described() {
    let now = deskless_local::functions::openapi();
    for release in releases() {
        let breaks = contract::breaks(&read(release.join("openapi.json")), &now);
        assert!(breaks.is_empty(), "since {}: {breaks:#?}", release.display());
    }
}
