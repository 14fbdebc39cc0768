use std::time::Duration;

use futures::future::join_all;
use serde_json::json;

use crate::harness::{Client, PASSWORD, TestApp};

async fn log_in(client: &Client, email: &str, password: &str) -> u16 {
    client.post("/api/v1/auth/login", json!({"email": email, "password": password})).await.status
}

/// Sends five wrong passwords from each of eleven addresses. Returns how many were not rate limited.
async fn guess_from_everywhere(app: &TestApp, email: &str) -> usize {
    let mut answered = 0;
    for stranger in (100..111).map(|host| app.anon.with_source_ip(host)) {
        let statuses = join_all((0..5).map(|_| log_in(&stranger, email, "wrong"))).await;
        answered += statuses.iter().filter(|status| **status == 401).count();
    }
    answered
}

#[tokio::test]
async fn one_address_cannot_try_a_password_on_many_accounts_nor_keep_a_colleague_out() {
    let app = TestApp::start_with_rate_limits().await;
    let office = app.anon.with_source_ip(1);
    let (colleague, elsewhere) = (office.register("kim").await, app.create_account("sam").await);
    let emails: Vec<_> = (0..25).map(|n| format!("user{n}@example.com")).collect();
    let statuses = join_all(emails.iter().map(|email| log_in(&office, email, PASSWORD))).await;
    assert_eq!(statuses.iter().filter(|status| **status == 401).count(), 20);

    assert_eq!(log_in(&office, &elsewhere.email, PASSWORD).await, 429);
    assert_eq!(log_in(&office, &colleague.email, PASSWORD).await, 200);
    assert_eq!(log_in(&app.anon.with_source_ip(2), &elsewhere.email, PASSWORD).await, 200);
    app.advance_clock(Duration::from_mins(1));
    assert_eq!(log_in(&office, &elsewhere.email, PASSWORD).await, 200);
}

#[tokio::test]
async fn many_addresses_share_one_limit_for_an_account_and_its_owner_still_gets_in() {
    let app = TestApp::start_with_rate_limits().await;
    let (home, hotel) = (app.anon.with_source_ip(1), app.anon.with_source_ip(2));
    let email = "sam@example.com";
    home.post("/register/", json!({"email": email, "password": PASSWORD, "password_confirm": PASSWORD}))
        .await
        .is(201);
    assert_eq!(guess_from_everywhere(&app, email).await, 50);
    assert_eq!(log_in(&hotel, email, PASSWORD).await, 429);
    assert_eq!(log_in(&home, email, PASSWORD).await, 200);

    hotel.request_password_reset(email).await;
    let reset = json!({"token": app.take_mail().await.token(), "password": "a new password"});
    hotel.post("/api/v1/auth/password-reset/confirm", reset).await.is(204);
    assert_eq!(log_in(&hotel, email, "a new password").await, 200);
    assert_eq!(log_in(&home, email, "a new password").await, 429, "a thief's address is not known for ever");
    app.advance_clock(Duration::from_hours(1));
    assert_eq!(log_in(&home, email, "a new password").await, 200);
}

#[tokio::test]
async fn the_limit_does_not_tell_whether_an_account_exists() {
    let app = TestApp::start_with_rate_limits().await;
    assert_eq!(guess_from_everywhere(&app, "unknown@example.com").await, 50);
}
