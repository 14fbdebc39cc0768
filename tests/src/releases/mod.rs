//! Checks today's code against the data and the OpenAPI document of each release in `tests/releases`.
//!
//! Those folders never change. `NEW_RELEASE=name cargo test -- --ignored record` adds one.

mod backfill;
mod contract;
mod legacy_jobs;
mod queue;
mod record;
mod sample_data;
mod search;
mod unknown_attributes;

use std::path::{Path, PathBuf};
use std::time::Duration;

use jiff::Timestamp;
use serde_json::{Value, json};
use tempfile::TempDir;

use crate::harness::{Authenticator, Client, DnsServer, PASSWORD, TestApp, assert_has, project_file, text};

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
        println!("{}", release.display());
        assert_release_opens(&release).await;
    }
}

async fn assert_release_opens(release: &Path) {
    let (data, recorded) = (TempDir::new().unwrap(), read(release.join("answers.json")));
    copy(&release.join("data"), data.path());
    let dns = DnsServer::start().await;
    let app =
        TestApp::start_in(data, |options| options.environment.set("DESKLESS_DNS_SERVER", &dns.address)).await;
    let format = std::fs::read_to_string(app.data.path().join("format")).unwrap();
    assert_eq!(format.trim(), deskless_store::FORMAT.to_string());

    // Download before the clock is moved, because the bucket checks a signed URL against the real time.
    let robot = app.anon.with_token(&text(&recorded["api_key"]));
    let file = &robot.list("/api/v1/tickets/1/attachments").await[0];
    assert_eq!(app.anon.get(&text(&file["download_url"])).await.text(), text(&file["filename"]));

    move_clock_to(&app, text(&recorded["at"]).parse().unwrap());
    let session = app.anon.with_token(&text(&recorded["access_token"]));
    for (path, then) in recorded["answers"].as_object().unwrap() {
        let now = session.get(path).await.is(200);
        assert!(is_superset(&now, then), "{path}\nwas {then}\n is {now}");
    }
    assert_credentials_work(&app, &recorded).await;

    let owner = app.anon.sign_in("acme.owner@example.com", PASSWORD).await;
    assert_stream_records_are_handled(&app, &owner, &recorded["unhandled"]).await;
    assert_queue_and_reports_are_whole(&app, &owner).await;
    assert_jobs_and_alarms_run(&app, &robot).await;
}

fn move_clock_to(app: &TestApp, time: Timestamp) {
    let ahead = time.duration_since(Timestamp::now());
    if ahead.is_positive() {
        app.advance_clock(ahead.unsigned_abs());
    } else {
        app.rewind_clock(ahead.unsigned_abs());
    }
}

async fn assert_credentials_work(app: &TestApp, recorded: &Value) {
    app.anon.post("/api/v1/auth/refresh", json!({"refresh_token": recorded["refresh_token"]})).await.is(200);
    let acceptance = json!({"token": recorded["invitation"], "password": PASSWORD});
    app.anon.post("/api/v1/invitations/accept", acceptance).await.is(200);

    // Version 0.1 had no second factors.
    let Some(two_factor) = recorded.get("two_factor") else { return };
    let code = Authenticator::new(&text(&two_factor["secret"])).next_code(app);
    for (otp, status) in [(Value::Null, 401), (code.into(), 200), (two_factor["recovery_code"].clone(), 200)]
    {
        let sign_in = json!({"email": two_factor["email"], "password": PASSWORD, "otp": otp});
        app.anon.post("/api/v1/auth/login", sign_in).await.is(status);
    }
}

/// The release left the stream record of the ticket `unhandled`.
async fn assert_stream_records_are_handled(app: &TestApp, owner: &Client, unhandled: &Value) {
    assert_eq!(owner.find_tickets("q=unhandled").await, json!([]));
    let created =
        owner.post("/api/v1/tickets", json!({"title": "Unhandled too", "description": "New"})).await.is(201);
    app.settle().await;
    assert_eq!(owner.find_tickets("q=unhandled").await, json!([created["number"], unhandled]));
}

async fn assert_queue_and_reports_are_whole(app: &TestApp, owner: &Client) {
    let mut queue = owner.find_tickets("sort=needs_reply").await.as_array().unwrap().clone();
    queue.sort_by_key(|number| std::cmp::Reverse(number.as_u64()));
    assert_eq!(json!(queue), owner.find_tickets("status=open,in_progress").await);
    assert_eq!(app.items_of_type("queue_row").await.len(), queue.len());

    let report = owner.report("").await;
    let tickets =
        owner.list(&format!("/api/v1/tickets?created_after={}", text(&report["total"]["from"]))).await;
    let created =
        tickets.as_array().unwrap().iter().filter(|ticket| ticket["merged_into_id"].is_null()).count();
    assert_has(&report, json!({"is_complete": true, "total": {"created": created, "backlog": queue.len()}}));
}

/// The release left an SLA alarm, and the job that deletes an upload which was never completed.
async fn assert_jobs_and_alarms_run(app: &TestApp, robot: &Client) {
    app.advance_clock(Duration::from_hours(8));
    app.settle().await;
    app.settle_fully().await;
    app.assert_search_index_is_tidy().await;
    let log = robot.list("/api/v1/audit").await.to_string();
    assert!(log.contains("sla.breached") && log.contains("attachment.deleted"), "{log}");
}

#[test]
fn the_api_keeps_what_every_release_described() {
    let now = deskless_local::functions::openapi();
    for release in releases() {
        let breaks = contract::breaks(&read(release.join("openapi.json")), &now);
        assert!(breaks.is_empty(), "since {}: {breaks:#?}", release.display());
    }
}

#[tokio::test]
async fn a_folder_that_an_earlier_release_is_serving_keeps_its_format() {
    let app = TestApp::start().await;
    let format = app.data.path().join("format");
    std::fs::write(&format, "1").unwrap();
    let second = deskless_local::Stack::start(deskless_local::Options::new(app.data.path().to_owned())).await;
    assert!(second.is_err_and(|error| error.to_string().contains("is in use")));
    assert_eq!(std::fs::read_to_string(format).unwrap(), "1");
}
