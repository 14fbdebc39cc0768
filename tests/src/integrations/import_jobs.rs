//! Import jobs, through the API and the console.

use std::time::Duration;

use serde_json::{Value, json};

use crate::harness::{Client, Fault, TestApp, assert_has, column, set_long_lived_tokens, text};

async fn post(who: &Client, import: &str, step: &str, body: Value) -> Value {
    who.post(&format!("{import}/{step}"), body).await.is(200)
}

fn numbered_rows(count: usize) -> String {
    let rows: String = (1..=count).map(|n| format!("{n},Help {n},someday\n")).collect();
    format!("id,title,created\n{rows}")
}

/// Each run of the job handles one batch.
async fn app_with_short_runs() -> TestApp {
    TestApp::start_with(|options| {
        options.configure_worker = |worker| worker.with_max_run_time(Duration::ZERO);
        set_long_lived_tokens(options);
    })
    .await
}

async fn run_to_end(app: &TestApp, who: &Client, import: &str) -> Value {
    for _ in 0..20 {
        app.settle().await;
        let job = who.get(import).await.is(200);
        if !["checking", "importing"].contains(&&*text(&job["state"])) {
            return job;
        }
    }
    panic!("the import does not end");
}

#[tokio::test]
async fn a_file_is_checked_mapped_and_imported_and_its_problems_are_text_in_a_spreadsheet() {
    let app = TestApp::start().await;
    let owner = app.create_company("acme").await.owner;
    let import = app
        .check_import(&owner, &[("old.csv", b"Ref,Gist,Status,Date,Risk\n1,Lamp,Parked,=1+1,high\n")])
        .await;
    let failed = owner.get(&import).await.is(200);
    assert_has(&failed, json!({"state": "failed", "error": {"option": "columns"}}));
    assert_eq!(column(&failed["preview"]["columns"], "name").as_array().unwrap().len(), 5);
    assert_eq!(owner.post(&format!("{import}/start"), json!({})).await.is(409)["code"], "import_not_checked");
    owner.post(&format!("{import}/check"), json!({"columns": {"Gist": "headline"}})).await.is(422);

    let columns = json!({"Gist": "title", "Risk": "custom_fields.risk"});
    post(
        &owner,
        &import,
        "check",
        json!({"columns": columns, "statuses": {"Parked": "waiting_on_customer"}}),
    )
    .await;
    assert_has(
        &run_to_end(&app, &owner, &import).await,
        json!({"state": "ready", "dry_run": true, "report": {"created": 1}}),
    );
    assert_eq!(owner.list("/api/v1/tickets").await, json!([]));

    post(&owner, &import, "start", json!({})).await;
    assert_has(
        &run_to_end(&app, &owner, &import).await,
        json!({"state": "finished", "dry_run": false, "report": {"created": 1}}),
    );
    assert_has(
        &owner.list("/api/v1/tickets").await[0],
        json!({"title": "Lamp", "waiting_on": "customer", "custom_fields": {"risk": "high"}}),
    );
    assert_eq!(column(&owner.list("/api/v1/field-definitions").await, "visibility"), json!(["staff"]));
    let problems = owner.get(&format!("{import}/problems")).await.text();
    assert!(problems.lines().count() == 2 && problems.ends_with(",\"'=1+1\"\r\n"), "{problems}");
}

#[tokio::test]
async fn a_run_resumes_after_its_time_is_up_and_after_a_failure_and_counts_each_row_once() {
    let app = app_with_short_runs().await;
    let owner = app.create_company("acme").await.owner;
    let import = app.check_import(&owner, &[("old.csv", numbered_rows(230).as_bytes())]).await;
    run_to_end(&app, &owner, &import).await;
    post(&owner, &import, "start", json!({})).await;
    app.proxy.break_bucket();
    app.settle_failing("an import failed").await;
    app.proxy.clear_faults();
    app.proxy.inject("TransactWriteItems", Fault::ResponseLost, 5);
    app.advance_clock(Duration::from_mins(2));

    assert_has(
        &run_to_end(&app, &owner, &import).await["report"],
        json!({"rows": 230, "created": 230, "existing": 0}),
    );
    assert_eq!(app.items_of_type("ticket").await.len(), 230);
    assert_eq!(owner.get(&format!("{import}/problems")).await.text().lines().count(), 231);
}

#[tokio::test]
async fn a_run_ends_when_it_is_stopped_or_its_admin_is_demoted() {
    let app = app_with_short_runs().await;
    let acme = app.create_company("acme").await;
    let admin = app.add_member(&acme, "admin", "admin").await;
    let import = app.check_import(&admin, &[("old.csv", numbered_rows(3).as_bytes())]).await;
    post(&admin, &import, "start", json!({})).await;
    assert_eq!(admin.post(&format!("{import}/check"), json!({})).await.is(409)["code"], "import_running");
    post(&admin, &import, "stop", json!({})).await;
    assert_eq!(run_to_end(&app, &admin, &import).await["state"], "stopped");

    post(&admin, &import, "start", json!({})).await;
    acme.owner.assign_role(&admin, "agent").await.is(200);
    assert!(
        text(&run_to_end(&app, &acme.owner, &import).await["error"]["message"])
            .contains("may no longer import")
    );
    assert_eq!(app.items_of_type("ticket").await.len(), 0);
}

#[tokio::test]
async fn a_mailbox_comes_with_its_files_and_sends_nothing_by_the_job_or_the_command() {
    let app = TestApp::start().await;
    let (acme, other) = (app.create_company("acme").await, app.create_company("other").await);
    let mbox = "From ida Wed Mar  4 09:00:00 2026\nFrom: ida@example.com\nTo: help@acme.example\nSubject: Kettle\n\
        Content-Type: multipart/mixed; boundary=b\n\n--b\n\nIt drips.\n--b\nContent-Disposition: attachment; filename=a.bin\n\nabc\n--b--\n";
    app.take_mails().await;
    let import = app.check_import(&acme.owner, &[("old.mbox", mbox.as_bytes())]).await;
    post(&acme.owner, &import, "start", json!({})).await;
    app.import(&other.owner, mbox, &[]).await.succeeded();
    assert_eq!(app.take_mails().await.len(), 0);
    for owner in [acme.owner, other.owner] {
        assert_eq!(owner.get("/api/v1/tickets/1").await.is(200)["created_at"], "2026-03-04T09:00:00.000000Z");
        let file = &owner.list("/api/v1/tickets/1/attachments").await[0];
        assert_eq!(app.anon.get(&text(&file["download_url"])).await.text(), "abc");
    }
}

#[tokio::test]
async fn the_files_and_samples_go_on_request_on_erasure_with_the_company_and_after_a_week() {
    for cause in ["request", "erasure", "company", "time"] {
        let app = TestApp::start_with_long_lived_tokens().await;
        let acme = app.create_company("acme").await;
        let import = app.check_import(&acme.owner, &[("old.csv", b"title,date\nZebra,Zebra\n")]).await;
        assert_eq!((app.object_count(), app.find_stored_text("Zebra").await.len()), (1, 3));
        match cause {
            "request" => drop(acme.owner.delete(&import).await.is(204)),
            "erasure" => {
                let contact = app.anon.create_contact(&acme, "ida").await;
                acme.owner.post(&format!("{}/erase", contact.user_path()), json!({})).await.is(204);
            }
            "company" => drop(acme.owner.delete(&acme.path()).await.is(204)),
            _ => app.advance_clock(Duration::from_hours(7 * 24)),
        }
        app.settle_fully().await;
        assert_eq!((app.object_count(), app.find_stored_text("Zebra").await), (0, vec![]), "{cause}");
    }
}

#[tokio::test]
async fn files_that_are_too_large_or_never_uploaded_are_named() {
    let app = TestApp::start().await;
    let owner = app.create_company("acme").await.owner;
    let create = |size: u64| {
        owner.post("/api/v1/import-jobs", json!({"files": [{"filename": "a.csv", "size_bytes": size}]}))
    };
    assert!(create(401 << 20).await.is(422).to_string().contains("400 MiB"));
    let import = format!("/api/v1/import-jobs/{}", text(&create(1).await.is(201)["id"]));
    post(&owner, &import, "check", json!({})).await;
    assert_eq!(run_to_end(&app, &owner, &import).await["error"]["message"], "a.csv was not uploaded");
}

#[tokio::test]
async fn the_console_checks_a_changed_mapping_before_it_imports() {
    let app = TestApp::start().await;
    let owner = app.create_company("acme").await.owner;
    let import = app.check_import(&owner, &[("<b>.csv", b"Subject,<i>Gist\nA,<u>Lamp\n")]).await;
    let (browser, url) =
        (app.signed_in_browser(&owner).await, import.replace("/api/v1/import-jobs", "/app/settings/imports"));
    let html = browser.get(&url).await.response.text();
    assert!(
        html.contains("Import 1 ticket")
            && ["<b>.csv", "<i>Gist", "<u>Lamp"].iter().all(|markup| !html.contains(markup))
    );
    for state in ["ready", "finished"] {
        browser.send_form(&url, "mapping", &[("column.<i>Gist", "title"), ("step", "import")]).await.is(200);
        assert_eq!(run_to_end(&app, &owner, &import).await["state"], state);
    }
    assert_eq!(column(&owner.list("/api/v1/tickets").await, "title"), json!(["<u>Lamp"]));
}
