use std::time::Duration;

use serde_json::{Value, json};

use crate::harness::{Client, PASSWORD, TestApp, assert_has, column, keys, text};

const ACCEPT: &str = "/api/v1/invitations/accept";

/// The invitation, and the body that accepts it.
async fn invite(app: &TestApp, inviter: &Client, email: &str) -> (Value, Value) {
    app.take_mails().await;
    let invitation =
        inviter.post("/api/v1/invitations", json!({"email": email, "role": "agent"})).await.is(201);
    (invitation, json!({"token": app.take_mail().await.token(), "password": PASSWORD}))
}

#[tokio::test]
async fn an_invitation_makes_an_account_once() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let (invitation, accept) = invite(&app, &acme.owner, "sam@example.com").await;
    assert_eq!(acme.owner.list("/api/v1/invitations").await, json!([invitation]));

    assert_eq!(
        keys(&app.anon.post(ACCEPT, json!({"token": accept["token"]})).await.is(422)["errors"]),
        ["password"]
    );
    let joined = app.anon.post(ACCEPT, accept.clone()).await.is(200);
    assert_has(
        &joined["user"],
        json!({"email": "sam@example.com", "role": "agent", "company_id": acme.uuid}),
    );
    app.anon.sign_in_v1("sam@example.com").await;
    assert_eq!(keys(&app.anon.post(ACCEPT, accept).await.is(422)["errors"]), ["token"]);
    assert_eq!(acme.owner.list("/api/v1/invitations").await, json!([]));
    assert_eq!(
        acme.owner.post("/api/v1/invitations", json!({"email": "SAM@example.com"})).await.is(409)["code"],
        "already_member"
    );
    acme.owner
        .post("/api/v1/invitations", json!({"email": "kim@example.com", "role": "owner"}))
        .await
        .is(422);
}

#[tokio::test]
async fn an_existing_account_joins_only_with_its_own_token_or_password() {
    let app = TestApp::start().await;
    let (acme, rival) = (app.create_company("acme").await, app.create_company("rival").await);
    let (sam, kim) = (app.add_member(&rival, "sam", "admin").await, app.create_account("kim").await);

    let (_, accept) = invite(&app, &acme.owner, &sam.email).await;
    let bare = json!({"token": accept["token"]});
    kim.post(ACCEPT, bare.clone()).await.is(422);
    app.anon
        .post(ACCEPT, json!({"token": accept["token"], "password": "a password of my choice"}))
        .await
        .is(401);
    assert_has(
        &sam.post(ACCEPT, bare).await.is(200)["user"],
        json!({"id": sam.uuid, "role": "agent", "company_id": acme.uuid}),
    );

    let (_, accept) = invite(&app, &acme.owner, &kim.email).await;
    assert_eq!(app.anon.post(ACCEPT, accept).await.is(200)["user"]["id"], kim.uuid);
    let (_, accept) = invite(&app, &acme.owner, &rival.owner.email).await;
    assert_eq!(app.anon.post(ACCEPT, accept).await.is(409)["code"], "owner_needed");
}

#[tokio::test]
async fn an_invitation_stops_working_when_withdrawn_when_its_sender_is_demoted_and_after_three_days() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let ada = app.add_member(&acme, "ada", "admin").await;
    let (withdrawn, first) = invite(&app, &acme.owner, "one@example.com").await;
    let (_, second) = invite(&app, &ada, "two@example.com").await;
    let (_, third) = invite(&app, &acme.owner, "three@example.com").await;

    acme.owner.delete(&format!("/api/v1/invitations/{}", text(&withdrawn["id"]))).await.is(204);
    acme.owner.assign_role(&ada, "agent").await.is(200);
    app.anon.post(ACCEPT, first).await.is(422);
    app.anon.post(ACCEPT, second).await.is(422);
    app.advance_clock(Duration::from_hours(72));
    app.anon.post(ACCEPT, third).await.is(422);
    assert_eq!(
        column(&app.anon.sign_in_v1(&acme.owner.email).await.list("/api/v1/invitations").await, "email"),
        json!([])
    );
}

#[tokio::test]
async fn an_invitation_stops_working_when_its_session_or_key_is_revoked_and_outlasts_signing_out() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let owner = &acme.owner;
    let (key_client, key_path) = owner.create_api_key("admin").await;
    let (_, by_key) = invite(&app, &key_client, "by-key@example.com").await;
    owner.delete(&key_path).await.is(204);

    let stolen = app.anon.sign_in_v1(&owner.email).await;
    let (_, by_stolen) = invite(&app, &stolen, "by-stolen@example.com").await;
    let newest = &owner.list("/api/v1/me/sign-ins").await[0];
    owner.delete(&format!("/api/v1/me/sign-ins/{}", text(&newest["id"]))).await.is(204);

    let signed_out = app.anon.sign_in_v1(&owner.email).await;
    let (_, accepted) = invite(&app, &signed_out, "accepted@example.com").await;
    let (_, before_new_password) = invite(&app, &signed_out, "waiting@example.com").await;
    signed_out.sign_out().await;
    app.anon.post(ACCEPT, accepted).await.is(200);
    assert_eq!(column(&owner.list("/api/v1/invitations").await, "email"), json!(["waiting@example.com"]));
    for accept in [by_key, by_stolen] {
        app.anon.post(ACCEPT, accept).await.is(422);
    }

    let (_, by_current) = invite(&app, owner, "by-current@example.com").await;
    owner
        .patch("/api/v1/me", json!({"password": "a new password", "current_password": PASSWORD}))
        .await
        .is(200);
    app.anon.post(ACCEPT, before_new_password).await.is(422);
    app.anon.post(ACCEPT, by_current).await.is(200);
}

#[tokio::test]
async fn a_spare_invitation_does_not_bring_back_someone_who_was_dismissed() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let (_, unrelated) = invite(&app, &acme.owner, "other@example.com").await;
    for dismissal in ["delete", "demote"] {
        let email = format!("{dismissal}@example.com");
        let ((_, first), (_, spare)) =
            (invite(&app, &acme.owner, &email).await, invite(&app, &acme.owner, &email).await);
        let agent = app.anon.with_tokens(&app.anon.post(ACCEPT, first).await.is(200)).await;
        match dismissal {
            "delete" => drop(acme.owner.delete(&agent.user_path()).await.is(204)),
            _ => drop(acme.owner.assign_role(&agent, "user").await.is(200)),
        }
        app.settle().await;
        app.anon.post(ACCEPT, spare).await.is(422);
    }
    let (_, afresh) = invite(&app, &acme.owner, "delete@example.com").await;
    for accept in [unrelated, afresh] {
        app.anon.post(ACCEPT, accept).await.is(200);
    }
}
