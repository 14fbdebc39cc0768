use futures::future::join_all;
use serde_json::json;

use crate::harness::{Client, TestApp, TestCompany, assert_has, column, keys, text};

const PERMISSION: &str = "department.tickets.collaborators";

async fn company_with_two_agents(app: &TestApp) -> (TestCompany, Client, Client) {
    let acme = app.create_company("acme").await;
    let (sam, kim) =
        (app.add_member(&acme, "sam", "agent").await, app.add_member(&acme, "kim", "agent").await);
    (acme, sam, kim)
}

#[tokio::test]
async fn adding_one_stores_the_row_writes_the_audit_entry_notifies_them_and_reaches_both_channels() {
    let app = TestApp::start_with(|options| options.background = true).await;
    let acme = app.create_company("acme").await;
    let (owner, sam) = (&acme.owner, app.add_member(&acme, "sam", "agent").await);
    let billing = owner.create_department("Billing", &[(&sam, "member")]).await;
    let ticket = app.anon.create_ticket_with(&acme, json!({"department_id": billing})).await;
    app.settle().await;
    let channels = [format!("department.{billing}.tickets"), format!("ticket.{}", ticket.uuid)];
    let (mut watching, mut own) = (
        owner.subscribe(&[&channels[0], &channels[1]]).await,
        sam.subscribe(&[&format!("user.{}", sam.uuid)]).await,
    );

    let row = owner.add_collaborator(&ticket, &sam).await.is(201);
    assert_eq!(keys(&row), ["added_by_user_id", "created_at", "id", "ticket_id", "updated_at", "user_id"]);
    assert_has(&row, json!({"ticket_id": ticket.uuid, "user_id": sam.uuid, "added_by_user_id": owner.uuid}));
    let mut received = [watching.next().await, watching.next().await];
    received.sort_by_key(|message| text(&message["channel"]));
    for (message, channel) in received.iter().zip(&channels) {
        assert_has(
            message,
            json!({"channel": channel, "event": "ticket.collaborator_added", "data": {"ticket_id": ticket.uuid, "user_id": sam.uuid}}),
        );
    }
    let pushed = own.next().await;
    let notification = json!({"id": pushed["data"]["notification_id"], "type": "ticket.collaborator_added", "ticket_id": ticket.uuid, "actor_id": owner.uuid, "read_at": null});
    assert_has(&sam.list("/api/v1/notifications").await[0], notification);
    assert_has(
        &owner.list("/api/v1/audit").await[0],
        json!({"type": "ticket.collaborator_added", "actor_id": owner.uuid, "subject_id": sam.uuid}),
    );
    assert_eq!(
        (
            owner.list(&ticket.subpath("collaborators")).await,
            &owner.get(&ticket.v1_path).await.is(200)["collaborators"]
        ),
        (json!([row]), &json!([row]))
    );
}

#[tokio::test]
async fn only_active_staff_of_the_department_with_no_other_part_are_eligible() {
    let app = TestApp::start().await;
    let (acme, rival) = (app.create_company("acme").await, app.create_company("rival").await);
    let owner = &acme.owner;
    let [assignee, requester, away, outside, sam] = <[_; 5]>::try_from(
        join_all(
            ["assignee", "requester", "away", "outside", "sam"]
                .map(|name| app.add_member(&acme, name, "agent")),
        )
        .await,
    )
    .ok()
    .unwrap();
    let billing = owner
        .create_department(
            "Billing",
            &[(&assignee, "member"), (&requester, "member"), (&away, "member"), (&sam, "member")],
        )
        .await;
    let ticket = requester.create_ticket_with(&acme, json!({"department_id": billing})).await;
    owner.assign(&ticket, &assignee).await.is(200);
    owner.patch(&away.user_path(), json!({"is_active": false})).await.is(200);

    for person in
        [&assignee, &requester, &away, &outside, &rival.owner, &app.add_member(&acme, "user", "user").await]
    {
        assert_eq!(
            keys(&owner.add_collaborator(&ticket, person).await.is(422)["errors"]),
            ["user_id"],
            "{}",
            person.email
        );
    }
    let twice =
        join_all([owner.add_collaborator(&ticket, &sam), owner.add_collaborator(&ticket, &sam)]).await;
    assert_eq!(twice[0].status + twice[1].status, 201 + 409);
    assert_eq!(
        column(&sam.list(&format!("/api/v1/departments/{billing}/collaborator-users?search=A")).await, "id")
            .as_array()
            .unwrap()
            .len(),
        3
    );
    assert_eq!(
        column(
            &sam.list(&format!("/api/v1/departments/{billing}/collaborator-users?search=SAM@")).await,
            "id"
        ),
        json!([sam.uuid])
    );
}

#[tokio::test]
async fn each_role_on_a_ticket_has_its_permissions() {
    let app = TestApp::start().await;
    let (acme, sam, kim) = company_with_two_agents(&app).await;
    let owner = &acme.owner;
    let billing = owner.create_department("Billing", &[(&kim, "member")]).await;
    let only = |name: &str| json!({"permissions": [format!("{PERMISSION}.{name}")]});
    // Whether sam may search the department, add kim, add himself, and then list the collaborators.
    for (membership, expected) in [
        (json!({"role": "head", "permissions": []}), [200, 201, 201, 200]),
        (json!({"role": "member"}), [200, 403, 201, 200]),
        (json!({"permissions": []}), [403, 403, 403, 403]),
        (only("view"), [200, 403, 403, 200]),
        (only("manage"), [200, 201, 201, 200]),
    ] {
        owner
            .put(&format!("/api/v1/departments/{billing}/members/{}", sam.uuid), membership.clone())
            .await
            .is(200);
        let ticket = app.anon.create_ticket_with(&acme, json!({"department_id": billing})).await;
        let search = sam.get(&format!("/api/v1/departments/{billing}/collaborator-users")).await;
        assert_eq!(
            [
                search.status,
                sam.add_collaborator(&ticket, &kim).await.status,
                sam.add_collaborator(&ticket, &sam).await.status,
                sam.get(&ticket.subpath("collaborators")).await.status
            ],
            expected,
            "{membership}"
        );
    }
}

#[tokio::test]
async fn a_collaborator_works_on_the_ticket_may_leave_and_ends_by_becoming_its_assignee() {
    let app = TestApp::start().await;
    let (acme, sam, kim) = company_with_two_agents(&app).await;
    let owner = &acme.owner;
    let ticket = app.anon.create_ticket(&acme, "Help").await;
    app.anon.create_ticket(&acme, "Other").await;
    owner.put(&ticket.subpath("collaborators"), json!({"user_ids": [sam.uuid, kim.id]})).await.is(200);
    sam.note(&ticket, "Looking").await;
    assert_eq!(column(&sam.list("/api/v1/tickets/my-collaborations").await, "number"), json!([1]));
    assert_eq!(
        [sam.find_tickets("").await, owner.find_tickets(&format!("collaborator={}", kim.uuid)).await],
        [json!([1]), json!([1])]
    );
    let by_secret = format!("/api/v1/tickets/{}", ticket.public_id);
    for path in [by_secret.clone(), format!("{by_secret}/events")] {
        assert!(!app.anon.get(&path).await.text().contains(&kim.uuid));
    }

    sam.remove_collaborator(&ticket, &kim).await.is(403);
    sam.remove_collaborator(&ticket, &sam).await.is(204);
    sam.get(&ticket.v1_path).await.is(404);
    owner.remove_collaborator(&ticket, &sam).await.is(404);

    owner.assign(&ticket, &kim).await.is(200);
    let detail = kim.get(&ticket.v1_path).await.is(200);
    assert_eq!(
        (&detail["collaborators"], column(&detail["collaborator_activity"], "action")),
        (&json!([]), json!(["added", "added", "removed", "removed"]))
    );
    assert_eq!(kim.list("/api/v1/tickets/my-collaborations").await, json!([]));
}

#[tokio::test]
async fn a_sync_replaces_twenty_at_once_or_changes_nothing() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let (owner, ticket, mut agents) = (&acme.owner, app.anon.create_ticket(&acme, "Help").await, Vec::new());
    for n in 0..40 {
        agents.push(
            owner
                .post("/api/v1/users", json!({"email": format!("a{n}@example.com"), "role": "agent"}))
                .await
                .is(201)["id"]
                .clone(),
        );
    }
    let path = ticket.subpath("collaborators");
    let first = owner.put(&path, json!({"user_ids": agents[..20]})).await.is(200)["data"].clone();
    assert!(
        owner.post(&path, json!({"user_id": agents[20]})).await.is(422)["detail"]
            .to_string()
            .contains("at most 20")
    );
    for refused in [json!(agents[..21]), json!([agents[30], 7])] {
        owner.put(&path, json!({"user_ids": refused})).await.is(422);
    }
    assert_eq!(
        owner.put(&path, json!({"user_ids": [agents[0], agents[0]]})).await.is(200)["data"],
        json!([first[0]])
    );
    owner.put(&path, json!({"user_ids": agents[..20]})).await.is(200);
    owner.put(&path, json!({"user_ids": agents[20..]})).await.is(200);
    assert_eq!(column(&owner.list(&format!("{path}?limit=7")).await, "user_id"), json!(agents[20..]));
    owner.delete(&ticket.v1_path).await.is(204);
    assert!(!app.items().await.keys().any(|(pk, _)| pk.contains("COLLABORATOR")));
}

#[tokio::test]
async fn an_assignee_from_outside_the_department_can_search_it() {
    let app = TestApp::start().await;
    let (acme, sam, kim) = company_with_two_agents(&app).await;
    let owner = &acme.owner;
    let billing = owner.create_department("Billing", &[(&kim, "member")]).await;
    let search = format!("/api/v1/departments/{billing}/collaborator-users");
    owner.assign(&app.anon.create_ticket(&acme, "Elsewhere").await, &sam).await.is(200);
    sam.get(&search).await.is(403);
    owner
        .assign(&app.anon.create_ticket_with(&acme, json!({"department_id": billing})).await, &sam)
        .await
        .is(200);
    assert_eq!(column(&sam.list(&search).await, "id"), json!([kim.uuid]));

    for _ in 0..120 {
        owner.create_ticket_with(&acme, json!({"department_id": billing, "assignee_id": sam.uuid})).await;
    }
    let cost = app.proxy.cost_of(sam.list(&search)).await;
    assert!(cost.items_read < 120, "it reads one page of his tickets: {cost:?}");
}

#[tokio::test]
async fn a_collaborator_who_is_assigned_the_ticket_is_notified_once() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let (ticket, sam) =
        (app.anon.create_ticket(&acme, "Help").await, app.add_member(&acme, "sam", "agent").await);
    acme.owner.add_collaborator(&ticket, &sam).await.is(201);
    app.settle().await;
    assert_eq!(sam.take_notifications().await, ["ticket.collaborator_added"]);
    acme.owner.assign(&ticket, &sam).await.is(200);
    app.settle().await;
    assert_eq!(sam.take_notifications().await, ["ticket.assigned"]);
}

#[tokio::test]
async fn a_member_without_view_reads_the_collaborators_nowhere_until_they_have_a_part() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let (kim, helper) =
        (app.add_member(&acme, "kim", "agent").await, app.add_member(&acme, "helper", "agent").await);
    let department = acme.owner.create_department("Billing", &[(&helper, "member")]).await;
    let membership = json!({"permissions": ["department.tickets.collaborators.add_self"]});
    acme.owner
        .put(&format!("/api/v1/departments/{department}/members/{}", kim.uuid), membership)
        .await
        .is(200);
    let ticket = app.anon.create_ticket_with(&acme, json!({"department_id": department})).await;
    acme.owner.add_collaborator(&ticket, &helper).await.is(201);

    kim.get(&ticket.subpath("collaborators")).await.is(403);
    let edited = kim.patch(&ticket.v1_path, json!({"priority": "high"})).await.is(200);
    for read in [edited, kim.get(&ticket.v1_path).await.is(200), kim.list(&ticket.subpath("events")).await] {
        assert!(!read.to_string().contains(&helper.uuid), "{read}");
    }
    assert_eq!(kim.find_tickets(&format!("collaborator={}", helper.uuid)).await, json!([]));
    let page = app.signed_in_browser(&kim).await.get("/app/tickets/1").await.is(200);
    assert!(!page.text("main").contains("added helper") && page.text("main").contains("You may not see"));
    kim.reply(&ticket, "Hello").await;
    app.settle().await;
    assert!(helper.take_notifications().await.contains(&"ticket.replied".to_owned()));

    kim.add_collaborator(&ticket, &kim).await.is(201);
    assert_eq!(
        column(&kim.list(&ticket.subpath("collaborators")).await, "user_id"),
        json!([helper.uuid, kim.uuid])
    );
}
