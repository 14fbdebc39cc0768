use std::time::Duration;

use serde_json::json;

use crate::harness::{PASSWORD, TestApp, text};

#[tokio::test]
async fn each_kind_of_bad_token_has_its_documented_answer() {
    let app = TestApp::start().await;
    let sam = app.create_account("sam").await;

    let missing = app.anon.get("/profiles/").await;
    assert_eq!(missing.header("www-authenticate"), "Bearer");
    assert_eq!(missing.is(401), json!({"detail": "Authentication credentials were not provided."}));

    let invalid = json!({"detail": "Given token not valid for any token type", "code": "token_not_valid"});
    assert_eq!(app.anon.with_token("nonsense").get("/profiles/").await.is(401), invalid);
    assert_eq!(app.anon.with_token(&sam.refresh_token).get("/profiles/").await.is(401), invalid);
    assert_eq!(app.anon.post("/token/refresh/", json!({"refresh": sam.token})).await.is(401), invalid);

    app.advance_clock(Duration::from_mins(14));
    sam.get("/profiles/").await.is(200);
    app.advance_clock(Duration::from_mins(1));
    assert_eq!(
        sam.get("/profiles/").await.is(401),
        json!({"detail": "Token is invalid or expired", "code": "token_not_valid"})
    );
}

#[tokio::test]
async fn a_refresh_token_is_reusable_for_seven_days() {
    let app = TestApp::start().await;
    let sam = app.create_account("sam").await;
    let body = json!({"refresh": sam.refresh_token});
    for _ in 0..2 {
        app.advance_clock(Duration::from_hours(83));
        // The expired access token that comes along does not matter.
        let access = sam.post("/token/refresh/", body.clone()).await.is(200)["access"].clone();
        app.anon.with_token(&text(&access)).get("/profiles/").await.is(200);
    }
    app.advance_clock(Duration::from_hours(2));
    assert_eq!(app.anon.post("/token/refresh/", body).await.is(401)["code"], "token_not_valid");
}

#[tokio::test]
async fn lifetimes_are_settings() {
    let app = TestApp::start_with(|options| {
        options.environment.set("DESKLESS_TICKETING_ACCESS_SECONDS", "3600");
        options.environment.set("DESKLESS_REFRESH_SECONDS", "1800");
    })
    .await;
    let sam = app.create_account("sam").await;
    app.advance_clock(Duration::from_mins(45));
    sam.get("/profiles/").await.is(200);
    app.anon.post("/token/refresh/", json!({"refresh": sam.refresh_token})).await.is(401);
}

#[tokio::test]
async fn an_unknown_address_and_a_wrong_password_answer_alike() {
    let app = TestApp::start().await;
    let sam = app.create_account("sam").await;
    let wrong =
        app.anon.post("/token/", json!({"email": sam.email, "password": "not the password"})).await.is(401);
    assert_eq!(
        app.anon.post("/token/", json!({"email": "nobody@example.com", "password": PASSWORD})).await.is(401),
        wrong
    );
}

#[tokio::test]
async fn a_bad_token_never_creates_a_ticket_anonymously() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    app.anon
        .with_token("stale")
        .post(&acme.tickets_path(), json!({"title": "Mine", "description": "Mine"}))
        .await
        .is(401);
    assert_eq!(acme.owner.get(&acme.tickets_path()).await.is(200), json!([]));
}

#[tokio::test]
async fn a_token_from_another_deployment_is_worthless() {
    let (ours, theirs) = (TestApp::start().await, TestApp::start().await);
    let sam = theirs.create_account("sam").await;
    ours.restore(&theirs.items().await).await;
    ours.anon.with_token(&sam.token).get("/profiles/").await.is(401);
}
