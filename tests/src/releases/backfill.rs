//! The job that gives existing tickets their derived rows after an upgrade.

use std::time::Duration;

use deskless_app::Worker;
use deskless_local::Options;
use serde_json::{Value, json};

use crate::harness::{Client, TestApp, TestCompany, text};

pub(super) fn is_backfill(item: &Value) -> bool {
    item["task"]["M"]["sweep"]["M"].get("backfill").is_some()
}

async fn backfills(app: &TestApp) -> Vec<Value> {
    app.items_of_type("job").await.into_iter().filter(is_backfill).collect()
}

/// Leaves the table as a version would have that kept no derived rows and had no backfill.
async fn remove_derived_rows(app: &TestApp) {
    for mut item in app.items().await.into_values() {
        let is_public_id_claim = text(&item["pk"]["S"]).starts_with("PUBLIC#");
        match text(&item["type"]["S"]).as_str() {
            "counted" | "tally" | "queue_row" => app.delete_item(&item).await,
            tag if tag.starts_with("search_") => app.delete_item(&item).await,
            _ if is_public_id_claim || is_backfill(&item) => app.delete_item(&item).await,
            "ticket" => {
                item.as_object_mut().unwrap().retain(|name, _| !name.starts_with("g2") && name != "claims");
                app.put_item(&item).await;
            }
            _ => {}
        }
    }
}

/// Starts a new process on the data, as an upgrade does. Returns it with `client` connected to it.
pub(super) async fn restart(
    app: TestApp,
    client: &Client,
    adjust: impl FnOnce(&mut Options),
) -> (TestApp, Client) {
    let app = app.restart_with(adjust).await;
    // The stream repeats its last events on a start. Later, they would write rows that the backfill must write.
    app.stack.drain_stream().await.unwrap();
    let client = app.anon.with_token(&client.token);
    (app, client)
}

async fn import_tickets(company: &TestCompany, count: usize) {
    let tickets: Vec<_> =
        (0..count).map(|id| json!({"external_id": id.to_string(), "title": "Printer"})).collect();
    for batch in tickets.chunks(100) {
        company.owner.post("/api/v1/imports", json!({"tickets": batch})).await.is(200);
    }
}

async fn count(owner: &Client, query: &str) -> usize {
    let (mut count, mut cursor) = (0, String::new());
    loop {
        let page = owner.get(&format!("/api/v1/tickets?{query}{cursor}")).await.is(200);
        count += page["data"].as_array().unwrap().len();
        let Some(next) = page["next_cursor"].as_str() else { return count };
        cursor = format!("&cursor={next}");
    }
}

/// How many tickets are found by the status index, by search and by the dashboard's counters.
async fn found(owner: &Client) -> Value {
    let dashboard = owner.get("/api/v1/dashboard").await.is(200);
    json!([
        count(owner, "status=open").await,
        count(owner, "q=printer").await,
        dashboard["by_status"]["open"]
    ])
}

#[tokio::test]
async fn after_an_upgrade_every_ticket_gets_its_rows_with_no_event_and_no_change() {
    let app = TestApp::start().await;
    let (acme, rival) = (app.create_company("acme").await, app.create_company("rival").await);
    let ticket = acme.owner.create_ticket(&acme, "Printer").await;
    rival.owner.create_ticket(&rival, "Printer").await;
    app.settle().await;
    let before = acme.owner.get(&ticket.v1_path).await;
    let (etag, before) = (before.header("etag").to_owned(), before.is(200));
    let link = format!("/api/v1/tickets/{}", text(&before["public_id"]));
    let events = app.items_of_type("event").await;
    let (app, owner) = restart(app, &acme.owner, |_| {}).await;
    remove_derived_rows(&app).await;
    assert_eq!(found(&owner).await, json!([0, 0, 0]));
    app.anon.get(&link).await.is(404);

    app.settle().await;

    assert_eq!(found(&owner).await, json!([1, 1, 1]));
    assert_eq!(found(&app.anon.with_token(&rival.owner.token)).await, json!([1, 1, 1]));
    app.anon.get(&link).await.is(200);
    let after = owner.get(&ticket.v1_path).await;
    assert_eq!(after.header("etag"), etag);
    assert_eq!(after.is(200), before);
    assert_eq!(app.items_of_type("event").await, events);
}

#[tokio::test]
async fn a_backfill_resumes_where_it_stopped_while_tickets_change() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    import_tickets(&acme, 103).await;
    app.settle().await;
    let one_step = |worker: Worker| worker.with_max_run_time(Duration::ZERO);
    let (app, owner) = restart(app, &acme.owner, |options| options.configure_worker = one_step).await;
    remove_derived_rows(&app).await;

    // Each settling runs one step.
    app.settle().await;
    assert_eq!(found(&owner).await, json!([100, 100, 100]));
    let (app, owner) = restart(app, &owner, |options| options.configure_worker = one_step).await;
    for number in [1, 103] {
        owner.patch(&format!("/api/v1/tickets/{number}"), json!({"status": "resolved"})).await.is(200);
    }
    app.settle().await;

    assert_eq!(found(&owner).await, json!([101, 103, 101]));
}

#[tokio::test]
async fn a_backfill_runs_once_for_a_revision_and_again_after_a_rollback() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    acme.owner.create_ticket(&acme, "Printer").await;
    app.settle().await;
    let [mut finished] = backfills(&app).await.try_into().unwrap();
    // A new installation has nothing to backfill, and the record of that never expires.
    assert_eq!(
        (finished.get("due_at"), finished.get("ttl"), &finished["version"]["N"]),
        (None, None, &json!("1"))
    );

    let (app, owner) = restart(app, &acme.owner, |_| {}).await;
    // A newer version leaves only its own job.
    remove_derived_rows(&app).await;
    finished["task"]["M"]["sweep"]["M"]["backfill"]["M"]["revision"]["N"] = "999".into();
    finished["id"]["M"]["index"]["N"] = "999".into();
    finished["sk"]["S"] = "JOB#999".into();
    app.put_item(&finished).await;
    app.settle().await;
    assert_eq!(found(&owner).await, json!([1, 1, 1]));

    let rows = async || {
        app.items().await.into_values().filter(|item| item["type"]["S"] != "job").collect::<Vec<_>>()
    };
    let after_first_pass = rows().await;
    app.settle_fully().await;
    assert_eq!(rows().await, after_first_pass);
    let [job] = backfills(&app).await.try_into().unwrap();
    assert_eq!(job.get("due_at"), None);
    assert_ne!(job["sk"], finished["sk"]);

    let (app, _) = restart(app, &owner, |_| {}).await;
    app.settle().await;
    assert_eq!(backfills(&app).await, [job]);
}
