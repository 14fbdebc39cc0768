use serde_json::json;

use crate::harness::{PASSWORD, TestApp, assert_has, column, keys};

#[tokio::test]
async fn errors_are_problem_details_with_a_stable_code() {
    let app = TestApp::start().await;
    let sam = app.create_account("sam").await;
    let invalid = app.anon.post("/api/v1/auth/register", json!({"email": "nope", "username": "sam"})).await;
    assert_eq!(invalid.header("content-type"), "application/problem+json");
    let invalid = invalid.is(422);
    assert_has(
        &invalid,
        json!({"type": "about:blank", "title": "Unprocessable Entity", "status": 422, "code": "invalid"}),
    );
    assert_eq!(keys(&invalid["errors"]), ["email", "password", "username"]);

    let taken = json!({"email": sam.email, "password": PASSWORD}).to_string();
    for (caller, method, path, body, status, code) in [
        (&app.anon, "POST", "/api/v1/auth/register", taken, 409, "already_taken"),
        (&app.anon, "POST", "/api/v1/auth/login", "{".to_owned(), 400, "unreadable"),
        (&app.anon, "POST", "/api/v1/auth/login", " ".repeat(2_000_000), 413, "too_large"),
        (&app.anon, "GET", "/api/v1/me", String::new(), 401, "unauthenticated"),
        (&sam, "PUT", "/api/v1/me", String::new(), 405, "method_not_allowed"),
        (&sam, "GET", "/api/v1/nothing", String::new(), 404, "not_found"),
        (&sam, "GET", "/api/v1/invitations", String::new(), 403, "forbidden"),
        (&sam, "GET", "/api/v1/users?limit=101", String::new(), 422, "invalid"),
    ] {
        assert_eq!(caller.send(method, path, body).await.is(status)["code"], code);
    }
}

#[tokio::test]
async fn lists_page_by_cursor_and_filter() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    for n in 0..55 {
        let body = json!({"email": format!("c{n}@example.com"), "kind": "contact"});
        acme.owner.post("/api/v1/users", body).await.is(201);
    }
    let agent = app.add_member(&acme, "agent", "agent").await;
    app.anon.create_guest(&acme).await;

    let page = acme.owner.get("/api/v1/users").await.is(200);
    assert_eq!((keys(&page), page["data"].as_array().unwrap().len()), (vec!["data", "next_cursor"], 50));
    assert_eq!(acme.owner.list("/api/v1/users?limit=20").await.as_array().unwrap().len(), 57);
    assert_eq!(column(&acme.owner.list("/api/v1/users?role=agent").await, "id"), json!([agent.uuid]));
    assert_eq!(
        column(&acme.owner.list("/api/v1/users?kind=account&limit=1").await, "role"),
        json!(["owner", "agent"])
    );
    let other_query = format!("/api/v1/users?role=user&cursor={}", page["next_cursor"].as_str().unwrap());
    assert_eq!(keys(&acme.owner.get(&other_query).await.is(422)["errors"]), ["cursor"]);
    assert_eq!(column(&agent.list("/api/v1/companies").await, "slug"), json!(["acme"]));
}

#[tokio::test]
async fn what_was_read_can_be_sent_back_with_one_field_changed() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let (sam, guest) = (app.add_member(&acme, "sam", "admin").await, app.anon.create_guest(&acme).await);
    sam.patch("/api/v1/me", json!({"name": "Sam Lee"})).await.is(200);
    for path in
        [sam.user_path(), guest.user_path(), acme.owner.user_path(), "/api/v1/companies/acme".to_owned()]
    {
        let as_read = acme.owner.get(&path).await.is(200);
        assert_eq!(acme.owner.patch(&path, as_read.clone()).await.is(200), as_read);
    }
    for (field, value, name) in [("last_name", "Kim", "Sam Kim"), ("name", "Jo Park", "Jo Park")] {
        let mut me = sam.me().await.is(200);
        me[field] = value.into();
        assert_eq!(sam.patch("/api/v1/me", me).await.is(200)["name"], name);
    }
}

#[tokio::test]
async fn cors_allows_the_listed_origins_before_any_authentication() {
    let app = TestApp::start().await;
    let allowed = |app: &TestApp, origin: &'static str| {
        let page =
            app.anon.with_header("origin", origin).with_header("access-control-request-method", "PATCH");
        async move { page.send("OPTIONS", "/api/v1/me", "").await.header("access-control-allow-origin") == origin }
    };
    for origin in
        ["http://localhost:3000", "http://127.0.0.1:3000", "http://localhost:8000", "http://127.0.0.1:8000"]
    {
        assert!(allowed(&app, origin).await);
    }
    assert!(!allowed(&app, "http://localhost:3001").await);
    let refused = app.anon.with_header("origin", "http://localhost:3000").get("/profiles/").await;
    assert_eq!(
        (refused.status, refused.header("access-control-allow-origin")),
        (401, "http://localhost:3000")
    );
    assert!(refused.header("access-control-expose-headers").contains("link"));

    let app = TestApp::start_with(|options| {
        options.environment.set("DESKLESS_CORS_ORIGINS", "https://a.example/, https://b.example")
    })
    .await;
    assert!(allowed(&app, "https://a.example").await && !allowed(&app, "http://localhost:3000").await);
}
