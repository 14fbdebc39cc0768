use std::time::Duration;

use serde_json::{Value, json};

use crate::harness::{Desk, Fault, PASSWORD, Reply, assert_has, keys, text};

const REGISTER: &str = "/api/auth/register/";
const LOGIN: &str = "/api/auth/login/";
const REFRESH: &str = "/api/auth/refresh/";

fn registration(changes: Value) -> Value {
    let company = json!({"name": "Example Corp", "address": "123 Main St", "phone": "+1234567890", "email": "contact@example.com"});
    let mut body = json!({
        "email": "user@example.com", "password": PASSWORD, "first_name": "John", "last_name": "Doe", "role": "user",
        "phone": "+1234567890", "company": company,
    });
    body.as_object_mut().unwrap().extend(changes.as_object().unwrap().clone());
    body.as_object_mut().unwrap().retain(|_, value| !value.is_null());
    body
}

#[track_caller]
fn assert_error(reply: Reply, status: u16, code: u16, category: &str) -> Value {
    let error = reply.is(status)["error"].clone();
    assert_eq!(keys(&error), ["category", "code", "details", "message"]);
    assert_has(&error, json!({"code": code, "category": category}));
    error
}

#[tokio::test]
async fn register_login_and_refresh_answer_alike() {
    let desk = Desk::start().await;
    let registered = desk.anon.post(REGISTER, registration(json!({}))).await.is(201);
    let logged_in = desk
        .anon
        .post("/api/auth/login", json!({"email": "user@example.com", "password": PASSWORD}))
        .await
        .is(200);
    let refreshed =
        desk.anon.post(REFRESH, json!({"refresh_token": logged_in["refresh_token"]})).await.is(200);
    assert_ne!(refreshed["refresh_token"], logged_in["refresh_token"]);
    for answer in [registered, logged_in, refreshed] {
        let john = desk.anon.holding(&answer).await;
        assert_eq!(keys(&answer), ["access_token", "refresh_token", "user"]);
        assert_eq!(answer["user"], json!({"id": john.id, "email": "user@example.com", "role": "user"}));
        assert_has(
            &john.me().await.is(200),
            json!({"company_id": null, "name": "John Doe", "organization": {"name": "Example Corp"}}),
        );
    }
}

#[tokio::test]
async fn an_owner_or_no_role_with_a_company_founds_it() {
    let desk = Desk::start().await;
    for (email, role) in [("a@example.com", json!("owner")), ("b@example.com", json!(null))] {
        let answer =
            desk.anon.post(REGISTER, registration(json!({"email": email, "role": role}))).await.is(201);
        assert_eq!(answer["user"]["role"], "owner");
        let company = desk.anon.holding(&answer).await.get("/companies/").await.is(200)[0].clone();
        assert_has(
            &company,
            json!({"name": "Example Corp", "address": "123 Main St", "email": "contact@example.com"}),
        );
        assert!(text(&company["slug"]).starts_with("example-corp"));
    }
    assert_eq!(
        desk.anon.post(REGISTER, registration(json!({"role": null, "company": null}))).await.is(201)["user"]
            ["role"],
        "user"
    );
}

#[tokio::test]
async fn each_fault_of_a_registration_has_its_code_and_leaves_nothing() {
    let desk = Desk::start().await;
    desk.account("taken").await;
    let before = desk.items().await;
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
            desk.anon.post(REGISTER, registration(changes.clone())).await,
            400,
            code,
            "validation",
        );
        assert_eq!(keys(&error["details"]), [field], "{changes}");
    }
    for role in ["agent", "admin", "superuser"] {
        assert_error(
            desk.anon.post(REGISTER, registration(json!({"role": role}))).await,
            403,
            3002,
            "authorization",
        );
    }
    assert!(desk.items().await == before);
}

#[tokio::test]
async fn each_fault_of_a_token_has_its_code() {
    let desk = Desk::start().await;
    let acme = desk.team("acme").await;
    let (sam, gone) = (desk.account("sam").await, desk.hire(&acme, "gone", "agent").await);
    let refresh = |token: &str| desk.anon.post(REFRESH, json!({"refresh_token": token}));
    assert_error(desk.anon.post(LOGIN, json!({"email": sam.email})).await, 400, 1001, "validation");
    assert_error(
        desk.anon.post(LOGIN, json!({"email": sam.email, "password": "wrong"})).await,
        401,
        2001,
        "authentication",
    );
    assert_error(desk.anon.post(REFRESH, json!({})).await, 400, 1001, "validation");
    assert_error(refresh("nonsense").await, 401, 2002, "authentication");

    let rotating = desk.anon.login(&sam.email).await;
    refresh(&rotating.refresh).await.is(200);
    assert_error(refresh(&rotating.refresh).await, 401, 2004, "authentication");

    acme.owner.delete(&gone.user()).await.is(204);
    assert_error(refresh(&gone.refresh).await, 401, 4002, "not_found");

    let guest = desk.anon.guest(&acme).await;
    desk.superuser().await.patch("/api/v1/companies/acme", json!({"status": "suspended"})).await.is(200);
    assert_error(refresh(&guest.refresh).await, 403, 3001, "authorization");

    desk.advance(Duration::from_hours(7 * 24));
    assert_error(refresh(&sam.refresh).await, 401, 2003, "authentication");
}

#[tokio::test]
async fn unknown_paths_and_server_errors_have_their_codes_and_no_inner_detail() {
    let desk = Desk::start().await;
    let sam = desk.account("sam").await;
    let login = || desk.anon.post(LOGIN, json!({"email": sam.email, "password": PASSWORD}));
    assert_error(desk.anon.get("/api/auth/nothing/").await, 404, 4001, "not_found");

    desk.wire.inject("BatchGetItem", Fault::ServerError, 1000);
    assert_eq!(assert_error(login().await, 503, 5002, "server")["message"], "Database error");
    desk.wire.heal();

    let mut person = desk.items_of_type("person").await.remove(0);
    person["password"]["S"] = "not a hash".into();
    desk.put_item(&person).await;
    assert_eq!(assert_error(login().await, 500, 5001, "server")["message"], "Unexpected error");
}

#[tokio::test]
async fn each_route_has_its_own_limit_with_the_documented_text() {
    let desk = Desk::start_limited().await;
    for (path, allowed) in [(REGISTER, 3), (LOGIN, 5), (REFRESH, 10)] {
        for _ in 0..allowed {
            desk.anon.post(path, json!({})).await.is(400);
        }
        let refused = desk.anon.post(path, json!({})).await;
        let wait: u64 = refused.header("retry-after").parse().unwrap();
        assert!((1..=60).contains(&wait));
        assert_eq!(
            refused.is(429)["error"]["message"],
            format!("Request was throttled. Expected available in {wait} seconds.")
        );
    }
    desk.advance(Duration::from_mins(1));
    desk.anon.post(REGISTER, registration(json!({}))).await.is(201);
}
