use std::time::Duration;

use serde_json::{Value, json};

use crate::harness::{Fault, PASSWORD, Response, TestApp, assert_has, keys, text, with_fields};

const REGISTER: &str = "/api/auth/register/";
const LOGIN: &str = "/api/auth/login/";
const REFRESH: &str = "/api/auth/refresh/";

fn registration(changes: Value) -> Value {
    let company = json!({"name": "Example Corp", "address": "123 Main St", "phone": "+1234567890", "email": "contact@example.com"});
    let defaults = json!({
        "email": "user@example.com", "password": PASSWORD, "first_name": "John", "last_name": "Doe", "role": "user",
        "phone": "+1234567890", "company": company,
    });
    let mut body = with_fields(defaults, changes);
    body.as_object_mut().unwrap().retain(|_, value| !value.is_null());
    body
}

#[track_caller]
fn assert_error(response: Response, status: u16, code: u16, category: &str) -> Value {
    let error = response.is(status)["error"].clone();
    assert_eq!(keys(&error), ["category", "code", "details", "message"]);
    assert_has(&error, json!({"code": code, "category": category}));
    error
}

#[tokio::test]
async fn register_login_and_refresh_answer_alike() {
    let app = TestApp::start().await;
    let registered = app.anon.post(REGISTER, registration(json!({}))).await.is(201);
    let logged_in = app
        .anon
        .post("/api/auth/login", json!({"email": "user@example.com", "password": PASSWORD}))
        .await
        .is(200);
    let refreshed =
        app.anon.post(REFRESH, json!({"refresh_token": logged_in["refresh_token"]})).await.is(200);
    assert_ne!(refreshed["refresh_token"], logged_in["refresh_token"]);
    for response in [registered, logged_in, refreshed] {
        let john = app.anon.with_tokens(&response).await;
        assert_eq!(keys(&response), ["access_token", "refresh_token", "user"]);
        assert_eq!(response["user"], json!({"id": john.id, "email": "user@example.com", "role": "user"}));
        assert_has(
            &john.me().await.is(200),
            json!({"company_id": null, "name": "John Doe", "organization": {"name": "Example Corp"}}),
        );
    }
}

#[tokio::test]
async fn an_owner_or_no_role_with_a_company_creates_it() {
    let app = TestApp::start().await;
    for (email, role) in [("a@example.com", json!("owner")), ("b@example.com", json!(null))] {
        let response =
            app.anon.post(REGISTER, registration(json!({"email": email, "role": role}))).await.is(201);
        assert_eq!(response["user"]["role"], "owner");
        let company = app.anon.with_tokens(&response).await.get("/companies/").await.is(200)[0].clone();
        assert_has(
            &company,
            json!({"name": "Example Corp", "address": "123 Main St", "email": "contact@example.com"}),
        );
        assert!(text(&company["slug"]).starts_with("example-corp"));
    }
    assert_eq!(
        app.anon.post(REGISTER, registration(json!({"role": null, "company": null}))).await.is(201)["user"]["role"],
        "user"
    );
}

#[tokio::test]
async fn each_error_of_a_registration_has_its_code_and_leaves_nothing() {
    let app = TestApp::start().await;
    app.create_account("taken").await;
    let before = app.items().await;
    for (changes, code, field) in [
        (json!({"email": null}), 1001, "email"),
        (json!({"password": null}), 1001, "password"),
        (json!({"email": "TAKEN@example.com"}), 1001, "email"),
        (json!({"email": "nope"}), 1002, "email"),
        (json!({"password": "Sh0rt!"}), 1003, "password"),
        (json!({"password": "no-upper-case-1!"}), 1003, "password"),
        (json!({"password": "NO-LOWER-CASE-1!"}), 1003, "password"),
        (json!({"password": "No-digit-here!"}), 1003, "password"),
        (json!({"password": "No-special-1"}), 1003, "password"),
        (json!({"company": "Example"}), 1004, "company"),
        (json!({"company": {"address": "No name"}}), 1004, "company"),
        (json!({"role": "owner", "company": {"name": "X", "email": "nope"}}), 1004, "company"),
        (json!({"role": "owner", "company": null}), 1004, "company"),
    ] {
        let error = assert_error(
            app.anon.post(REGISTER, registration(changes.clone())).await,
            400,
            code,
            "validation",
        );
        assert_eq!(keys(&error["details"]), [field], "{changes}");
    }
    for role in ["agent", "admin", "superuser"] {
        assert_error(
            app.anon.post(REGISTER, registration(json!({"role": role}))).await,
            403,
            3002,
            "authorization",
        );
    }
    assert!(app.items().await == before);
}

#[tokio::test]
async fn each_error_of_a_token_has_its_code() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let (sam, gone) = (app.create_account("sam").await, app.add_member(&acme, "gone", "agent").await);
    let refresh = |token: &str| app.anon.post(REFRESH, json!({"refresh_token": token}));
    assert_error(app.anon.post(LOGIN, json!({"email": sam.email})).await, 400, 1001, "validation");
    assert_error(
        app.anon.post(LOGIN, json!({"email": sam.email, "password": "wrong"})).await,
        401,
        2001,
        "authentication",
    );
    assert_error(app.anon.post(REFRESH, json!({})).await, 400, 1001, "validation");
    assert_error(refresh("nonsense").await, 401, 2002, "authentication");

    let rotating = app.anon.sign_in_v1(&sam.email).await;
    refresh(&rotating.refresh_token).await.is(200);
    assert_error(refresh(&rotating.refresh_token).await, 401, 2004, "authentication");

    acme.owner.delete(&gone.user_path()).await.is(204);
    assert_error(refresh(&gone.refresh_token).await, 401, 4002, "not_found");

    let guest = app.anon.create_guest(&acme).await;
    app.create_superuser()
        .await
        .patch("/api/v1/companies/acme", json!({"status": "suspended"}))
        .await
        .is(200);
    assert_error(refresh(&guest.refresh_token).await, 403, 3001, "authorization");

    app.advance_clock(Duration::from_hours(7 * 24));
    assert_error(refresh(&sam.refresh_token).await, 401, 2003, "authentication");
}

#[tokio::test]
async fn unknown_paths_and_server_errors_have_their_codes_and_no_inner_detail() {
    let app = TestApp::start().await;
    let sam = app.create_account("sam").await;
    let login = || app.anon.post(LOGIN, json!({"email": sam.email, "password": PASSWORD}));
    assert_error(app.anon.get("/api/auth/nothing/").await, 404, 4001, "not_found");

    app.proxy.inject("BatchGetItem", Fault::ServerError, 1000);
    assert_eq!(assert_error(login().await, 503, 5002, "server")["message"], "Database error");
    app.proxy.clear_faults();

    let mut person = app.items_of_type("person").await.remove(0);
    person["password"]["S"] = "not a hash".into();
    app.put_item(&person).await;
    assert_eq!(assert_error(login().await, 500, 5001, "server")["message"], "Unexpected error");
}

#[tokio::test]
async fn each_route_has_its_own_limit_with_the_documented_text() {
    let app = TestApp::start_with_rate_limits().await;
    for (path, allowed) in [(REGISTER, 3), (LOGIN, 5), (REFRESH, 10)] {
        for _ in 0..allowed {
            app.anon.post(path, json!({})).await.is(400);
        }
        let refused = app.anon.post(path, json!({})).await;
        let wait: u64 = refused.header("retry-after").parse().unwrap();
        assert!((1..=60).contains(&wait));
        assert_eq!(
            refused.is(429)["error"]["message"],
            format!("Request was throttled. Expected available in {wait} seconds.")
        );
    }
    app.advance_clock(Duration::from_mins(1));
    app.anon.post(REGISTER, registration(json!({}))).await.is(201);
}
