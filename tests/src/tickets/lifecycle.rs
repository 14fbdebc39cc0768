//! Creation, status changes and assignment, mostly through the ticketing API.

use serde_json::json;

use crate::harness::{TestApp, assert_has, text};

#[tokio::test]
async fn numbers_start_at_one_in_each_company_and_are_never_reused() {
    let app = TestApp::start().await;
    let (acme, rival) = (app.create_company("acme").await, app.create_company("rival").await);
    let first = app.anon.create_ticket(&acme, "One").await;
    app.anon.post(&acme.tickets_path(), json!({"title": "No description"})).await.is(400);
    acme.owner.delete(&first.path).await.is(204);
    acme.owner.get(&first.path).await.is(404);
    assert_eq!(
        [
            first.id,
            app.anon.create_ticket(&acme, "Two").await.id,
            app.anon.create_ticket(&rival, "One").await.id
        ],
        [1, 2, 1]
    );
}

#[tokio::test]
async fn a_new_ticket_is_open_and_its_callers_whatever_the_body_says() {
    let app = TestApp::start().await;
    let (acme, rival) = (app.create_company("acme").await, app.create_company("rival").await);
    let (agent, sam) = (app.add_member(&acme, "agent", "agent").await, app.create_account("sam").await);
    let body = json!({
        "title": "T", "description": "D", "status": "closed", "id": 99, "user": agent.id, "company": rival.id,
        "assigned_to": agent.id, "public_id": "550e8400-e29b-41d4-a716-446655440000",
    });
    let ticket = sam.post(&acme.tickets_path(), body.clone()).await.is(201);
    let expected = json!({"id": 1, "status": "open", "user": sam.id, "company": acme.id, "assigned_to": null, "priority": "medium"});
    assert_has(&ticket, expected);
    assert_ne!(ticket["public_id"], body["public_id"]);
    assert_has(
        &acme.owner.post(&acme.tickets_path(), body).await.is(201),
        json!({"status": "open", "assigned_to": agent.id}),
    );
}

#[tokio::test]
async fn text_is_stored_exactly_as_typed() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let body = json!({"title": " <sam@example.net> 🎉 ", "description": "\n\"Quoted\"\t田中\\ \r\n", "category": "=1+1"});
    app.anon.post(&acme.tickets_path(), body.clone()).await.is(201);
    assert_has(&acme.owner.get(&acme.tickets_path()).await.is(200)[0], body);
}

#[tokio::test]
async fn a_public_id_gives_a_read_only_view_of_that_one_ticket() {
    let app = TestApp::start().await;
    let (acme, rival) = (app.create_company("acme").await, app.create_company("rival").await);
    let (mine, other) =
        (app.anon.create_ticket(&acme, "Mine").await, app.anon.create_ticket(&acme, "Other").await);
    let theirs = app.anon.create_ticket(&rival, "Theirs").await;
    let with_secret = |path: &str| format!("{path}?public_id={}", mine.public_id);

    for reader in [&app.anon, &rival.owner] {
        assert_eq!(reader.get(&with_secret(&mine.path)).await.is(200)["title"], "Mine");
        reader.get(&with_secret(&other.path)).await.is(404);
        assert_eq!(reader.get(&with_secret(&rival.tickets_path())).await.is(200), json!([]));
    }
    app.anon.get(&with_secret(&theirs.path)).await.is(404);
    app.anon.get(&format!("{}?public_id=nonsense", mine.path)).await.is(404);
    app.anon.patch(&with_secret(&mine.path), json!({"title": "X"})).await.is(401);
    rival.owner.patch(&with_secret(&mine.path), json!({"title": "X"})).await.is(404);

    for query in ["", "?public_id=", "?public_id=nonsense", "?public_id=550e8400-e29b-41d4-a716-446655440000"]
    {
        assert_eq!(app.anon.get(&format!("{}{query}", acme.tickets_path())).await.is(200), json!([]));
    }
    acme.owner.delete(&mine.path).await.is(204);
    assert_eq!(app.anon.get(&with_secret(&acme.tickets_path())).await.is(200), json!([]));
}

#[tokio::test]
async fn every_move_between_statuses_is_answered_as_the_flow_says() {
    const STATUSES: [&str; 4] = ["open", "in_progress", "resolved", "closed"];
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let sam = app.create_account("sam").await;
    let by_staff = [[200, 200, 200, 200], [200, 200, 200, 200], [200, 200, 200, 200], [400, 400, 400, 200]];
    let by_requester =
        [[200, 403, 403, 200], [403, 200, 403, 200], [200, 403, 200, 200], [400, 400, 400, 200]];
    for (caller, table) in [(&acme.owner, by_staff), (&sam, by_requester)] {
        for (from, row) in STATUSES.iter().zip(table) {
            for (to, expected) in STATUSES.iter().zip(row) {
                let ticket = sam.create_ticket(&acme, "Help").await;
                acme.owner.set_status(&ticket, from).await.is(200);
                assert_eq!(caller.set_status(&ticket, to).await.status, expected, "{from} to {to}");
                assert_eq!(
                    sam.get(&ticket.path).await.is(200)["status"],
                    if expected == 200 { *to } else { *from }
                );
            }
        }
    }
}

#[tokio::test]
async fn a_requester_edits_until_the_ticket_is_closed() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let sam = app.create_account("sam").await;
    let ticket = sam.create_ticket(&acme, "Help").await;
    let edit = json!({"title": "T", "description": "D", "priority": "urgent", "category": "billing"});
    let edited = sam.patch(&ticket.path, edit.clone()).await.is(200);
    assert_has(&edited, edit);
    assert!(text(&edited["updated_at"]) > text(&edited["created_at"]));

    sam.patch(&ticket.path, json!({"status": "closed", "resolution_text": "Mine"})).await.is(403);
    sam.set_status(&ticket, "closed").await.is(200);
    sam.patch(&ticket.path, json!({"title": "Later"})).await.is(400);
}

#[tokio::test]
async fn assignment_obeys_the_same_rules_by_every_route() {
    let app = TestApp::start().await;
    let (acme, rival) = (app.create_company("acme").await, app.create_company("rival").await);
    let (agent, member) =
        (app.add_member(&acme, "agent", "agent").await, app.add_member(&acme, "member", "user").await);
    let away = app.add_member(&acme, "away", "agent").await;
    acme.owner.patch(&away.profile_path(), json!({"is_active": false})).await.is(200);
    let (open, closed) =
        (app.anon.create_ticket(&acme, "Open").await, app.anon.create_ticket(&acme, "Closed").await);
    acme.owner.set_status(&closed, "closed").await.is(200);

    let elsewhere = "The agent does not belong to the same company as the ticket.";
    let not_staff = "The assignee must be an active agent, admin or owner.";
    for (ticket, assignee, detail) in [
        (&open, &rival.owner.id, elsewhere),
        (&open, &json!(12345), elsewhere),
        (&open, &member.id, not_staff),
        (&open, &away.id, not_staff),
        (&closed, &agent.id, "Cannot assign agent to a closed ticket."),
    ] {
        let body = json!({"title": "Changed", "description": "Changed", "assigned_to": assignee});
        let mut routes = vec![
            ("POST", format!("{}assign_agent/", ticket.path)),
            ("PUT", ticket.path.clone()),
            ("PATCH", ticket.path.clone()),
        ];
        routes.extend((ticket.id == open.id).then(|| ("POST", acme.tickets_path())));
        for (method, path) in routes {
            assert_eq!(
                acme.owner.send(method, &path, body.to_string()).await.is(400),
                json!({"detail": detail})
            );
        }
        assert_ne!(acme.owner.get(&ticket.path).await.is(200)["title"], "Changed");
    }

    acme.owner.assign(&open, &agent).await.is(200);
    assert_eq!(
        acme.owner.assign(&open, &agent).await.is(400),
        json!({"detail": "This agent is already assigned to this ticket."})
    );
    assert_eq!(
        acme.owner.patch(&open.path, json!({"assigned_to": null})).await.is(200)["assigned_to"],
        json!(null)
    );
    agent.get(&open.path).await.is(404);
}

#[tokio::test]
async fn sending_a_ticket_back_as_it_was_read_is_never_an_error_nor_a_change() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let (agent, sam) = (app.add_member(&acme, "agent", "agent").await, app.create_account("sam").await);
    let ticket = sam.create_ticket(&acme, "Help").await;
    acme.owner.assign(&ticket, &agent).await.is(200);
    for status in ["in_progress", "closed"] {
        let as_read = agent.set_status(&ticket, status).await.is(200);
        for caller in [&sam, &agent, &acme.owner] {
            assert_eq!(caller.put(&ticket.path, as_read.clone()).await.is(200), as_read);
        }
    }
}

#[tokio::test]
async fn whoever_stops_being_staff_drops_off_unclosed_tickets_only() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    for (name, method, body) in [
        ("demoted", "PATCH", r#"{"role": "user"}"#),
        ("removed", "PATCH", r#"{"company": null}"#),
        ("deleted", "DELETE", ""),
    ] {
        let agent = app.add_member(&acme, name, "agent").await;
        let mut tickets = Vec::new();
        for status in ["open", "in_progress", "resolved", "closed"] {
            let ticket = app.anon.create_ticket(&acme, status).await;
            acme.owner.patch(&ticket.path, json!({"assigned_to": agent.id, "status": status})).await.is(200);
            tickets.push(ticket);
        }
        assert!(acme.owner.send(method, &agent.profile_path(), body).await.status < 300);
        app.settle().await;
        for (ticket, expected) in
            tickets.iter().zip([json!(null), json!(null), json!(null), agent.id.clone()])
        {
            assert_eq!(acme.owner.get(&ticket.path).await.is(200)["assigned_to"], expected, "{name}");
        }
    }
}

#[tokio::test]
async fn a_late_or_repeated_event_does_not_unassign_someone_who_is_staff_again() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let agent = app.add_member(&acme, "agent", "agent").await;
    acme.owner.assign_role(&agent, "user").await.is(200);
    acme.owner.assign_role(&agent, "agent").await.is(200);
    let ticket = app.anon.create_ticket(&acme, "Help").await;
    acme.owner.assign(&ticket, &agent).await.is(200);

    app.settle_fully().await;
    app.replay(app.stream_records().await).await;
    assert_eq!(acme.owner.get(&ticket.path).await.is(200)["assigned_to"], agent.id);
    assert_eq!(
        app.items_of_type("job").await.iter().filter(|job| job.to_string().contains("release_work")).count(),
        1
    );
}
