use std::time::Duration;

use serde_json::{Value, json};

use crate::harness::{Fault, PASSWORD, TestApp, assert_has, column, keys, text};

const UNKNOWN: &str = "550e8400-e29b-41d4-a716-446655440000";
const CONVERT: &str = "/users/convert-guest-to-user";

fn detail(text: &str) -> Value {
    json!({"detail": text})
}

#[tokio::test]
async fn company_registration_login_refresh_and_logout() {
    let app = TestApp::start().await;
    let body = json!({"name": "Acme Corp", "email": "admin@acme.com", "password": "securepassword123"});
    let registered = app.anon.post("/auth/company/register", body.clone()).await.is(201);
    let id = &registered["company"]["company_id"];
    let company = json!({"company_id": id, "name": "Acme Corp", "email": "admin@acme.com", "plan": "free", "status": "active"});
    let logged_in = app.anon.post("/auth/company/login", body.clone()).await.is(200);
    for (response, message) in
        [(&registered, "Company registered successfully"), (&logged_in, "Login successful")]
    {
        assert_has(response, json!({"message": message, "tokens": {"token_type": "bearer"}}));
        assert_eq!(
            (&response["company"], keys(&response["tokens"])),
            (&company, vec!["access_token", "refresh_token", "token_type"])
        );
    }
    assert_eq!(
        app.anon.post("/auth/company/register", body).await.is(400),
        detail("Company with this email already exists")
    );

    let renewed = app
        .anon
        .post("/auth/refresh", json!({"refresh_token": logged_in["tokens"]["refresh_token"]}))
        .await
        .is(200);
    assert_eq!(keys(&renewed), ["access_token", "refresh_token", "token_type"]);
    let owner = app.anon.with_tokens(&renewed).await;
    assert_eq!(owner.get("/auth/company/profile").await.is(200), json!({"company": company}));
    assert_eq!(
        owner.get("/auth/verify").await.is(200),
        json!({"valid": true, "user_type": "company", "company_id": id, "email": "admin@acme.com"})
    );
    owner.get("/companies/acme-corp/").await.is(200);

    assert_eq!(
        owner.post("/auth/company/logout", json!({})).await.is(200),
        json!({"message": "Logout successful"})
    );
    assert_eq!(owner.get("/auth/verify").await.is(401), detail("Invalid token"));
    assert_eq!(
        app.anon.post("/auth/refresh", json!({"refresh_token": owner.refresh_token})).await.is(401),
        detail("Invalid refresh token")
    );
}

#[tokio::test]
async fn a_guest_files_a_ticket_and_keeps_it_on_conversion() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let visit = json!({"company_id": acme.uuid, "ip_address": "192.168.1.1", "user_agent": "Browser"});
    let created = app.anon.post("/users/guest/create", visit.clone()).await.is(201);
    assert_has(&created, json!({"message": "Guest session created successfully", "session": visit}));
    assert_eq!(
        keys(&created["session"]),
        ["company_id", "created_at", "ip_address", "session_id", "user_agent"]
    );
    assert_eq!(text(&created["session"]["created_at"]).len(), "2024-01-01T00:00:00.000000".len());

    let guest = app.anon.with_tokens(&created["tokens"]).await;
    let ticket = guest.create_ticket(&acme, "From the widget").await;
    let mut session = created["session"].clone();
    session["converted"] = false.into();
    assert_eq!(guest.get("/users/profile").await.is(200), json!({"session": session, "user_type": "guest"}));
    assert_has(
        &guest.get("/users/session/check").await.is(200),
        json!({"valid": true, "user_type": "guest", "company_id": acme.uuid}),
    );

    let converted =
        guest.post(CONVERT, json!({"email": "user@example.com", "name": "John Doe"})).await.is(200);
    let user = json!({"user_id": guest.uuid, "company_id": acme.uuid, "email": "user@example.com", "name": "John Doe", "created_at": session["created_at"]});
    let bonus = "Your chat history has been preserved!";
    assert_has(
        &converted,
        json!({"message": "Guest converted to user successfully", "user": user, "conversion_bonus": bonus}),
    );
    assert_eq!([guest.get(&ticket.path).await.status, guest.refresh_session().await.status], [401, 401]);

    let john = app.anon.with_tokens(&converted["tokens"]).await;
    assert_eq!(john.get("/users/profile").await.is(200), json!({"user": user, "user_type": "user"}));
    assert_eq!(column(&john.get(&acme.tickets_path()).await.is(200), "title"), json!(["From the widget"]));
    app.advance_clock(Duration::from_hours(25));
    john.refresh_session().await.is(200);
}

#[tokio::test]
async fn a_guest_session_ends_after_a_day_however_often_it_is_refreshed() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let guest = app.anon.create_guest(&acme).await;
    app.advance_clock(Duration::from_mins(24 * 60 - 10));
    let guest = app.anon.with_tokens(&guest.refresh_session().await.is(200)).await;
    app.advance_clock(Duration::from_mins(10));

    guest.refresh_session().await.is(401);
    guest.post(&acme.tickets_path(), json!({"title": "Late", "description": "Late"})).await.is(401);
    assert_eq!(guest.get("/users/session/check").await.is(401), detail("Session expired or invalid"));
    assert_eq!(guest.get("/users/profile").await.is(404), detail("User not found"));
    assert_eq!(
        guest.post(CONVERT, json!({"email": "a@example.com", "name": "A"})).await.is(404),
        detail("Guest session not found or expired")
    );
}

#[tokio::test]
async fn each_route_formats_its_errors_as_documented() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let (agent, guest) = (app.add_member(&acme, "agent", "agent").await, app.anon.create_guest(&acme).await);
    let sam = json!({"company_id": acme.uuid, "email": "sam@example.com", "name": "Sam"});
    assert_eq!(
        app.anon.post("/users/register", sam.clone()).await.is(201)["message"],
        "User registered successfully"
    );

    for (caller, path) in [(&app.anon, "/users/register"), (&guest, CONVERT)] {
        assert_eq!(
            caller.post(path, sam.clone()).await.is(400),
            detail("User with this email already exists")
        );
    }
    for path in ["/users/register", "/users/guest/create"] {
        assert_eq!(
            app.anon
                .post(path, json!({"company_id": UNKNOWN, "email": "a@example.com", "name": "A"}))
                .await
                .is(404),
            detail("Company not found")
        );
    }
    for id in [UNKNOWN, "nonsense"] {
        assert_eq!(
            app.anon.get(&format!("/users/company/{id}/info")).await.is(404),
            detail("Company not found")
        );
    }
    for caller in [&app.anon, &agent] {
        assert_eq!(caller.post(CONVERT, sam.clone()).await.is(401), detail("Invalid guest session"));
    }
    for path in ["/auth/company/profile", "/users/profile"] {
        assert_eq!(
            app.anon.with_token("nonsense").get(path).await.is(401),
            detail("Could not validate credentials")
        );
    }
    let not_an_owner =
        app.anon.post("/auth/company/login", json!({"email": agent.email, "password": PASSWORD})).await;
    assert_eq!(not_an_owner.is(401), detail("Invalid email or password"));
    assert_eq!(app.anon.get("/auth/nothing").await.is(404), detail("Resource not found"));

    app.proxy.inject("TransactWriteItems", Fault::ServerError, 1000);
    let failed = app.anon.post("/users/guest/create", sam).await.is(503);
    assert_eq!(failed, detail("Failed to create guest session: a server error occurred"));
}

#[tokio::test]
async fn invalid_input_is_a_422_list() {
    let app = TestApp::start().await;
    let missing =
        |field| json!({"loc": ["body", field], "msg": "field required", "type": "value_error.missing"});
    let error = app.anon.post("/auth/company/register", json!({"name": "Acme"})).await.is(422);
    assert_eq!(error, json!({"detail": [missing("email"), missing("password")]}));
    let error =
        app.anon.post("/users/register", json!({"company_id": "nonsense", "email": "nope"})).await.is(422);
    assert_eq!(
        column(&error["detail"], "type"),
        json!(["type_error", "value_error.email", "value_error.missing"])
    );
    assert_eq!(
        app.anon.send("POST", "/auth/refresh", "{").await.is(422)["detail"][0]["loc"],
        json!(["body"])
    );
}

#[tokio::test]
async fn health_and_company_info_need_no_token() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    assert_eq!(
        app.anon.get("/auth/health").await.is(200),
        json!({"status": "healthy", "service": "authentication"})
    );
    assert_eq!(
        app.anon.get("/users/health").await.is(200),
        json!({"status": "healthy", "service": "user_management"})
    );
    let info = app.anon.get(&format!("/users/company/{}/info", acme.uuid)).await.is(200);
    assert_eq!(info, json!({"company": {"company_id": acme.uuid, "name": "ACME", "status": "active"}}));
    assert_has(
        &app.create_account("sam").await.get("/auth/verify").await.is(200),
        json!({"user_type": "user", "company_id": null}),
    );
}
