use std::time::Duration;

use futures::future::join_all;
use serde_json::json;

use crate::harness::{PASSWORD, TestApp};

#[tokio::test]
async fn no_minute_of_any_alignment_holds_more_than_the_limit() {
    let app = TestApp::start_with_rate_limits().await;
    let mut admitted = Vec::new();
    for second in (0..300).step_by(10) {
        for response in join_all((0..3).map(|_| app.anon.post("/api/auth/login/", json!({})))).await {
            admitted.extend((response.status != 429).then_some(second));
        }
        app.advance_clock(Duration::from_secs(10));
    }
    assert!(admitted.len() >= 25, "the limit frees up again: {admitted:?}");
    // One step is allowed as slack, because real time passes during the test.
    assert!(admitted.windows(6).all(|six| six[5] - six[0] >= 50), "{admitted:?}");
}

#[tokio::test]
async fn a_limit_is_exact_under_a_burst_and_its_item_stays_small() {
    let app = TestApp::start_with_rate_limits().await;
    for _ in 0..8 {
        let burst = join_all((0..30).map(|_| app.anon.post("/api/auth/refresh/", json!({})))).await;
        assert_eq!(burst.iter().filter(|response| response.status != 429).count(), 10);
        app.advance_clock(Duration::from_mins(1));
    }
    assert!(app.items_of_type("rate").await[0]["hits"]["L"].as_array().unwrap().len() < 60);
}

#[tokio::test]
async fn every_route_that_checks_a_password_shares_one_limit_on_failures() {
    let app = TestApp::start_with_rate_limits().await;
    let (acme, kim) = (app.create_company("acme").await, app.create_account("kim").await);
    let guess = |password| json!({"email": "ACME.owner@example.com", "password": password, "oldPassword": password, "newPassword": PASSWORD});
    for _ in 0..6 {
        app.anon.sign_in_v1(&acme.owner.email).await;
    }
    let routes = [
        "/token/",
        "/api/auth/login/",
        "/auth/company/login",
        "/api/v1/auth/login",
        "/users/me/change-password",
    ];
    for path in routes {
        acme.owner.post(path, guess("wrong")).await.is(401);
    }
    for path in routes {
        let refused =
            acme.owner.with_header("x-forwarded-for", "198.51.100.1").post(path, guess(PASSWORD)).await;
        assert!(refused.status == 429 && !refused.header("retry-after").is_empty(), "{refused:?}");
    }
    app.anon.sign_in_v1(&kim.email).await;
    app.advance_clock(Duration::from_mins(1));
    app.anon.sign_in_v1(&acme.owner.email).await;
}

#[tokio::test]
async fn password_attempts_sent_together_get_no_more_answers_than_those_sent_in_turn() {
    let app = TestApp::start_with_rate_limits().await;
    let guess = |n| {
        app.anon.post("/token/", json!({"email": "unknown@example.com", "password": format!("guess {n}")}))
    };
    let responses = join_all((0..15).map(guess)).await;
    assert_eq!(responses.iter().filter(|response| response.status == 401).count(), 5);
    assert_eq!(responses.iter().filter(|response| response.status == 429).count(), 10);
}

#[tokio::test]
async fn other_anonymous_writes_share_sixty_a_minute_and_signed_in_ones_are_free() {
    let app = TestApp::start_with_rate_limits().await;
    let acme = app.create_company("acme").await;
    let guest = app.anon.create_guest(&acme).await;
    app.advance_clock(Duration::from_mins(1));
    let tickets = acme.tickets_path();
    let routes = [
        &*tickets,
        "/register/",
        "/users/guest/create",
        "/users/register",
        "/auth/company/register",
        "/api/v1/auth/password-reset",
    ];
    let body = |n: usize| json!({"company_id": acme.uuid, "ip_address": format!("198.51.100.{n}")});
    for (n, path) in routes.iter().cycle().take(60).enumerate() {
        assert_ne!(app.anon.post(path, body(n)).await.status, 429, "{n}");
    }
    for path in routes {
        app.anon.post(path, body(99)).await.is(429);
    }
    guest
        .post("/users/convert-guest-to-user", json!({"email": "jo@example.com", "name": "Jo"}))
        .await
        .is(429);
    acme.owner.create_ticket(&acme, "Signed in").await;
    app.advance_clock(Duration::from_mins(1));
    assert_eq!(app.proxy.cost_of(app.anon.create_ticket(&acme, "Anonymous")).await.round_trips, 3);
}
