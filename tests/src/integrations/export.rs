use serde_json::{Value, json};

use crate::harness::{TestApp, assert_has, column, text};

#[tokio::test]
async fn an_export_makes_the_same_tickets_comments_and_files_in_an_empty_company() {
    let app = TestApp::start().await;
    let (acme, copy) = (app.create_company("acme").await, app.create_company("copy").await);
    acme.owner.patch("/api/v1/me", json!({"name": "Olive Owner"})).await.is(200);
    acme.owner.post("/api/v1/issue-types", json!({"key": "BUG", "label": "A bug"})).await.is(201);
    let field = json!({"key": "seats", "label": "Seats", "datatype": "number"});
    acme.owner.post("/api/v1/field-definitions", field).await.is(201);
    let (department, sam) =
        (acme.owner.create_department("Sales", &[]).await, app.anon.create_contact(&acme, "sam").await);
    let fields = json!({"title": "田中", "description": "Twice", "issue_type": "BUG", "custom_fields": {"seats": 3}, "category": "a"});
    let ticket = sam.create_ticket_with(&acme, fields).await;
    acme.owner
        .patch(&ticket.v1_path, json!({"tags": ["a b", "c"], "department_id": department}))
        .await
        .is(200);
    sam.reply(&ticket, "Twice").await;
    let note = acme.owner.note(&ticket, " A note\n").await;
    app.attach(&acme.owner, &ticket, "../note.pdf", Some(&note)).await;
    app.attach(&sam, &ticket, "résumé.pdf", None).await;
    acme.owner.close_with(&ticket, "Done").await;
    app.anon.create_ticket(&acme, "Anonymous").await;

    let key = acme.owner.create_api_key_with(json!({"role": "admin", "read_only": true})).await;
    let export = app.run_cli(&key, &["export", "--format", "jsonl", "--files", "saved"]).await.succeeded();
    for _ in 0..2 {
        app.import(&copy.owner, &export, &["--files", "saved"]).await.succeeded();
    }
    let original = app.exported(&acme.owner).await;
    assert_eq!(column(&original[0]["comments"], "visibility"), json!(["public", "internal"]));
    assert_eq!(app.exported(&copy.owner).await, original);
    let files = copy.owner.list("/api/v1/tickets/1/attachments").await;
    assert_eq!(column(&files, "visibility"), json!(["public", "internal"]));
    for file in files.as_array().unwrap() {
        assert_eq!(app.anon.get(&text(&file["download_url"])).await.text(), text(&file["filename"]));
    }

    copy.owner.delete(&format!("/api/v1/tickets/1/comments/{}", text(&files[1]["comment_id"]))).await.is(204);
    app.import(&copy.owner, &export, &["--files", "saved"]).await.succeeded();
    assert_eq!(
        column(&copy.owner.list("/api/v1/tickets/1/attachments").await, "visibility"),
        json!(["public"])
    );
}

#[tokio::test]
async fn text_stays_text_in_a_spreadsheet_and_comes_back_unchanged() {
    let app = TestApp::start().await;
    let (acme, copy) = (app.create_company("acme").await, app.create_company("copy").await);
    let titles = ["=1+1", "+49 30 1", "-x", "@SUM(A1)", "'=quoted", "a;=1,\"b\""];
    for title in titles {
        app.anon.create_ticket(&acme, title).await;
    }
    let export = app.run_cli(&acme.owner, &["export", "--format", "csv"]).await.succeeded();
    let rows: Vec<_> =
        csv::Reader::from_reader(export.as_bytes()).into_records().map(Result::unwrap).collect();
    assert_eq!(rows.len(), titles.len());
    assert!(
        export.starts_with('\u{feff}')
            && rows.iter().flatten().all(|cell| !cell.starts_with(['=', '+', '-', '@']))
    );
    app.import(&copy.owner, export, &[]).await.succeeded();
    assert_eq!(column(&Value::from(app.exported(&copy.owner).await), "title"), json!(titles));
}

#[tokio::test]
async fn an_agent_gets_no_export_that_would_pass_for_the_whole() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let agent = app.add_member(&acme, "agent", "agent").await;
    assert!(app.run_cli(&agent, &["export"]).await.failed().contains("an admin's token"));
}

#[tokio::test]
async fn a_requester_who_has_an_account_is_exported_with_their_comments() {
    let app = TestApp::start().await;
    let (acme, sam) = (app.create_company("acme").await, app.create_account("sam").await);
    sam.reply(&sam.create_ticket(&acme, "Help").await, "More").await;
    let exported = &app.exported(&acme.owner).await[0];
    assert_eq!([&exported["requester_email"], &exported["comments"][0]["author_email"]], [&sam.email; 2]);
    assert_eq!(exported["requester_name"], "sam");
    assert!(app.run_cli(&acme.owner, &["export", "--format", "csv"]).await.succeeded().contains(&sam.email));
}

#[tokio::test]
async fn a_staff_fields_values_are_never_imported_into_a_public_field() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let (empty, other) = (app.create_company("empty").await, app.create_company("other").await);
    let define =
        |visibility| json!({"key": "risk", "label": "Risk", "datatype": "string", "visibility": visibility});
    acme.owner.post("/api/v1/field-definitions", define("staff")).await.is(201);
    other.owner.post("/api/v1/field-definitions", define("public")).await.is(201);
    acme.owner.create_ticket_with(&acme, json!({"custom_fields": {"risk": "high"}})).await;
    let export = app.run_cli(&acme.owner, &["export", "--format", "jsonl"]).await.succeeded();

    app.import(&empty.owner, &export, &[]).await.succeeded();
    assert_eq!(column(&empty.owner.list("/api/v1/field-definitions").await, "visibility"), json!(["staff"]));
    let errors = app.import(&other.owner, &export, &[]).await.failed();
    assert!(errors.contains("custom_fields.risk: The file has this as a staff field"), "{errors}");
    assert_eq!(other.owner.list("/api/v1/tickets").await, json!([]));
}

#[tokio::test]
async fn waits_mail_fields_and_side_conversations_survive_an_export() {
    let app = TestApp::start().await;
    let (acme, copy) = (app.create_company("acme").await, app.create_company("copy").await);
    acme.owner.post("/api/v1/mailboxes", json!({"address": "billing@acme.example"})).await.is(201);
    acme.owner
        .post_inbound_mail(
            "From: ida@example.com\nTo: billing@acme.example\nSubject: Tax\n\nTwice".to_owned(),
        )
        .await;
    let reply = json!({"body": "**Sorry**", "format": "markdown", "cc": ["tom@example.com"], "bcc": ["audit@example.com"]});
    acme.owner.post("/api/v1/tickets/1/comments", reply).await.is(201);
    acme.owner
        .post("/api/v1/tickets/1/forward", json!({"to": ["bank@example.com"], "body": "Why?"}))
        .await
        .is(201);
    let wait = json!({"waiting_on": "third_party", "snoozed_until": "2999-01-01T00:00:00Z"});
    acme.owner.patch("/api/v1/tickets/1", wait).await.is(200);
    let first_message = json!({"title": "Recall", "description": "Send it back", "requester_email": "ida@example.com", "outbound": true});
    acme.owner.post("/api/v1/tickets", first_message).await.is(201);
    acme.owner.patch("/api/v1/tickets/2", json!({"status": "resolved"})).await.is(200);

    let mut original = app.exported(&acme.owner).await;
    let expected = json!({"mailbox": "billing@acme.example", "is_email": true, "waiting_on": "third_party", "participants": [{"email": "tom@example.com", "name": null}]});
    assert_has(&original[0], expected);
    assert_eq!(column(&original[0]["comments"], "bcc"), json!([["audit@example.com"], []]));
    assert!(original[1]["outbound"] == true && original[1]["resolved_at"].is_string());
    // Its author and assignee is not on the other company's staff.
    original[1]["assignee"] = Value::Null;
    original[1]["outbound_author"] = copy.owner.email.clone().into();

    app.take_mails().await;
    let export = app.run_cli(&acme.owner, &["export", "--files", "saved"]).await.succeeded();
    app.import(&copy.owner, export, &["--files", "saved"]).await.succeeded();
    assert_eq!(app.exported(&copy.owner).await, original);
    assert_eq!(app.take_mails().await.len(), 0);
}

#[tokio::test]
async fn a_rating_survives_an_export_in_either_format() {
    let app = TestApp::start().await;
    let (acme, sam) = (app.create_company("acme").await, app.create_account("sam").await);
    acme.configure(json!({"satisfaction_enabled": true})).await;
    let ticket = sam.create_ticket(&acme, "Rated").await;
    sam.create_ticket(&acme, "Not rated").await;
    acme.owner.edit(&ticket, json!({"status": "resolved"})).await;
    let rating = sam.rate(&ticket, json!({"score": 2, "comment": "=Slow, \"really\""})).await.is(201);
    for format in ["jsonl", "csv"] {
        let copy = app.create_company(format).await;
        let export = app.run_cli(&acme.owner, &["export", "--format", format]).await.succeeded();
        app.import(&copy.owner, export, &[]).await.succeeded();
        assert_eq!(column(&copy.owner.list("/api/v1/tickets").await, "satisfaction"), json!([null, rating]));
        assert_eq!(copy.owner.list("/api/v1/field-definitions").await, json!([]));
    }
}
