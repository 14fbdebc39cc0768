//! Which routes ask for a code, and which codes they accept.

use std::time::Duration;

use futures::future::join_all;
use serde_json::{Value, json};

use crate::harness::{PASSWORD, TestApp, WRONG_CODE, assert_has, keys, statuses};

#[tokio::test]
async fn every_sign_in_route_needs_a_code_and_refuses_in_its_own_shape() {
    let app = TestApp::start().await;
    let owner = app.create_company("acme").await.owner;
    let authenticator = app.set_up_two_factor(&owner).await;
    let wrong_detail = json!({"detail": "The code is wrong, or was already used."});
    let missing_detail = json!({"detail": app.try_sign_in(&owner, "").await.is(401)["detail"]});
    for (route, missing, wrong) in [
        ("/api/v1/auth/login", json!({"code": "two_factor_required"}), json!({"code": "invalid_otp"})),
        ("/token/", json!({"code": "two_factor_required"}), json!({"code": "invalid_otp"})),
        (
            "/api/auth/login/",
            json!({"error": {"code": 2005, "category": "authentication"}}),
            json!({"error": {"code": 2006}}),
        ),
        ("/auth/company/login", missing_detail, wrong_detail),
    ] {
        let send = |password: &str, otp: Value| {
            app.anon.post(route, json!({"email": owner.email, "password": password, "otp": otp}))
        };
        let alone = app.anon.post(route, json!({"email": owner.email, "password": PASSWORD})).await;
        assert_has(&alone.is(401), missing.clone());
        for blank in [Value::Null, json!(""), json!(" - ")] {
            assert_has(&send(PASSWORD, blank).await.is(401), missing.clone());
        }
        assert_has(&send(PASSWORD, json!(WRONG_CODE)).await.is(401), wrong);
        assert!([400, 422].contains(&send(PASSWORD, json!(true)).await.status));

        // A wrong password reveals nothing of the second factor, and does not use up the code.
        let code = json!(authenticator.next_code(&app));
        let stranger = json!({"email": "nobody@example.com", "password": "not the password"});
        let expected = app.anon.post(route, stranger).await.is(401);
        assert_eq!(send("not the password", code.clone()).await.is(401), expected);
        send(PASSWORD, code).await.is(200);
    }
}

#[tokio::test]
async fn an_account_without_a_second_factor_signs_in_whatever_is_sent_as_otp() {
    let app = TestApp::start().await;
    let sam = app.create_account("sam").await;
    sam.post("/api/v1/me/two-factor", json!({"password": PASSWORD})).await.is(200);
    for otp in [json!(null), json!("123456"), json!(7), json!("x".repeat(500))] {
        app.anon.post("/token/", json!({"email": sam.email, "password": PASSWORD, "otp": otp})).await.is(200);
    }
}

#[tokio::test]
async fn a_code_of_this_step_or_one_either_side_works_once() {
    let app = TestApp::start().await;
    let sam = app.create_account("sam").await;
    let authenticator = app.set_up_two_factor(&sam).await;
    app.try_sign_in(&sam, &authenticator.code_in(&app, 0)).await.is(401);

    app.advance_clock(Duration::from_mins(3));
    authenticator.next_code(&app);
    let codes = [-2, 2, 1, -1, 0].map(|steps| authenticator.code_in(&app, steps));
    for (code, status) in codes.iter().zip([401, 401, 200, 200, 200]) {
        app.try_sign_in(&sam, code).await.is(status);
        app.try_sign_in(&sam, code).await.is(401);
    }
}

#[tokio::test]
async fn a_recovery_code_works_once_however_it_is_typed_and_only_for_its_account() {
    let app = TestApp::start().await;
    let (sam, kim) = (app.create_account("sam").await, app.create_account("kim").await);
    let codes = app.set_up_two_factor(&sam).await.recovery_codes;
    app.set_up_two_factor(&kim).await;
    assert_eq!(codes.len(), 10);

    app.try_sign_in(&kim, &codes[0]).await.is(401);
    app.try_sign_in(&sam, &format!(" {}\n", codes[0].to_uppercase().replace('-', " "))).await.is(200);
    app.try_sign_in(&sam, &codes[0]).await.is(401);
    app.try_sign_in(&sam, &codes[1].replace('-', "")).await.is(200);
    assert_eq!(sam.get("/api/v1/me/two-factor").await.is(200)["recovery_codes_left"], 8);
}

#[tokio::test]
async fn of_simultaneous_uses_of_one_code_exactly_one_succeeds() {
    let app = TestApp::start().await;
    let sam = app.create_account("sam").await;
    let authenticator = app.set_up_two_factor(&sam).await;
    for code in [authenticator.next_code(&app), authenticator.recovery_codes[0].clone()] {
        let attempts = join_all((0..4).map(|_| app.try_sign_in(&sam, &code))).await;
        assert_eq!(statuses(&attempts), [200, 401, 401, 401]);
    }
}

#[tokio::test]
async fn ten_wrong_codes_stop_the_account_for_15_minutes_even_if_they_are_sent_at_once() {
    let app = TestApp::start().await;
    let (sam, kim) = (app.create_account("sam").await, app.create_account("kim").await);
    let (sams, kims) = (app.set_up_two_factor(&sam).await, app.set_up_two_factor(&kim).await);
    let attempts = join_all((0..13).map(|_| app.try_sign_in(&sam, WRONG_CODE))).await;
    assert_eq!(statuses(&attempts), [[401; 10].as_slice(), &[429; 3]].concat());

    let elsewhere = if cfg!(target_os = "linux") { app.anon.with_source_ip(9) } else { app.anon.clone() };
    let right = json!({"email": sam.email, "password": PASSWORD, "otp": sams.recovery_codes[0]});
    let refused = elsewhere.post("/token/", right.clone()).await;
    assert!((1..=900).contains(&refused.header("retry-after").parse::<u32>().unwrap()));
    refused.is(429);
    app.try_sign_in(&kim, &kims.next_code(&app)).await.is(200);

    app.advance_clock(Duration::from_mins(15));
    elsewhere.post("/token/", right).await.is(200);
}

#[tokio::test]
async fn a_password_reset_needs_a_code_and_keeps_the_second_factor() {
    let app = TestApp::start().await;
    let sam = app.create_account("sam").await;
    let authenticator = app.set_up_two_factor(&sam).await;
    app.take_mails().await;
    app.anon.request_password_reset(&sam.email).await;
    let link = app.take_mail().await;
    let reset = |password: &str, otp: &str| {
        let body = json!({"token": link.token(), "password": password, "otp": otp});
        app.anon.post("/api/v1/auth/password-reset/confirm", body)
    };

    assert_eq!(reset(PASSWORD, "").await.is(401)["code"], "two_factor_required");
    assert_eq!(reset(PASSWORD, WRONG_CODE).await.is(401)["code"], "invalid_otp");
    sam.me().await.is(200);
    let code = authenticator.next_code(&app);
    assert_eq!(keys(&reset("short", &code).await.is(422)["errors"]), ["password"]);
    reset(PASSWORD, &code).await.is(204);
    sam.me().await.is(401);
    assert_eq!(app.try_sign_in(&sam, "").await.is(401)["code"], "two_factor_required");
    app.try_sign_in(&sam, &code).await.is(401);
}

#[tokio::test]
async fn accepting_an_invitation_needs_a_code_with_the_password_and_with_a_session() {
    let app = TestApp::start().await;
    let (acme, sam) = (app.create_company("acme").await, app.create_account("sam").await);
    let authenticator = app.set_up_two_factor(&sam).await;
    app.take_mails().await;
    acme.owner.post("/api/v1/invitations", json!({"email": sam.email})).await.is(201);
    let mut body = json!({"token": app.take_mail().await.token(), "password": PASSWORD});

    for caller in [&app.anon, &sam] {
        assert_eq!(
            caller.post("/api/v1/invitations/accept", body.clone()).await.is(401)["code"],
            "two_factor_required"
        );
    }
    assert_eq!(sam.me().await.is(200)["company_id"], Value::Null);
    body["otp"] = authenticator.next_code(&app).into();
    assert_eq!(app.anon.post("/api/v1/invitations/accept", body).await.is(200)["user"]["role"], "agent");
}

#[tokio::test]
async fn an_admins_new_password_does_not_get_past_the_second_factor() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let sam = app.add_member(&acme, "sam", "agent").await;
    app.set_up_two_factor(&sam).await;
    acme.owner
        .post(&format!("/users/{}/reset-password", sam.uuid), json!({"password": PASSWORD}))
        .await
        .is(201);
    acme.owner.patch(&sam.user_path(), json!({"two_factor_enabled": false})).await.is(200);
    assert_eq!(app.try_sign_in(&sam, "").await.is(401)["code"], "two_factor_required");
}
