//! Creating, reading and changing a ticket through the v1 API.

use serde_json::json;

use crate::harness::{TestApp, assert_has, column, keys, text};

#[tokio::test]
async fn a_ticket_is_created_discussed_given_files_and_fields_found_and_closed_through_v1_alone() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let (owner, agent, sam) =
        (&acme.owner, app.add_member(&acme, "agent", "agent").await, app.create_account("sam").await);
    owner.post("/api/v1/issue-types", json!({"key": "BILLING", "label": "Billing"})).await.is(201);
    owner
        .post(
            "/api/v1/field-definitions",
            json!({"key": "order", "label": "Order", "datatype": "number", "is_indexed": true}),
        )
        .await
        .is(201);

    let fields = json!({"title": "Charged twice", "issue_type": "BILLING", "custom_fields": {"order": 42}, "tags": ["card"]});
    let ticket = sam.create_ticket_with(&acme, fields.clone()).await;
    owner.patch(&ticket.v1_path, json!({"current_assignee_id": agent.uuid})).await.is(200);
    let reply = sam.reply(&ticket, "Here is my statement").await;
    app.attach(&sam, &ticket, "statement.pdf", Some(&reply)).await;
    agent.note(&ticket, "A duplicate").await;
    app.settle().await;
    assert_eq!(
        agent.find_tickets("q=statement+duplicate&field.order=42&tag=card&issue_type=BILLING").await,
        json!([1])
    );

    let closed = agent
        .patch(&ticket.v1_path, json!({"status": "closed", "resolution_text": "Refunded"}))
        .await
        .is(200);
    assert_has(&closed, fields);
    assert_has(
        &closed,
        json!({"number": 1, "company_id": acme.uuid, "requester_id": sam.uuid, "channel": "api", "closed_at": closed["updated_at"]}),
    );
    assert_has(
        &closed["resolution"],
        json!({"resolution_text": "Refunded", "resolved_by_user_id": agent.uuid}),
    );
    let own_view = sam.get(&ticket.v1_path).await.is(200);
    assert_eq!(sam.patch(&ticket.v1_path, own_view.clone()).await.is(200), own_view);

    let timeline = sam.list(&ticket.subpath("events?limit=2")).await;
    assert_eq!(
        column(&timeline, "type"),
        json!([
            "ticket.created",
            "ticket.assigned",
            "ticket.replied",
            "attachment.added",
            "ticket.status_changed"
        ])
    );
    assert_has(
        &timeline[1],
        json!({"actor_id": owner.uuid, "changes": [{"field": "current_assignee_id", "from": null, "to": agent.uuid}]}),
    );
}

#[tokio::test]
async fn a_path_names_a_ticket_by_uuid_number_or_public_id_and_rights_are_checked_alike() {
    let app = TestApp::start().await;
    let (acme, rival) = (app.create_company("acme").await, app.create_company("rival").await);
    let ticket = app.anon.create_ticket(&acme, "Ours").await;
    app.anon.create_ticket(&rival, "Theirs").await;
    let at = |name: &str| format!("/api/v1/tickets/{name}");
    for (name, by_rival, by_anon) in
        [(&*ticket.uuid, 404, 401), ("1", 200, 401), (&ticket.public_id, 404, 200)]
    {
        assert_eq!(acme.owner.get(&at(name)).await.is(200)["title"], "Ours");
        assert_ne!(rival.owner.get(&at(name)).await.is(by_rival)["title"], "Ours");
        app.anon.get(&at(name)).await.is(by_anon);
    }
    let mut lookalike = ticket.uuid.clone();
    lookalike.replace_range(22..23, if &ticket.uuid[22..23] == "0" { "1" } else { "0" });
    acme.owner.get(&at(&lookalike)).await.is(404);

    let renewed = text(&acme.owner.post(&ticket.subpath("public-id"), json!({})).await.is(200)["public_id"]);
    app.anon.get(&at(&ticket.public_id)).await.is(404);
    assert!(!app.anon.get(&at(&format!("{renewed}/events"))).await.text().contains(&ticket.public_id));
    app.anon.post(&at(&format!("{renewed}/comments")), json!({"body": "Read-only"})).await.is(401);
}

#[tokio::test]
async fn a_stale_if_match_is_412_and_changes_nothing() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let (owner, ticket) = (&acme.owner, app.anon.create_ticket(&acme, "Help").await);
    let first = owner.with_header("if-match", owner.get(&ticket.v1_path).await.header("etag"));
    let edited = first.patch(&ticket.v1_path, json!({"title": "One"})).await;
    assert_eq!(edited.header("etag"), owner.get(&ticket.v1_path).await.header("etag"));

    assert_eq!(first.patch(&ticket.v1_path, json!({"title": "Two"})).await.is(412)["code"], "outdated");
    first.delete(&ticket.v1_path).await.is(412);
    owner.with_header("if-match", "nonsense").patch(&ticket.v1_path, json!({"title": "Two"})).await.is(412);
    for tag in [&*format!("\"99\", W/{}", edited.header("etag")), "*"] {
        assert_eq!(
            owner
                .with_header("if-match", tag)
                .patch(&ticket.v1_path, json!({"priority": "low"}))
                .await
                .is(200)["title"],
            "One"
        );
    }
}

#[tokio::test]
async fn bad_fields_are_all_named_with_their_limits() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let tags = |count: usize| (0..count).map(|n| n.to_string()).collect::<Vec<_>>();
    let bad = json!({"title": "", "tags": tags(51), "issue_type": "NONE", "custom_fields": {"nope": 1}, "requester_email": "x"});
    let errors = acme.owner.try_create_ticket(&acme, bad).await.is(422)["errors"].clone();
    assert_eq!(keys(&errors), ["custom_fields.nope", "issue_type", "requester_email", "tags", "title"]);
    assert!(text(&errors["tags"][0]).contains("50"));
    assert_eq!(
        keys(
            &app.anon.post("/api/v1/tickets", json!({"title": "T", "description": "D"})).await.is(422)["errors"]
        ),
        ["company"]
    );

    let ticket = acme.owner.create_ticket_with(&acme, json!({"tags": tags(50), "external_id": "ZD-1"})).await;
    assert_eq!(
        acme.owner.patch(&ticket.v1_path, json!({"tags": [" VIP", "vip", "a"]})).await.is(200)["tags"],
        json!(["VIP", "a"])
    );
    assert_eq!(
        keys(&acme.owner.patch(&ticket.v1_path, json!({"current_assignee_id": 7})).await.is(422)["errors"]),
        ["current_assignee_id"]
    );
    assert_eq!(
        acme.owner.try_create_ticket(&acme, json!({"external_id": "ZD-1"})).await.is(409)["code"],
        "already_taken"
    );
}

#[tokio::test]
async fn ineligible_people_and_a_bad_limit_are_named_along_with_other_errors() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let (owner, outsider, ticket) =
        (&acme.owner, app.create_account("sam").await, app.anon.create_ticket(&acme, "Help").await);
    let body = json!({"title": "", "description": "x", "current_assignee_id": outsider.uuid, "requester_id": outsider.uuid, "resolution_text": "Early"});
    for (answer, fields) in [
        (
            owner.patch(&ticket.v1_path, body.clone()).await,
            &["current_assignee_id", "requester_id", "resolution_text", "title"][..],
        ),
        (owner.post("/api/v1/tickets", body).await, &["current_assignee_id", "title"]),
        (owner.get("/api/v1/tickets?status=bad&limit=0").await, &["limit", "status"]),
        (owner.get("/api/v1/tickets?status=bad&q=!").await, &["status"]),
        (owner.get("/api/v1/audit?since=bad&limit=0").await, &["limit", "since"]),
        (owner.get("/api/v1/users?role=bad&limit=0").await, &["limit", "role"]),
    ] {
        assert_eq!(keys(&answer.is(422)["errors"]), fields);
    }
}

#[tokio::test]
async fn the_history_of_assignments_starts_at_creation_and_ends_with_a_leaver() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let (owner, agent) = (&acme.owner, app.add_member(&acme, "agent", "agent").await);
    let ticket = owner.create_ticket_with(&acme, json!({"current_assignee_id": owner.uuid})).await;
    owner
        .patch(&ticket.v1_path, json!({"current_assignee_id": agent.id, "status": "in_progress"}))
        .await
        .is(200);
    owner.patch(&ticket.v1_path, json!({"priority": "low"})).await.is(200);
    owner.delete(&agent.user_path()).await.is(204);
    app.settle().await;
    let history = owner.list(&ticket.subpath("assignments")).await;
    assert_eq!(column(&history, "assignee_id"), json!([owner.uuid, agent.uuid, null]));
    assert_eq!(column(&history, "assigned_by_user_id"), json!([owner.uuid, owner.uuid, null]));
}

#[tokio::test]
async fn requests_stay_within_their_round_trips() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let (owner, sam) = (app.anon.sign_in_v1(&acme.owner.email).await, app.create_account("sam").await);
    let ticket = sam.create_ticket(&acme, "Help").await;
    app.anon.create_contact(&acme, "kim").await;
    let new = |more: &str| format!(r#"{{"title": "T", "description": "D" {more}}}"#);
    let (keyed, at) =
        (owner.with_header("idempotency-key", "1"), |name: &str| format!("/api/v1/tickets{name}"));
    for (caller, method, path, body, budget) in [
        // Staff need another round trip for the requester, whose id is known only from the ticket.
        (&owner, "GET", ticket.v1_path.clone(), String::new(), 2),
        (&sam, "GET", ticket.v1_path.clone(), String::new(), 1),
        (&owner, "GET", at("/1"), String::new(), 2),
        (&app.anon, "GET", at(&format!("/{}", ticket.public_id)), String::new(), 2),
        (&owner, "GET", at("?status=open&assignee=none"), String::new(), 4),
        (&owner, "GET", at(&format!("?company=acme&requester={}", sam.uuid)), String::new(), 4),
        (&sam, "GET", at(""), String::new(), 3),
        (&keyed, "POST", at(""), new(r#", "requester_email": "kim@example.com""#), 3),
        (&sam, "POST", at(""), new(r#", "company": "acme""#), 3),
        (&owner, "PATCH", at("/1"), format!(r#"{{"current_assignee_id": {}}}"#, owner.id), 2),
        (&keyed, "POST", at("/1/comments"), r#"{"body": "B"}"#.to_owned(), 2),
    ] {
        let (reply, cost) = app.proxy.measure(caller.send(method, &path, body)).await;
        assert!(reply.status < 300 && cost.round_trips == budget, "{cost:?} {reply:?}");
    }
}

#[tokio::test]
async fn staff_on_a_ticket_read_who_created_it_and_nobody_else_does() {
    let app = TestApp::start().await;
    let (acme, rival) = (app.create_company("acme").await, app.create_company("rival").await);
    let (agent, sam) =
        (app.add_member(&acme, "agent", "agent").await, app.add_member(&rival, "sam", "agent").await);
    let ticket = sam.create_ticket(&acme, "Help").await;
    sam.patch("/api/v1/me", json!({"name": "Sam Lee"})).await.is(200);
    let assigned =
        acme.owner.patch(&ticket.v1_path, json!({"current_assignee_id": agent.uuid})).await.is(200);
    let (read, listed) = (agent.get(&ticket.v1_path).await.is(200), agent.list("/api/v1/tickets").await);
    for shown in [&assigned, &read, &listed[0]] {
        assert_eq!(shown["requester"], json!({"id": sam.uuid, "name": "Sam Lee", "email": sam.email}));
    }
    assert!(
        app.signed_in_browser(&agent)
            .await
            .get("/app/tickets/1")
            .await
            .text("#customer")
            .contains(&sam.email)
    );
    agent.patch(&ticket.v1_path, read).await.is(200);

    let linked = app.anon.get(&format!("/api/v1/tickets/{}", ticket.public_id)).await.is(200);
    for shown in [linked, sam.get(&ticket.v1_path).await.is(200)] {
        assert_has(&shown, json!({"requester": null}));
    }
    let for_contact =
        agent.try_create_ticket(&acme, json!({"requester_email": "kim@example.com"})).await.is(201);
    assert_has(&for_contact["requester"], json!({"name": "", "email": "kim@example.com"}));
}
