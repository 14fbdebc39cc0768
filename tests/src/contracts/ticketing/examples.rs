//! The five usage examples in the ticketing API's documentation. Each step checks the documented fields.

use serde_json::json;

use crate::harness::{PASSWORD, TestApp, assert_has, column, keys, text};

#[tokio::test]
async fn onboarding() {
    let app = TestApp::start().await;
    let body = json!({
        "email": "john.doe@example.com", "username": "johndoe", "password": PASSWORD, "password_confirm": PASSWORD,
        "first_name": "John", "last_name": "Doe", "phone": "+1234567890",
    });
    let john = app.anon.post("/register/", body).await.is(201);
    assert_eq!(
        keys(&john),
        ["company", "date_joined", "email", "first_name", "id", "last_name", "role", "username"]
    );
    assert_has(&john, json!({"username": "johndoe", "first_name": "John", "role": "user", "company": null}));

    let tokens = app
        .anon
        .post("/token/", json!({"email": "john.doe@example.com", "password": PASSWORD}))
        .await
        .is(200);
    assert_eq!(keys(&tokens), ["access", "refresh"]);
    let owner = app.anon.with_token(&text(&tokens["access"]));

    let body = json!({
        "name": "Acme Corporation", "slug": "acme-corp", "email": "contact@acme.com", "phone": "+1234567890",
        "address": "123 Business Street", "description": "Tools",
    });
    let acme = owner.post("/companies/", body.clone()).await.is(201);
    assert_eq!(
        keys(&acme),
        ["address", "created_at", "description", "email", "id", "name", "phone", "slug", "updated_at"]
    );
    assert_has(&acme, body);
    assert!(acme["id"].is_u64() && john["id"].is_u64());
    assert_eq!(owner.get("/companies/").await.is(200), json!([acme]));
    let profile = owner.get(&format!("/profiles/{}/", john["id"])).await.is(200);
    assert_has(
        &profile,
        json!({"role": "owner", "company": acme["id"], "phone": "+1234567890", "is_active": true}),
    );
}

#[tokio::test]
async fn ticket_lifecycle() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme-corp").await;
    let agent = app.add_member(&acme, "john.agent", "agent").await;

    let body = json!({"title": "Cannot access dashboard", "description": "404", "priority": "high", "category": "technical"});
    let ticket = app.anon.post(&acme.tickets_path(), body.clone()).await.is(201);
    let fields = "assigned_to category company created_at description id priority public_id status title updated_at user";
    assert_eq!(keys(&ticket).join(" "), fields);
    assert_has(&ticket, body);
    assert_has(
        &ticket,
        json!({"id": 1, "company": acme.id, "user": null, "assigned_to": null, "status": "open"}),
    );

    let by_secret = format!("{}?public_id={}", acme.tickets_path(), text(&ticket["public_id"]));
    assert_eq!(app.anon.get(&by_secret).await.is(200), json!([ticket]));

    let path = "/companies/acme-corp/tickets/1/";
    let assigned =
        acme.owner.post(&format!("{path}assign_agent/"), json!({"assigned_to": agent.id})).await.is(200);
    assert_eq!(assigned, json!({"detail": "john.agent has been assigned to the ticket"}));
    for status in ["in_progress", "resolved"] {
        assert_has(
            &agent.patch(path, json!({"status": status})).await.is(200),
            json!({"status": status, "assigned_to": agent.id}),
        );
    }
    assert_eq!(app.anon.get(&by_secret).await.is(200)[0]["status"], "resolved");
}

#[tokio::test]
async fn team_management() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let agent = app.create_account("support.agent").await;

    let user = json!({
        "id": agent.id, "email": agent.email, "username": "support.agent", "first_name": "", "last_name": "",
        "role": "agent", "company": acme.id,
    });
    assert_eq!(
        acme.owner.assign_role(&agent, "agent").await.is(200),
        json!({"detail": "User role changed to agent.", "user": user})
    );

    let members = acme.owner.get("/profiles/").await.is(200);
    assert_eq!(column(&members, "role"), json!(["owner", "agent"]));
    assert_eq!(
        keys(&members[1]).join(" "),
        "company date_joined email first_name id is_active last_name phone role username"
    );
}

#[tokio::test]
async fn token_refresh() {
    let app = TestApp::start().await;
    let sam = app.create_account("sam").await;
    let renewed = app.anon.post("/token/refresh/", json!({"refresh": sam.refresh_token})).await.is(200);
    assert_eq!(keys(&renewed), ["access"]);
    let profiles = app.anon.with_token(&text(&renewed["access"])).get("/profiles/").await.is(200);
    assert_eq!(column(&profiles, "id"), json!([sam.id]));
}

#[tokio::test]
async fn viewing_resolutions() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let ticket = app.anon.create_ticket(&acme, "Database Connection Error").await;
    acme.owner.close_with(&ticket, "Restarted the database").await;

    let listed = acme.owner.get("/tickets-resolution/").await.is(200);
    let one = acme.owner.get(&format!("/tickets-resolution/{}/", ticket.public_id)).await.is(200);
    assert_eq!(listed, json!([one]));
    assert_eq!(
        keys(&one),
        ["closed_at", "company", "created_at", "id", "public_id", "resolution", "status", "title"]
    );
    let resolution = json!({"id": 1, "resolution_text": "Restarted the database", "resolved_by": acme.owner.id, "resolved_at": one["closed_at"]});
    assert_eq!(one["resolution"], resolution);
    assert_has(&one, json!({"id": 1, "company": acme.id, "status": "closed", "public_id": ticket.public_id}));
}
