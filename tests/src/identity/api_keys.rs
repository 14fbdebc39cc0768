use std::time::Duration;

use serde_json::json;

use crate::harness::{PASSWORD, TestApp, assert_has, column};

#[tokio::test]
async fn a_key_is_shown_once_stored_hashed_named_in_the_log_and_revocable() {
    let app = TestApp::start_with_long_lived_tokens().await;
    let acme = app.create_company("acme").await;
    let key = acme.owner.create_api_key_with(json!({"role": "admin"})).await;
    let secret = &key.token[key.token.len() - 20..];
    let listed = acme.owner.list("/api/v1/api-keys").await;
    assert_has(&listed[0], json!({"name": "Robot", "role": "admin", "read_only": false}));
    assert!(!listed.to_string().contains(secret));
    assert!(app.items().await.values().all(|item| !item.to_string().contains(secret)));

    let ticket = key.create_ticket(&acme, "By a program").await;
    let entry = &acme.owner.list("/api/v1/audit").await[0];
    assert_has(entry, json!({"type": "ticket.created", "api_key_id": key.uuid, "api_key_name": "Robot"}));
    key.with_token(&format!("{}x", key.token)).get(&ticket.v1_path).await.is(401);

    acme.owner.delete(&format!("/api/v1/api-keys/{}", key.uuid)).await.is(204);
    key.get(&ticket.v1_path).await.is(401);
    assert_eq!(acme.owner.list("/api/v1/api-keys").await, json!([]));
    assert_eq!(acme.owner.list("/api/v1/audit").await[1]["api_key_name"], "Robot");
}

#[tokio::test]
async fn a_key_outlives_sessions_and_has_no_more_rights_than_its_creator_has_now() {
    let app = TestApp::start_with_long_lived_tokens().await;
    let acme = app.create_company("acme").await;
    let admin = app.add_member(&acme, "admin", "admin").await;
    let ticket = app.anon.create_ticket(&acme, "Help").await;
    admin.post("/api/v1/api-keys", json!({"name": "Too high", "role": "owner"})).await.is(403);
    let (high, low) = (
        admin.create_api_key_with(json!({"role": "admin"})).await,
        admin.create_api_key_with(json!({})).await,
    );
    low.get(&ticket.v1_path).await.is(404);
    low.get("/api/v1/audit").await.is(403);

    app.advance_clock(Duration::from_hours(24 * 30));
    high.get(&ticket.v1_path).await.is(200);
    let owner = app.anon.sign_in(&acme.owner.email, PASSWORD).await;
    owner.assign_role(&admin, "agent").await.is(200);
    high.get(&ticket.v1_path).await.is(404);
    high.get("/api/v1/audit").await.is(403);
    app.anon.sign_in(&admin.email, PASSWORD).await.post("/api/v1/me/leave", json!({})).await.is(204);
    high.me().await.is(401);
    owner.assign_role(&admin, "admin").await.is(200);
    high.me().await.is(401);
}

#[tokio::test]
async fn a_key_does_nothing_personal_and_nothing_in_another_company() {
    let app = TestApp::start().await;
    let (acme, rival) = (app.create_company("acme").await, app.create_company("rival").await);
    let private = acme.owner.create_ticket(&rival, "The maker's own business").await;
    for _ in 0..2 {
        rival.owner.close_with(&acme.owner.create_ticket(&rival, "More of it").await, "Done").await;
    }
    let (key, agent_key) = (
        acme.owner.create_api_key_with(json!({"role": "owner"})).await,
        acme.owner.create_api_key_with(json!({"role": "user"})).await,
    );
    assert_eq!(
        agent_key.get("/api/v1/tickets?limit=1").await.is(200),
        json!({"data": [], "next_cursor": null})
    );
    assert_eq!(key.get("/tickets-resolution/?limit=1").await.next_link(), None);
    key.get(&private.v1_path).await.is(404);
    assert_eq!(column(&key.list("/api/v1/tickets").await, "title"), json!([]));
    for (path, body) in [
        ("/api/v1/api-keys", json!({"name": "Another"})),
        ("/api/v1/me/password", json!({"current_password": PASSWORD, "new_password": "a new password"})),
        ("/api/v1/me/erase", json!({"password": PASSWORD})),
        ("/api/v1/me/leave", json!({})),
        ("/api/v1/companies", json!({"name": "Other"})),
    ] {
        key.post(path, body).await.is(403);
    }
    key.patch("/api/v1/me", json!({"email": "thief@example.com"})).await.is(403);
    key.get("/api/v1/me/sign-ins").await.is(403);
}

#[tokio::test]
async fn a_read_only_key_changes_nothing_on_any_api() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let ticket = app.anon.create_ticket(&acme, "Help").await;
    let key = acme.owner.create_api_key_with(json!({"role": "admin", "read_only": true})).await;
    let before = app.items().await;
    key.get(&ticket.path).await.is(200);
    key.set_status(&ticket, "closed").await.is(403);
    key.try_create_ticket(&acme, json!({})).await.is(403);
    key.post(&format!("/tickets/{}/comments", ticket.uuid), json!({"body": "No"})).await.is(403);
    key.delete(&ticket.v1_path).await.is(403);
    assert!(app.items().await == before);
}

#[tokio::test]
async fn the_console_makes_and_revokes_keys() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let (browser, page) = (app.signed_in_browser(&acme.owner).await, "/app/settings/api-keys");
    let shown = browser
        .send_form(page, "key", &[("name", "Robot"), ("role", "admin")])
        .await
        .is(200)
        .text("main code");
    let key = app.anon.with_token(&shown);
    key.get("/api/v1/audit").await.is(200);
    assert!(!browser.get(page).await.response.text().contains(&shown));
    browser.press(page, "/delete").await.is(200);
    key.get("/api/v1/audit").await.is(401);
}

#[tokio::test]
async fn each_key_has_idempotency_keys_of_its_own() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    for number in [1, 2] {
        let key_client = acme.owner.create_api_key_with(json!({})).await.with_header("idempotency-key", "1");
        assert_eq!(key_client.create_ticket(&acme, "Help").await.id, number);
    }
}
