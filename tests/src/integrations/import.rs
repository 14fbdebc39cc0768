//! How an import turns rows into tickets.

use std::time::Duration;

use serde_json::{Value, json};

use crate::harness::{Fault, TestApp, assert_has, column};

#[tokio::test]
async fn imported_history_is_kept_as_it_was_and_notifies_nobody() {
    let app = TestApp::start_with_long_lived_tokens().await;
    let acme = app.create_company("acme").await;
    let agent = app.add_member(&acme, "agent", "agent").await;
    let policy = json!({"name": "All", "targets": {"high": {"resolution_minutes": 1}}});
    acme.owner.post("/api/v1/sla-policies", policy).await.is(201);
    let hook = acme.owner.post("/api/v1/webhooks", json!({"url": "https://hooks.invalid/"})).await.is(201);
    app.take_mails().await;
    let zendesk = json!({"tickets": [{
        "id": 35436, "subject": "Printer", "description": "On fire", "status": "pending", "priority": "high",
        "created_at": "2019-07-20T22:55:29Z", "requester": {"name": "Sam Lee", "email": "sam@example.com"},
        "assignee": {"email": agent.email}, "tags": ["hot"], "group": {"name": "Hardware"},
        "comments": [
            {"body": "On fire", "public": true},
            {"body": "Ask @agent", "public": false, "email": agent.email, "created_at": "2019-07-21T08:00:00Z"},
            {"body": "Still", "public": true, "author": {"email": "sam@example.com"}, "created_at": "2019-07-22T08:00:00Z"},
        ],
    }]});
    app.import(&acme.owner, zendesk.to_string(), &[]).await.succeeded();
    app.advance_clock(Duration::from_hours(2));
    app.settle().await;

    let ticket = &app.exported(&acme.owner).await[0];
    let expected = json!({
        "title": "Printer", "status": "in_progress", "priority": "high", "tags": ["hot"], "department": "Hardware",
        "requester_name": "Sam Lee", "requester_email": "sam@example.com", "assignee": agent.email,
        "created_at": "2019-07-20T22:55:29.000000Z",
    });
    assert_has(ticket, expected);
    assert_eq!(column(&ticket["comments"], "visibility"), json!(["internal", "public"]));
    assert_has(
        &ticket["comments"][1],
        json!({"author_name": "Sam Lee", "created_at": "2019-07-22T08:00:00.000000Z"}),
    );
    assert_eq!(agent.list("/api/v1/tickets/1/comments").await[0]["author_id"], agent.uuid);
    assert_has(
        &agent.list("/api/v1/tickets?q=still").await[0],
        json!({"sla": null, "external_id": "35436", "channel": "import"}),
    );
    assert_eq!(acme.owner.get("/api/v1/dashboard").await.is(200)["by_status"]["in_progress"], 1);
    assert_eq!(
        (
            agent.take_notifications().await,
            acme.owner.take_notifications().await,
            app.take_mails().await.len()
        ),
        (vec![], vec![], 0)
    );
    assert_eq!(
        acme.owner.list(&format!("/api/v1/webhooks/{}/deliveries", hook["id"].as_str().unwrap())).await,
        json!([])
    );
}

#[tokio::test]
async fn the_time_of_solving_stands_in_for_those_that_a_file_lacks() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let file = "Subject,Status,Created at,Solved at\nOne,Closed,2019-07-20,2019-07-23\nTwo,Solved,2019-07-20,2019-07-23\n";
    app.import(&acme.owner, file, &[]).await.succeeded();
    let (tickets, solved) = (app.exported(&acme.owner).await, "2019-07-23T00:00:00.000000Z");
    assert_has(&tickets[0], json!({"updated_at": solved, "closed_at": solved}));
    assert_has(&tickets[1], json!({"updated_at": solved, "closed_at": null}));
}

#[tokio::test]
async fn freshdesks_columns_and_words_are_known_and_others_can_be_mapped() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let file = "Ticket ID,Gist,Description,Status,Priority,Agent,Full name,Email,Created time,Mood\n\
        7,,\"Card lost\nin Rome\",Waiting on Customer,Urgent,No Agent,Ana,ana@example.com,2020-01-31 09:30:00,sad\n\
        8,Refund,Please,Resolved,Low,Nobody Known,,,2020-02-01 10:00:00,\n";
    let output = app.import(&acme.owner, file, &["--map", "title=gist", "--time-zone", "Europe/Rome"]).await;
    assert!(
        output.stderr.contains("Left out: Mood")
            && output.stderr.contains("Nobody Known is not on the staff"),
        "{}",
        output.stderr
    );
    let tickets = Value::from(app.exported(&acme.owner).await);
    assert_eq!(column(&tickets, "title"), json!(["Card lost", "Refund"]));
    assert_eq!(column(&tickets, "status"), json!(["in_progress", "resolved"]));
    assert_has(
        &tickets[0],
        json!({"priority": "urgent", "requester_name": "Ana", "created_at": "2020-01-31T08:30:00.000000Z"}),
    );
    assert!(app.import(&acme.owner, file, &["--map", "title=Lost"]).await.failed().contains("\"Lost\""));
}

#[tokio::test]
async fn a_run_that_was_cut_short_goes_on_without_duplicates_even_with_no_ids() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let rows: String = (0..130).map(|n| format!("Question {}\n", n % 65)).collect();
    let file = format!("text\n{rows}");
    let before = app.items().await;
    assert!(app.import(&acme.owner, &file, &["--dry-run"]).await.succeeded().starts_with("Would import 130"));
    assert!(app.items().await == before);

    let start: String = file.split_inclusive('\n').take(71).collect();
    app.import(&acme.owner, start, &[]).await.succeeded();
    app.proxy.inject("TransactWriteItems", Fault::ResponseLost, 40);
    app.import(&acme.owner, &file, &[]).await.succeeded();
    let again = app.import(&acme.owner, &file, &[]).await.succeeded();
    assert_eq!(again, "Imported 0 tickets; 130 already there; 0 bad.\n");
    let mut titles: Vec<_> =
        app.exported(&acme.owner).await.iter().map(|ticket| ticket["title"].to_string()).collect();
    titles.sort();
    assert!(titles.len() == 130 && titles.chunk_by(PartialEq::eq).all(|alike| alike.len() == 2));
}

#[tokio::test]
async fn bad_rows_are_named_by_line_and_hold_up_no_others() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let file = "id,subject,status,email,created\n\
        1,\"Two\nlines\",open,,\n\n2,B,asleep,,\n3,C,open,nobody,\n4,D,open,,someday\n1,E,open,,\n5,F,open,,,extra\n6,G,closed,,\n";
    let errors = app.import(&acme.owner, file, &["--problems", "problems.csv"]).await.failed();
    for fault in [
        "Unknown status \"asleep\" in 1 row: it becomes open, and is kept as a tag. Map it with --map-status 'asleep=",
        "line 6: nobody (ticket 3)",
        "line 7: someday (ticket 4)",
        "line 8: line 2 has the id 1",
        "line 9: it has 6 cells",
    ] {
        assert!(errors.contains(fault), "{fault} in {errors}");
    }
    assert_eq!(
        column(&acme.owner.list("/api/v1/tickets").await, "external_id"),
        json!(["6", "4", "3", "2", "1"])
    );
    assert_eq!(std::fs::read_to_string(app.data_path("problems.csv")).unwrap().lines().count(), 5);
}

#[tokio::test]
async fn a_dry_run_shows_the_source_and_the_columns_and_groups_problems_by_kind() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let rows: String = (1..=7).map(|n| format!("Lamp {n},HELP-{n},Ghost,3\n")).collect();
    let output =
        app.import(&acme.owner, format!("Summary,Issue key,Assignee,Votes\n{rows}"), &["--dry-run"]).await;
    let expected = "Source: Jira\nRows: 7\n\n  \
        Column     Field        Sample\n  Summary    title        Lamp 1\n  Issue key  external_id  HELP-1\n  Assignee   assignee     Ghost\n\n\
        Left out: Votes. Use --map FIELD=COLUMN to take one in.\n\n\
        Warning, 7 rows: Ghost is not on the staff, so their tickets are unassigned.\n  \
        ticket HELP-1, ticket HELP-2, ticket HELP-3, ticket HELP-4, ticket HELP-5, …\n--problems FILE saves every problem.\n";
    assert_eq!(output.stderr, expected);
}

#[tokio::test]
async fn a_number_from_an_unknown_system_stops_the_run_before_anything_is_written() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let rows: String = (1..150).map(|n| format!("{n},Lamp,low\n")).collect();
    let (file, before) = (format!("id,subject,priority\n{rows}150,Lamp,1\n"), app.items().await);
    let errors = app.import(&acme.owner, &file, &[]).await.failed();
    assert!(errors.contains("the priority 1 on line 151") && errors.contains("--source"), "{errors}");
    assert!(app.items().await == before);
}

#[tokio::test]
async fn a_value_that_a_custom_field_refuses_costs_no_ticket_and_a_name_is_one_contact() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    acme.owner
        .post("/api/v1/field-definitions", json!({"key": "seats", "label": "Seats", "datatype": "number"}))
        .await
        .is(201);
    let output =
        app.import(&acme.owner, "id,subject,reporter,seats\n1,A,Ida Berg,3\n2,B,ida  berg,many\n", &[]).await;
    assert!(
        output.is_success && output.stderr.contains("custom_fields.seats is left out"),
        "{}",
        output.stderr
    );
    let tickets = acme.owner.list("/api/v1/tickets").await;
    assert_eq!(column(&tickets, "custom_fields"), json!([{}, {"seats": 3}]));
    assert_eq!(tickets[0]["requester_id"], tickets[1]["requester_id"]);

    let strict = json!({"tickets": [{"external_id": "3", "title": "C", "custom_fields": {"seats": "many"}}]});
    assert_eq!(acme.owner.post("/api/v1/imports", strict).await.is(200)["data"][0]["outcome"], "invalid");
}

#[tokio::test]
async fn a_conversation_longer_than_a_request_arrives_whole_and_once() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let bodies: Vec<_> = (0..520).map(|n| format!("Reply {n}")).collect();
    let comments: Vec<_> = bodies.iter().map(|body| json!({"body": body})).collect();
    for _ in 0..2 {
        app.import(&acme.owner, json!({"id": 1, "title": "Long", "comments": comments}).to_string(), &[])
            .await
            .succeeded();
    }
    assert_eq!(column(&app.exported(&acme.owner).await[0]["comments"], "body"), json!(bodies));
}
