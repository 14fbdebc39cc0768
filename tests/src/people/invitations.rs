use std::time::Duration;

use serde_json::{Value, json};

use crate::harness::{Client, Desk, PASSWORD, assert_has, column, keys, text};

const ACCEPT: &str = "/api/v1/invitations/accept";

/// The invitation, and the body that accepts it.
async fn invite(desk: &Desk, inviter: &Client, email: &str) -> (Value, Value) {
    desk.mails().await;
    let invitation =
        inviter.post("/api/v1/invitations", json!({"email": email, "role": "agent"})).await.is(201);
    (invitation, json!({"token": desk.mail().await.token(), "password": PASSWORD}))
}

#[tokio::test]
async fn an_invitation_makes_an_account_once() {
    let desk = Desk::start().await;
    let acme = desk.team("acme").await;
    let (invitation, accept) = invite(&desk, &acme.owner, "sam@example.com").await;
    assert_eq!(acme.owner.list("/api/v1/invitations").await, json!([invitation]));

    assert_eq!(
        keys(&desk.anon.post(ACCEPT, json!({"token": accept["token"]})).await.is(422)["errors"]),
        ["password"]
    );
    let joined = desk.anon.post(ACCEPT, accept.clone()).await.is(200);
    assert_has(
        &joined["user"],
        json!({"email": "sam@example.com", "role": "agent", "company_id": acme.uuid}),
    );
    desk.anon.login("sam@example.com").await;
    assert_eq!(keys(&desk.anon.post(ACCEPT, accept).await.is(422)["errors"]), ["token"]);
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
    let desk = Desk::start().await;
    let (acme, rival) = (desk.team("acme").await, desk.team("rival").await);
    let (sam, kim) = (desk.hire(&rival, "sam", "admin").await, desk.account("kim").await);

    let (_, accept) = invite(&desk, &acme.owner, &sam.email).await;
    let bare = json!({"token": accept["token"]});
    kim.post(ACCEPT, bare.clone()).await.is(422);
    desk.anon
        .post(ACCEPT, json!({"token": accept["token"], "password": "a password of my choice"}))
        .await
        .is(401);
    assert_has(
        &sam.post(ACCEPT, bare).await.is(200)["user"],
        json!({"id": sam.uuid, "role": "agent", "company_id": acme.uuid}),
    );

    let (_, accept) = invite(&desk, &acme.owner, &kim.email).await;
    assert_eq!(desk.anon.post(ACCEPT, accept).await.is(200)["user"]["id"], kim.uuid);
    let (_, accept) = invite(&desk, &acme.owner, &rival.owner.email).await;
    assert_eq!(desk.anon.post(ACCEPT, accept).await.is(409)["code"], "owner_needed");
}

#[tokio::test]
async fn an_invitation_dies_when_withdrawn_when_its_sender_is_demoted_and_after_three_days() {
    let desk = Desk::start().await;
    let acme = desk.team("acme").await;
    let ada = desk.hire(&acme, "ada", "admin").await;
    let (withdrawn, first) = invite(&desk, &acme.owner, "one@example.com").await;
    let (_, second) = invite(&desk, &ada, "two@example.com").await;
    let (_, third) = invite(&desk, &acme.owner, "three@example.com").await;

    acme.owner.delete(&format!("/api/v1/invitations/{}", text(&withdrawn["id"]))).await.is(204);
    acme.owner.give_role(&ada, "agent").await.is(200);
    desk.anon.post(ACCEPT, first).await.is(422);
    desk.anon.post(ACCEPT, second).await.is(422);
    desk.advance(Duration::from_hours(72));
    desk.anon.post(ACCEPT, third).await.is(422);
    assert_eq!(
        column(&desk.anon.login(&acme.owner.email).await.list("/api/v1/invitations").await, "email"),
        json!([])
    );
}
