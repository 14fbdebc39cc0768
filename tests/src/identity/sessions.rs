use std::time::Duration;

use base64::prelude::*;
use futures::future::join_all;
use jsonwebtoken::{Algorithm, EncodingKey, Header};
use serde_json::{Value, json};

use crate::harness::{Client, PASSWORD, TestApp, assert_has, column, text};

const ON_EACH_API: [&str; 4] = ["/profiles/", "/users/me", "/api/v1/me", "/auth/verify"];

/// Signs in through each route that issues tokens. Returns each client with its access token's lifetime in
/// minutes.
async fn every_session(app: &TestApp) -> Vec<(Client, u64)> {
    let acme = app.create_company("acme").await;
    let login = json!({"email": acme.owner.email, "password": PASSWORD});
    let new = |name: &str| json!({"email": format!("{name}@example.com"), "password": PASSWORD, "name": name, "company_id": acme.uuid});
    let guest = app.anon.create_guest(&acme).await;
    let mut sessions = Vec::new();
    for (caller, path, body, minutes) in [
        (&app.anon, "/api/auth/register/", new("a"), 24 * 60),
        (&app.anon, "/api/auth/login/", login.clone(), 24 * 60),
        (&app.anon, "/api/v1/auth/register", new("b"), 15),
        (&app.anon, "/api/v1/auth/login", login.clone(), 15),
        (&app.anon, "/auth/company/register", new("c"), 30),
        (&app.anon, "/auth/company/login", login, 30),
        (&app.anon, "/users/guest/create", new("d"), 30),
        (&app.anon, "/users/register", new("e"), 30),
        (&guest, "/users/convert-guest-to-user", new("f"), 30),
    ] {
        let response = caller.post(path, body).await.body;
        sessions.push((app.anon.with_tokens(response.get("tokens").unwrap_or(&response)).await, minutes));
    }
    sessions.push((acme.owner, 15));
    sessions
}

#[tokio::test]
async fn a_token_from_each_sign_in_route_works_on_all_five_apis() {
    let app = TestApp::start().await;
    for (session, _) in every_session(&app).await {
        for path in ON_EACH_API {
            session.get(path).await.is(200);
        }
        let mut token = Value::from(session.refresh_token);
        for path in ["/api/auth/refresh/", "/auth/refresh", "/api/v1/auth/refresh"] {
            token =
                app.anon.post(path, json!({"refresh_token": token})).await.is(200)["refresh_token"].clone();
        }
        app.anon.post("/token/refresh/", json!({"refresh": token})).await.is(200);
    }
}

#[tokio::test]
async fn each_apis_access_token_has_its_own_lifetime() {
    let app = TestApp::start().await;
    let sessions = every_session(&app).await;
    let mut now = 0;
    for minute in [14, 15, 29, 30, 24 * 60 - 1, 24 * 60] {
        app.advance_clock(Duration::from_mins(minute - now));
        now = minute;
        for (session, minutes) in &sessions {
            session.me().await.is(if minute < *minutes { 200 } else { 401 });
        }
    }
}

#[tokio::test]
async fn early_reuse_fails_alone_and_late_reuse_ends_the_chain() {
    let app = TestApp::start().await;
    let sam = app.create_account("sam").await;
    let first = app.anon.sign_in_v1(&sam.email).await;
    let renewed = app.anon.post("/token/refresh/", json!({"refresh": first.refresh_token})).await.is(200);
    let second = app.anon.with_ticketing_tokens(&renewed).await;

    app.advance_clock(Duration::from_secs(20));
    assert_eq!(first.refresh_session().await.is(401)["code"], "token_reused");
    let third = app.anon.with_tokens(&second.refresh_session().await.is(200)).await;

    app.advance_clock(Duration::from_secs(11));
    second.refresh_session().await.is(401);
    third.me().await.is(200);
    first.refresh_session().await.is(401);
    assert_eq!([third.me().await.status, third.refresh_session().await.status], [401, 401]);

    let sessions = sam.list("/api/v1/me/sign-ins?limit=1").await;
    assert_has(
        &sessions[0],
        json!({"via": "v1", "ended": "token_reused", "current": false, "ip_address": "127.0.0.1"}),
    );
    assert_has(&sessions[1], json!({"via": "ticketing", "ended": null, "current": true}));
    let chain = &sessions[0]["chain"];
    assert_eq!(column(chain, "generation"), json!([2, 1, 0]));
    assert_eq!((&chain[0]["used_at"], &chain[1]["used_at"]), (&json!(null), &chain[0]["issued_at"]));
    let whole = sam.list(&format!("/api/v1/me/sign-ins/{}/chain?limit=1", text(&sessions[0]["id"]))).await;
    assert_eq!(whole, json!([chain[1], chain[2]]));
}

#[tokio::test]
async fn of_twenty_simultaneous_refreshes_exactly_one_wins_and_stays_signed_in() {
    let app = TestApp::start().await;
    let sam = app.anon.sign_in_v1(&app.create_account("sam").await.email).await;
    let (won, lost): (Vec<_>, Vec<_>) = join_all((0..20).map(|_| sam.refresh_session()))
        .await
        .into_iter()
        .partition(|response| response.status == 200);
    assert_eq!(won.len(), 1);
    assert!(lost.iter().all(|response| response.body["code"] == "token_reused"), "{lost:?}");
    app.anon.with_tokens(&won[0].body).await.refresh_session().await.is(200);
}

#[tokio::test]
async fn signing_out_ends_that_session_on_every_api_and_no_other() {
    let app = TestApp::start().await;
    let sam = app.create_account("sam").await;
    let (by_access, by_refresh, revoked) = (
        app.anon.sign_in_v1(&sam.email).await,
        app.anon.sign_in_v1(&sam.email).await,
        app.anon.sign_in_v1(&sam.email).await,
    );
    by_access.sign_out().await;
    app.anon.post("/api/v1/auth/logout", json!({"refresh_token": by_refresh.refresh_token})).await.is(204);
    sam.delete(&format!("/api/v1/me/sign-ins/{}", text(&sam.list("/api/v1/me/sign-ins").await[0]["id"])))
        .await
        .is(204);
    for ended in [by_access, by_refresh, revoked] {
        ended.refresh_session().await.is(401);
        for path in ON_EACH_API {
            ended.get(path).await.is(401);
        }
    }
    sam.me().await.is(200);
}

#[tokio::test]
async fn forged_tokens_are_refused_on_every_api() {
    let app = TestApp::start().await;
    let (sam, kim) = (app.create_account("sam").await, app.create_account("kim").await);
    let part = |token: &str, n| token.split('.').nth(n).unwrap().to_owned();
    let claims: Value =
        serde_json::from_slice(&BASE64_URL_SAFE_NO_PAD.decode(part(&sam.token, 1)).unwrap()).unwrap();
    let sign = |algorithm, key: &str| {
        jsonwebtoken::encode(
            &Header::new(algorithm),
            &claims,
            &EncodingKey::from_secret(key.as_bytes()).unwrap(),
        )
        .unwrap()
    };
    let key = std::fs::read_to_string(app.data.path().join("signing.key")).unwrap();
    app.anon.with_token(&sign(Algorithm::HS256, key.trim())).me().await.is(200);

    let unsigned = BASE64_URL_SAFE_NO_PAD.encode(r#"{"alg":"none","typ":"JWT"}"#);
    for forged in [
        format!("{unsigned}.{}.", part(&sam.token, 1)),
        format!("{unsigned}.{}.{}", part(&sam.token, 1), part(&sam.token, 2)),
        format!("{}.{}.{}", part(&sam.token, 0), part(&kim.token, 1), part(&sam.token, 2)),
        sign(Algorithm::HS256, &"another key".repeat(4)),
        sign(Algorithm::HS512, key.trim()),
        sam.refresh_token.clone(),
    ] {
        for path in ON_EACH_API {
            app.anon.with_token(&forged).get(path).await.is(401);
        }
    }
}

#[tokio::test]
async fn the_signing_key_is_rotated_without_signing_anyone_out() {
    let (old, new) = ("o".repeat(32), "n".repeat(32));
    let with_keys = |current: String, retired: String| {
        TestApp::start_with(move |options| {
            options.environment.set("DESKLESS_SIGNING_KEY", current);
            options.environment.set("DESKLESS_RETIRED_SIGNING_KEYS", retired);
        })
    };
    let before = with_keys(old.clone(), String::new()).await;
    let sam = before.anon.sign_in_v1(&before.create_account("sam").await.email).await;

    let during = with_keys(new.clone(), old).await;
    during.restore(&before.items().await).await;
    during.anon.with_token(&sam.token).me().await.is(200);
    let renewed =
        during.anon.post("/api/v1/auth/refresh", json!({"refresh_token": sam.refresh_token})).await.is(200);

    let after = with_keys(new, String::new()).await;
    after.restore(&during.items().await).await;
    after.anon.with_token(&sam.token).me().await.is(401);
    after.anon.with_tokens(&renewed).await.refresh_session().await.is(200);
}
