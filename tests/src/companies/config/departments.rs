use serde_json::json;

use crate::harness::{TestApp, assert_has, column};

#[tokio::test]
async fn members_see_their_departments_tickets_from_and_until_the_next_request() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let (owner, sam) = (&acme.owner, app.add_member(&acme, "sam", "agent").await);
    let (billing, sales) = (
        owner.create_department("Billing", &[(&sam, "member")]).await,
        owner.create_department("Sales", &[]).await,
    );
    owner.post("/api/v1/departments", json!({"name": " billing"})).await.is(409);
    owner.patch("/api/v1/companies/acme", json!({"default_department_id": billing})).await.is(200);
    app.anon.post(&acme.tickets_path(), json!({"title": "By default", "description": "D"})).await.is(201);
    let other = owner.create_ticket_with(&acme, json!({"department_id": sales})).await;

    assert_eq!(column(&sam.get(&acme.tickets_path()).await.is(200), "id"), json!([1]));
    assert_eq!(
        [
            sam.find_tickets(&format!("department={sales}")).await,
            owner.find_tickets(&format!("department={sales}&status=open")).await
        ],
        [json!([]), json!([2])]
    );
    owner.patch(&other.v1_path, json!({"department_id": billing})).await.is(200);
    sam.note(&other, "As staff").await;
    owner.delete(&format!("/api/v1/departments/{billing}/members/{}", sam.uuid)).await.is(204);
    sam.get(&other.v1_path).await.is(404);
}

#[tokio::test]
async fn only_the_companys_own_staff_and_departments_can_be_used() {
    let app = TestApp::start().await;
    let (acme, rival) = (app.create_company("acme").await, app.create_company("rival").await);
    let (owner, user) = (&acme.owner, app.add_member(&acme, "user", "user").await);
    let (ours, theirs) =
        (owner.create_department("Ours", &[]).await, rival.owner.create_department("Theirs", &[]).await);
    for (person, body, status) in [
        (&user, json!({}), 422),
        (&rival.owner, json!({}), 404),
        (owner, json!({"permissions": ["all"]}), 422),
    ] {
        owner.put(&format!("/api/v1/departments/{ours}/members/{}", person.uuid), body).await.is(status);
    }
    owner.try_create_ticket(&acme, json!({"department_id": theirs})).await.is(422);
    owner.patch("/api/v1/companies/acme", json!({"default_department_id": theirs})).await.is(422);
}

#[tokio::test]
async fn a_leaver_drops_off_departments_and_collaborations_and_does_not_regain_them() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let (owner, sam) = (&acme.owner, app.add_member(&acme, "sam", "agent").await);
    let billing = owner.create_department("Billing", &[(&sam, "head")]).await;
    let ticket = app.anon.create_ticket_with(&acme, json!({"department_id": billing})).await;
    owner.add_collaborator(&ticket, &sam).await.is(201);
    owner.set_status(&ticket, "closed").await.is(200);

    owner.assign_role(&sam, "user").await.is(200);
    sam.get(&ticket.v1_path).await.is(404);
    app.settle().await;
    owner.assign_role(&sam, "agent").await.is(200);
    sam.get(&ticket.v1_path).await.is(404);
    assert_eq!(owner.list(&format!("/api/v1/departments/{billing}/members")).await, json!([]));
    assert_has(
        &owner.get(&ticket.v1_path).await.is(200)["collaborator_activity"][1],
        json!({"action": "removed", "user_id": sam.uuid, "actor_id": null}),
    );
}

#[tokio::test]
async fn deleting_a_department_leaves_nothing_pointing_at_it() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let (owner, sam) = (&acme.owner, app.add_member(&acme, "sam", "agent").await);
    let billing = owner.create_department("Billing", &[(&sam, "member")]).await;
    owner.patch("/api/v1/companies/acme", json!({"default_department_id": billing})).await.is(200);
    owner
        .post(
            "/api/v1/sla-policies",
            json!({"name": "P", "department_id": billing, "targets": {"low": {"resolution_minutes": 5}}}),
        )
        .await
        .is(201);
    app.anon.create_ticket(&acme, "Before").await;
    owner.delete(&format!("/api/v1/departments/{billing}")).await.is(204);
    app.anon.create_ticket(&acme, "After").await;
    app.settle().await;
    assert_eq!(
        [owner.find_tickets("department=none").await, sam.find_tickets("").await],
        [json!([2, 1]), json!([])]
    );
    assert!(
        !app.items()
            .await
            .values()
            .any(|item| !["event", "job"].contains(&item["type"]["S"].as_str().unwrap())
                && item.to_string().contains(&billing))
    );
}
