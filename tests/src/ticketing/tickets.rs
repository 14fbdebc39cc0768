use serde_json::json;

use crate::harness::{Desk, assert_has, text};

#[tokio::test]
async fn numbers_start_at_one_in_each_company_and_are_never_reused() {
    let desk = Desk::start().await;
    let (acme, rival) = (desk.team("acme").await, desk.team("rival").await);
    let first = desk.anon.file(&acme, "One").await;
    desk.anon.post(&acme.tickets(), json!({"title": "No description"})).await.is(400);
    acme.owner.delete(&first.path).await.is(204);
    acme.owner.get(&first.path).await.is(404);
    assert_eq!(
        [first.id, desk.anon.file(&acme, "Two").await.id, desk.anon.file(&rival, "One").await.id],
        [1, 2, 1]
    );
}

#[tokio::test]
async fn a_new_ticket_is_open_and_its_callers_whatever_the_body_says() {
    let desk = Desk::start().await;
    let (acme, rival) = (desk.team("acme").await, desk.team("rival").await);
    let (agent, sam) = (desk.hire(&acme, "agent", "agent").await, desk.account("sam").await);
    let body = json!({
        "title": "T", "description": "D", "status": "closed", "id": 99, "user": agent.id, "company": rival.id,
        "assigned_to": agent.id, "public_id": "550e8400-e29b-41d4-a716-446655440000",
    });
    let ticket = sam.post(&acme.tickets(), body.clone()).await.is(201);
    let expected = json!({"id": 1, "status": "open", "user": sam.id, "company": acme.id, "assigned_to": null, "priority": "medium"});
    assert_has(&ticket, expected);
    assert_ne!(ticket["public_id"], body["public_id"]);
    assert_has(
        &acme.owner.post(&acme.tickets(), body).await.is(201),
        json!({"status": "open", "assigned_to": agent.id}),
    );
}

#[tokio::test]
async fn text_is_stored_exactly_as_typed() {
    let desk = Desk::start().await;
    let acme = desk.team("acme").await;
    let body = json!({"title": " <sam@example.net> 🎉 ", "description": "\n\"Quoted\"\t田中\\ \r\n", "category": "=1+1"});
    desk.anon.post(&acme.tickets(), body.clone()).await.is(201);
    assert_has(&acme.owner.get(&acme.tickets()).await.is(200)[0], body);
}

#[tokio::test]
async fn a_public_id_gives_a_read_only_view_of_that_one_ticket() {
    let desk = Desk::start().await;
    let (acme, rival) = (desk.team("acme").await, desk.team("rival").await);
    let (mine, other) = (desk.anon.file(&acme, "Mine").await, desk.anon.file(&acme, "Other").await);
    let theirs = desk.anon.file(&rival, "Theirs").await;
    let with_secret = |path: &str| format!("{path}?public_id={}", mine.public_id);

    for reader in [&desk.anon, &rival.owner] {
        assert_eq!(reader.get(&with_secret(&mine.path)).await.is(200)["title"], "Mine");
        reader.get(&with_secret(&other.path)).await.is(404);
        assert_eq!(reader.get(&with_secret(&rival.tickets())).await.is(200), json!([]));
    }
    desk.anon.get(&with_secret(&theirs.path)).await.is(404);
    desk.anon.get(&format!("{}?public_id=nonsense", mine.path)).await.is(404);
    desk.anon.patch(&with_secret(&mine.path), json!({"title": "X"})).await.is(401);
    rival.owner.patch(&with_secret(&mine.path), json!({"title": "X"})).await.is(404);

    for query in ["", "?public_id=", "?public_id=nonsense", "?public_id=550e8400-e29b-41d4-a716-446655440000"]
    {
        assert_eq!(desk.anon.get(&format!("{}{query}", acme.tickets())).await.is(200), json!([]));
    }
    acme.owner.delete(&mine.path).await.is(204);
    assert_eq!(desk.anon.get(&with_secret(&acme.tickets())).await.is(200), json!([]));
}

#[tokio::test]
async fn every_move_between_statuses_is_answered_as_the_flow_says() {
    const STATUSES: [&str; 4] = ["open", "in_progress", "resolved", "closed"];
    let desk = Desk::start().await;
    let acme = desk.team("acme").await;
    let sam = desk.account("sam").await;
    let by_staff = [[200, 200, 200, 200], [200, 200, 200, 200], [200, 200, 200, 200], [400, 400, 400, 200]];
    let by_requester =
        [[200, 403, 403, 200], [403, 200, 403, 200], [200, 403, 200, 200], [400, 400, 400, 200]];
    for (mover, table) in [(&acme.owner, by_staff), (&sam, by_requester)] {
        for (from, row) in STATUSES.iter().zip(table) {
            for (to, expected) in STATUSES.iter().zip(row) {
                let ticket = sam.file(&acme, "Help").await;
                acme.owner.set_status(&ticket, from).await.is(200);
                assert_eq!(mover.set_status(&ticket, to).await.status, expected, "{from} to {to}");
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
    let desk = Desk::start().await;
    let acme = desk.team("acme").await;
    let sam = desk.account("sam").await;
    let ticket = sam.file(&acme, "Help").await;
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
    let desk = Desk::start().await;
    let (acme, rival) = (desk.team("acme").await, desk.team("rival").await);
    let (agent, member) =
        (desk.hire(&acme, "agent", "agent").await, desk.hire(&acme, "member", "user").await);
    let away = desk.hire(&acme, "away", "agent").await;
    acme.owner.patch(&away.profile(), json!({"is_active": false})).await.is(200);
    let (open, closed) = (desk.anon.file(&acme, "Open").await, desk.anon.file(&acme, "Closed").await);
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
        routes.extend((ticket.id == open.id).then(|| ("POST", acme.tickets())));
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
    let desk = Desk::start().await;
    let acme = desk.team("acme").await;
    let (agent, sam) = (desk.hire(&acme, "agent", "agent").await, desk.account("sam").await);
    let ticket = sam.file(&acme, "Help").await;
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
    let desk = Desk::start().await;
    let acme = desk.team("acme").await;
    for (name, method, body) in [
        ("demoted", "PATCH", r#"{"role": "user"}"#),
        ("removed", "PATCH", r#"{"company": null}"#),
        ("deleted", "DELETE", ""),
    ] {
        let agent = desk.hire(&acme, name, "agent").await;
        let mut tickets = Vec::new();
        for status in ["open", "in_progress", "resolved", "closed"] {
            let ticket = desk.anon.file(&acme, status).await;
            acme.owner.patch(&ticket.path, json!({"assigned_to": agent.id, "status": status})).await.is(200);
            tickets.push(ticket);
        }
        assert!(acme.owner.send(method, &agent.profile(), body).await.status < 300);
        desk.settle().await;
        for (ticket, expected) in
            tickets.iter().zip([json!(null), json!(null), json!(null), agent.id.clone()])
        {
            assert_eq!(acme.owner.get(&ticket.path).await.is(200)["assigned_to"], expected, "{name}");
        }
    }
}

#[tokio::test]
async fn a_late_or_repeated_event_does_not_unassign_someone_who_is_staff_again() {
    let desk = Desk::start().await;
    let acme = desk.team("acme").await;
    let agent = desk.hire(&acme, "agent", "agent").await;
    acme.owner.give_role(&agent, "user").await.is(200);
    acme.owner.give_role(&agent, "agent").await.is(200);
    let ticket = desk.anon.file(&acme, "Help").await;
    acme.owner.assign(&ticket, &agent).await.is(200);

    desk.settle_fully().await;
    desk.replay(desk.stream_records().await).await;
    assert_eq!(acme.owner.get(&ticket.path).await.is(200)["assigned_to"], agent.id);
    assert_eq!(
        desk.items_of_type("job").await.iter().filter(|job| job.to_string().contains("release_work")).count(),
        1
    );
}
