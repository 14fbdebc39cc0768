use std::time::Duration;

use base64::prelude::*;
use futures::future::join_all;
use jsonwebtoken::{Algorithm, EncodingKey, Header};
use serde_json::{Value, json};

use crate::harness::{Client, Desk, PASSWORD, assert_has, column, text};

const ON_EACH_SURFACE: [&str; 4] = ["/profiles/", "/users/me", "/api/v1/me", "/auth/verify"];

/// An access and a refresh token from each route that hands them out, with the access token's minutes.
async fn every_sign_in(desk: &Desk) -> Vec<(Client, u64)> {
    let acme = desk.team("acme").await;
    let login = json!({"email": acme.owner.email, "password": PASSWORD});
    let new = |name: &str| json!({"email": format!("{name}@example.com"), "password": PASSWORD, "name": name, "company_id": acme.uuid});
    let guest = desk.anon.guest(&acme).await;
    let mut holders = Vec::new();
    for (caller, path, body, minutes) in [
        (&desk.anon, "/api/auth/register/", new("a"), 24 * 60),
        (&desk.anon, "/api/auth/login/", login.clone(), 24 * 60),
        (&desk.anon, "/api/v1/auth/register", new("b"), 15),
        (&desk.anon, "/api/v1/auth/login", login.clone(), 15),
        (&desk.anon, "/auth/company/register", new("c"), 30),
        (&desk.anon, "/auth/company/login", login, 30),
        (&desk.anon, "/users/guest/create", new("d"), 30),
        (&desk.anon, "/users/register", new("e"), 30),
        (&guest, "/users/convert-guest-to-user", new("f"), 30),
    ] {
        let answer = caller.post(path, body).await.body;
        holders.push((desk.anon.holding(answer.get("tokens").unwrap_or(&answer)).await, minutes));
    }
    holders.push((acme.owner, 15));
    holders
}

#[tokio::test]
async fn a_token_from_each_sign_in_route_works_on_all_five_surfaces() {
    let desk = Desk::start().await;
    for (holder, _) in every_sign_in(&desk).await {
        for path in ON_EACH_SURFACE {
            holder.get(path).await.is(200);
        }
        let mut token = Value::from(holder.refresh);
        for path in ["/api/auth/refresh/", "/auth/refresh", "/api/v1/auth/refresh"] {
            token =
                desk.anon.post(path, json!({"refresh_token": token})).await.is(200)["refresh_token"].clone();
        }
        desk.anon.post("/token/refresh/", json!({"refresh": token})).await.is(200);
    }
}

#[tokio::test]
async fn each_surfaces_access_token_has_its_own_life() {
    let desk = Desk::start().await;
    let holders = every_sign_in(&desk).await;
    let mut now = 0;
    for minute in [14, 15, 29, 30, 24 * 60 - 1, 24 * 60] {
        desk.advance(Duration::from_mins(minute - now));
        now = minute;
        for (holder, life) in &holders {
            holder.me().await.is(if minute < *life { 200 } else { 401 });
        }
    }
}

#[tokio::test]
async fn early_reuse_fails_alone_and_late_reuse_ends_the_chain() {
    let desk = Desk::start().await;
    let sam = desk.account("sam").await;
    let first = desk.anon.login(&sam.email).await;
    let renewed = desk.anon.post("/token/refresh/", json!({"refresh": first.refresh})).await.is(200);
    let second = desk
        .anon
        .holding(&json!({"access_token": renewed["access"], "refresh_token": renewed["refresh"]}))
        .await;

    desk.advance(Duration::from_secs(20));
    assert_eq!(first.renew().await.is(401)["code"], "token_reused");
    let third = desk.anon.holding(&second.renew().await.is(200)).await;

    desk.advance(Duration::from_secs(11));
    second.renew().await.is(401);
    third.me().await.is(200);
    first.renew().await.is(401);
    assert_eq!([third.me().await.status, third.renew().await.status], [401, 401]);

    let sign_ins = sam.list("/api/v1/me/sign-ins?limit=1").await;
    assert_has(
        &sign_ins[0],
        json!({"via": "v1", "ended": "token_reused", "current": false, "ip_address": "127.0.0.1"}),
    );
    assert_has(&sign_ins[1], json!({"via": "ticketing", "ended": null, "current": true}));
    let chain = &sign_ins[0]["chain"];
    assert_eq!(column(chain, "generation"), json!([2, 1, 0]));
    assert_eq!((&chain[0]["used_at"], &chain[1]["used_at"]), (&json!(null), &chain[0]["issued_at"]));
    let whole = sam.list(&format!("/api/v1/me/sign-ins/{}/chain?limit=1", text(&sign_ins[0]["id"]))).await;
    assert_eq!(whole, json!([chain[1], chain[2]]));
}

#[tokio::test]
async fn of_twenty_simultaneous_refreshes_exactly_one_wins_and_stays_signed_in() {
    let desk = Desk::start().await;
    let sam = desk.anon.login(&desk.account("sam").await.email).await;
    let (won, lost): (Vec<_>, Vec<_>) =
        join_all((0..20).map(|_| sam.renew())).await.into_iter().partition(|reply| reply.status == 200);
    assert_eq!(won.len(), 1);
    assert!(lost.iter().all(|reply| reply.body["code"] == "token_reused"), "{lost:?}");
    desk.anon.holding(&won[0].body).await.renew().await.is(200);
}

#[tokio::test]
async fn signing_out_ends_that_sign_in_on_every_surface_and_no_other() {
    let desk = Desk::start().await;
    let sam = desk.account("sam").await;
    let (by_access, by_refresh, revoked) = (
        desk.anon.login(&sam.email).await,
        desk.anon.login(&sam.email).await,
        desk.anon.login(&sam.email).await,
    );
    by_access.post("/api/v1/auth/logout", json!({})).await.is(204);
    desk.anon.post("/api/v1/auth/logout", json!({"refresh_token": by_refresh.refresh})).await.is(204);
    sam.delete(&format!("/api/v1/me/sign-ins/{}", text(&sam.list("/api/v1/me/sign-ins").await[0]["id"])))
        .await
        .is(204);
    for ended in [by_access, by_refresh, revoked] {
        ended.renew().await.is(401);
        for path in ON_EACH_SURFACE {
            ended.get(path).await.is(401);
        }
    }
    sam.me().await.is(200);
}

#[tokio::test]
async fn forged_tokens_are_refused_on_every_surface() {
    let desk = Desk::start().await;
    let (sam, kim) = (desk.account("sam").await, desk.account("kim").await);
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
    let key = std::fs::read_to_string(desk.data.path().join("signing.key")).unwrap();
    desk.anon.with_token(&sign(Algorithm::HS256, key.trim())).me().await.is(200);

    let unsigned = BASE64_URL_SAFE_NO_PAD.encode(r#"{"alg":"none","typ":"JWT"}"#);
    for forged in [
        format!("{unsigned}.{}.", part(&sam.token, 1)),
        format!("{unsigned}.{}.{}", part(&sam.token, 1), part(&sam.token, 2)),
        format!("{}.{}.{}", part(&sam.token, 0), part(&kim.token, 1), part(&sam.token, 2)),
        sign(Algorithm::HS256, &"another key".repeat(4)),
        sign(Algorithm::HS512, key.trim()),
        sam.refresh.clone(),
    ] {
        for path in ON_EACH_SURFACE {
            desk.anon.with_token(&forged).get(path).await.is(401);
        }
    }
}

#[tokio::test]
async fn the_signing_key_is_rotated_without_signing_anyone_out() {
    let (old, new) = ("o".repeat(32), "n".repeat(32));
    let with_keys = |current: String, retired: String| {
        Desk::start_with(move |options| {
            options.environment.set("DESKLESS_SIGNING_KEY", current);
            options.environment.set("DESKLESS_RETIRED_SIGNING_KEYS", retired);
        })
    };
    let before = with_keys(old.clone(), String::new()).await;
    let sam = before.anon.login(&before.account("sam").await.email).await;

    let during = with_keys(new.clone(), old).await;
    during.restore(&before.items().await).await;
    during.anon.with_token(&sam.token).me().await.is(200);
    let renewed =
        during.anon.post("/api/v1/auth/refresh", json!({"refresh_token": sam.refresh})).await.is(200);

    let after = with_keys(new, String::new()).await;
    after.restore(&during.items().await).await;
    after.anon.with_token(&sam.token).me().await.is(401);
    after.anon.holding(&renewed).await.renew().await.is(200);
}
