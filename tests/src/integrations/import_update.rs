//! Repeating an import with a better mapping.

use serde_json::{Value, json};

use crate::harness::{TestApp, assert_has, column, text};

const FILE: &str = "Subject,Gist,State,Who,Agent,Remark\n\
    A,Lamp,closed,ida@example.com,agent@example.com,Secret\n\
    B,Desk,solved,tom@example.com,,\n\
    C,Door,Parked,tom@example.com,,\n";
const BETTER: [&str; 8] = [
    "--map",
    "title=Gist",
    "--map",
    "requester_email=Who",
    "--map-status",
    "closed=open",
    "--map-status",
    "Parked=resolved",
];

#[tokio::test]
async fn a_better_mapping_never_duplicates_and_an_update_corrects_what_nobody_has_worked_on() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    app.import(&acme.owner, FILE, &["--map", "comments=Remark"]).await.succeeded();
    let link = acme.owner.get("/api/v1/tickets/1").await.is(200)["public_id"].take();
    acme.owner
        .post("/api/v1/tickets/2/comments", json!({"body": "Seen", "visibility": "internal"}))
        .await
        .is(201);
    let agent = app.add_member(&acme, "agent", "agent").await;
    app.take_mails().await;
    agent.take_notifications().await;

    let before = app.items().await;
    let repeat = app.import(&acme.owner, FILE, &BETTER).await.succeeded();
    assert!(
        repeat.starts_with("Imported 0 tickets; 3 already there; 0 bad.\n2 differ from the file. --update"),
        "{repeat}"
    );
    assert!(repeat.contains("\n1 differ from the file, but have been worked on"), "{repeat}");
    let with_update = [&BETTER[..], &["--update"]].concat();
    assert!(
        app.import(&acme.owner, FILE, &[&with_update[..], &["--dry-run"]].concat())
            .await
            .succeeded()
            .contains("2 would be updated")
    );
    assert!(app.items().await == before);

    assert!(app.import(&acme.owner, FILE, &with_update).await.succeeded().contains("\n2 updated.\n"));
    let tickets = Value::from(app.exported(&acme.owner).await);
    assert_eq!(column(&tickets, "title"), json!(["Lamp", "B", "Door"]));
    assert_eq!(column(&tickets, "status"), json!(["open", "resolved", "resolved"]));
    assert_has(
        &tickets[0],
        json!({"requester_email": "ida@example.com", "assignee": agent.email, "comments": [], "closed_at": null}),
    );
    app.anon.get(&format!("/api/v1/tickets/{}", text(&link))).await.is(404);
    assert_eq!((app.take_mails().await.len(), agent.take_notifications().await), (0, vec![]));
    assert_eq!(column(&acme.owner.list("/api/v1/tickets?needs_reply=true").await, "title"), json!(["Lamp"]));
    assert_eq!(column(&acme.owner.list("/api/v1/tickets?q=secret").await, "title"), json!([]));
    assert_has(
        &acme.owner.get("/api/v1/dashboard").await.is(200)["by_status"],
        json!({"open": 1, "resolved": 2, "closed": 0}),
    );
    assert!(!app.import(&acme.owner, FILE, &with_update).await.succeeded().contains("updated"));
}

/// The requests are those that version 0.1 sent for these files.
#[tokio::test]
async fn what_the_last_release_imported_gets_no_second_copy_and_its_leaked_notes_become_internal() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let released = json!([
        {"external_id": "row-q0HlXJm23DHimLfkvXV8n7-1", "title": "VPN", "status": "resolved", "tags": ["net"], "created_at": "2026-12-21T15:04:00Z"},
        {"external_id": "1", "title": "Refund", "comments": [{"body": "Hello"}, {"body": "Fraud?"}]},
        {"external_id": "902", "title": "Typo", "comments": [{"body": "3", "visibility": "internal"}]},
    ]);
    acme.owner.post("/api/v1/imports", json!({"tickets": released})).await.is(200);
    let comments = json!([{"body": "Hello", "public": true}, {"body": "Fraud?", "type": "note"}, {"body": "Later", "public": true}]);
    for file in [
        "Summary,Issue key,Status,Labels,Labels,Created\nVPN,HELP-7,Done,net,remote,21/Dec/26 3:04 PM\n"
            .to_owned(),
        json!({"id": 1, "subject": "Refund", "comments": comments}).to_string(),
        json!({"id": 902, "title": "Typo", "comments": 3}).to_string(),
    ] {
        assert!(
            app.import(&acme.owner, &file, &[])
                .await
                .succeeded()
                .contains("1 already there; 0 bad.\n1 differ"),
            "{file}"
        );
        assert!(
            app.import(&acme.owner, &file, &["--update"]).await.succeeded().ends_with("1 updated.\n"),
            "{file}"
        );
        assert_eq!(
            app.import(&acme.owner, &file, &[]).await.succeeded(),
            "Imported 0 tickets; 1 already there; 0 bad.\n"
        );
    }
    assert_eq!(
        column(&acme.owner.list("/api/v1/tickets").await, "external_id"),
        json!(["902", "1", "HELP-7"])
    );
    let tickets = app.exported(&acme.owner).await;
    assert_eq!(column(&tickets[1]["comments"], "visibility"), json!(["public", "internal", "public"]));
    assert_eq!(tickets[2]["comments"], json!([]));
}

#[tokio::test]
async fn one_rows_former_id_does_not_hide_it_behind_another_rows_ticket() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    for ticket in [
        json!({"id": 7, "subject": "A", "via": "web"}),
        json!({"id": 21, "external_id": "7", "subject": "B", "via": "web"}),
    ] {
        assert!(app.import(&acme.owner, ticket.to_string(), &[]).await.succeeded().starts_with("Imported 1"));
    }
}

#[tokio::test]
async fn an_update_replaces_a_long_conversation_and_keeps_one_that_another_export_lacks() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let file = |is_public: bool| {
        let comments: Vec<_> =
            (0..70).map(|n| json!({"body": format!("Reply {n}"), "public": is_public || n < 3})).collect();
        json!({"id": 1, "title": "Long", "comments": comments}).to_string()
    };
    app.import(&acme.owner, file(true), &[]).await.succeeded();
    app.import(&acme.owner, file(false), &["--update"]).await.succeeded();
    app.import(&acme.owner, "id,title,replies\n1,Longer,70\n", &["--update"]).await.succeeded();
    let far = json!({"tickets": [{"external_id": "1", "title": "Long", "comment_offset": u64::MAX, "comments": [{"body": "x"}]}]});
    assert_eq!(acme.owner.post("/api/v1/imports", far).await.is(200)["data"][0]["outcome"], "invalid");
    let ticket = &app.exported(&acme.owner).await[0];
    let expected: Vec<_> =
        (0..70).map(|n| json!([format!("Reply {n}"), if n < 3 { "public" } else { "internal" }])).collect();
    let stored = ticket["comments"]
        .as_array()
        .unwrap()
        .iter()
        .map(|comment| json!([comment["body"], comment["visibility"]]));
    assert_eq!((text(&ticket["title"]), stored.collect::<Vec<_>>()), ("Longer".to_owned(), expected));
}

#[tokio::test]
async fn an_update_does_not_bring_back_an_erased_requester() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let file = "id,title,name,email\n1,Lamp,Ida Berg,ida@example.com\n2,Desk,Tom Roy,\n";
    app.import(&acme.owner, file, &[]).await.succeeded();
    for id in column(&acme.owner.list("/api/v1/tickets").await, "requester_id").as_array().unwrap() {
        acme.owner.post(&format!("/api/v1/users/{}/erase", text(id)), json!({})).await.is(204);
    }
    app.settle_fully().await;
    assert!(
        app.import(&acme.owner, file, &["--update"])
            .await
            .succeeded()
            .contains("2 differ from the file, but")
    );
    for trace in ["ida@example.com", "Roy", "IMPORTNAME"] {
        assert_eq!(app.find_stored_text(trace).await, Vec::<String>::new());
    }
}

#[tokio::test]
async fn a_second_systems_ticket_with_the_same_id_never_reaches_the_first_ones_customer() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    app.import(&acme.owner, "id,subject,email\n1,Refund,ida@example.com\n", &[]).await.succeeded();
    let before = app.exported(&acme.owner).await;
    let toms = |subject| {
        json!({"id": 1, "subject": subject, "email": "tom@example.com", "comments": [{"body": "Your PIN", "public": true}]}).to_string()
    };
    let free_ids: String = (2..=120).map(|id| format!("{}\n", json!({"id": id, "subject": "New"}))).collect();
    for (flags, cause) in [
        (&[][..], "give --id-prefix"),
        (&["--update"], "give --id-prefix"),
        (&["--dry-run"], "Another ticket has this id"),
    ] {
        let errors = app.import(&acme.owner, free_ids.clone() + &toms("Payroll"), flags).await.failed();
        assert!(errors.contains(cause), "{errors}");
    }
    assert!(app.import(&acme.owner, toms("Refund"), &[]).await.succeeded().contains("1 differ"));
    assert_eq!(app.exported(&acme.owner).await, before);
    assert!(
        app.import(&acme.owner, toms("Payroll"), &["--id-prefix", "b-"])
            .await
            .succeeded()
            .starts_with("Imported 1")
    );
}

#[tokio::test]
async fn a_shared_title_or_requester_does_not_make_two_systems_tickets_one() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let first =
        "id,subject,description,email,created\n1,Password,Locked out,ida@example.com,2025-03-01 10:00\n";
    app.import(&acme.owner, first, &[]).await.succeeded();
    for (title, description, email, created_at, comparison) in [
        ("Password", "Forgot it", "tom@example.com", "2026-01-01T10:00:00Z", "other_ticket"),
        ("Gift card", "Is it valid?", "ida@example.com", "2026-01-01T10:00:00Z", "other_ticket"),
        ("Login", "Locked out again", "ida@example.com", "2025-03-01T00:00:00Z", "differs"),
        ("Password", "Locked out", "tom@example.com", "2025-03-01T10:00:00Z", "differs"),
    ] {
        let ticket = json!({
            "external_id": "1", "row_id": "other", "title": title, "description": description,
            "requester_email": email, "created_at": created_at,
        });
        let results = acme.owner.post("/api/v1/imports", json!({"tickets": [ticket]})).await.is(200);
        assert_eq!(results["data"][0]["comparison"], comparison, "{ticket}");
    }
}

#[tokio::test]
async fn an_update_from_an_export_with_fewer_columns_clears_nothing() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let full = "id,subject,description,status,priority,email,group,tags,resolution,created,closed at,custom_fields.seats\n\
        1,Lamp,It is dark,closed,high,ida@example.com,Shop,bulb,Sent one,2026-03-04,2026-03-06,4\n";
    app.import(&acme.owner, full, &[]).await.succeeded();
    let mut expected = app.exported(&acme.owner).await;
    let few = "id,subject,category\n1,Lamp,Lights\n";
    assert!(app.import(&acme.owner, few, &["--update"]).await.succeeded().ends_with("1 updated.\n"));
    expected[0]["category"] = "Lights".into();
    assert_eq!(app.exported(&acme.owner).await, expected);
}

#[tokio::test]
async fn a_repeat_names_the_fields_that_differ_and_a_note_that_is_public() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let batch = |title, visibility| json!({"tickets": [{"external_id": "1", "title": title, "description": "Hi", "comments": [{"body": "Fraud?", "visibility": visibility}]}]});
    acme.owner.post("/api/v1/imports", batch("A", "public")).await.is(200);
    acme.owner.patch("/api/v1/tickets/1", json!({"priority": "high"})).await.is(200);
    let result = acme.owner.post("/api/v1/imports", batch("B", "internal")).await.is(200)["data"][0].take();
    assert_has(
        &result,
        json!({"comparison": "worked_on", "differences": ["title", "priority", "updated_at", "comments"]}),
    );
    assert!(text(&result["warnings"][0]).contains("the customer can read"));
}

#[tokio::test]
async fn an_export_that_lacks_the_sign_of_privacy_publishes_nothing() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let marked = "id,subject,description,status,resolution,confidential\n1,A,*Fraud*?,open,,yes\n2,B,,closed,Banned,yes\n";
    app.import(&acme.owner, marked, &[]).await.succeeded();
    let before = app.exported(&acme.owner).await;
    let unmarked = [
        json!({"id": 1, "subject": "A", "description": "Fraud?", "comments": [{"body": "Yes", "public": true}]}),
        json!({"id": 2, "subject": "B", "status": "closed", "resolution": "Banned"}),
    ];
    let summary = app.import(&acme.owner, json!(unmarked).to_string(), &["--update"]).await.succeeded();
    assert_eq!(summary, "Imported 0 tickets; 2 already there; 0 bad.\n");
    assert_eq!(app.exported(&acme.owner).await, before);

    // With the same file, the person's own mapping decides.
    app.import(&acme.owner, marked, &["--update", "--map", "title=description"]).await.succeeded();
    assert_eq!(app.exported(&acme.owner).await[0]["title"], "*Fraud*?");
}

#[tokio::test]
async fn a_repeat_says_that_the_stored_description_has_turned_out_to_be_private() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let import =
        async |ticket: Value| acme.owner.post("/api/v1/imports", json!({"tickets": [ticket]})).await.is(200);
    import(json!({"external_id": "1", "title": "A", "description": "Fraud?"})).await;
    let note = json!({"body": "Fraud?", "visibility": "internal"});
    let results = import(json!({"external_id": "1", "title": "A", "comments": [note]})).await;
    assert!(text(&results["data"][0]["warnings"][0]).contains("the customer can read"));
}

#[tokio::test]
async fn an_update_keeps_times_that_another_export_lacks_or_rounds() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let exact = "id,subject,status,created,solved at\n1,Lamp,solved,2026-03-04 10:20:30,2026-03-05 12:00\n";
    app.import(&acme.owner, exact, &[]).await.succeeded();
    app.import(&acme.owner, "id,subject,status,created\n1,Lamp,closed,2026-03-04\n", &["--update"])
        .await
        .succeeded();
    let solved = "2026-03-05T12:00:00.000000Z";
    assert_has(
        &app.exported(&acme.owner).await[0],
        json!({"status": "closed", "created_at": "2026-03-04T10:20:30.000000Z", "resolved_at": solved, "closed_at": solved}),
    );
}

#[tokio::test]
async fn a_contact_gets_the_first_name_that_any_row_gives() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    for rows in [
        "1,A,,ida@example.com\n",
        "2,B,,ida@example.com\n3,C,Ida Berg,ida@example.com\n",
        "4,D,Other,ida@example.com\n",
    ] {
        app.import(&acme.owner, format!("id,title,name,email\n{rows}"), &[]).await.succeeded();
    }
    assert_eq!(acme.owner.get("/api/v1/tickets/1").await.is(200)["requester"]["name"], "Ida Berg");
}
