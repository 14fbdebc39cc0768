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

#[tokio::test]
async fn an_invitation_dies_when_its_sign_in_or_key_is_revoked_and_outlasts_signing_out() {
    let desk = Desk::start().await;
    let acme = desk.team("acme").await;
    let owner = &acme.owner;
    let (program, key_path) = owner.api_key("admin").await;
    let (_, by_key) = invite(&desk, &program, "by-key@example.com").await;
    owner.delete(&key_path).await.is(204);

    let stolen = desk.anon.login(&owner.email).await;
    let (_, by_stolen) = invite(&desk, &stolen, "by-stolen@example.com").await;
    let newest = &owner.list("/api/v1/me/sign-ins").await[0];
    owner.delete(&format!("/api/v1/me/sign-ins/{}", text(&newest["id"]))).await.is(204);

    let signed_out = desk.anon.login(&owner.email).await;
    let (_, accepted) = invite(&desk, &signed_out, "accepted@example.com").await;
    let (_, before_new_password) = invite(&desk, &signed_out, "waiting@example.com").await;
    signed_out.sign_out().await;
    desk.anon.post(ACCEPT, accepted).await.is(200);
    assert_eq!(column(&owner.list("/api/v1/invitations").await, "email"), json!(["waiting@example.com"]));
    for accept in [by_key, by_stolen] {
        desk.anon.post(ACCEPT, accept).await.is(422);
    }

    let (_, by_current) = invite(&desk, owner, "by-current@example.com").await;
    owner
        .patch("/api/v1/me", json!({"password": "a new password", "current_password": PASSWORD}))
        .await
        .is(200);
    desk.anon.post(ACCEPT, before_new_password).await.is(422);
    desk.anon.post(ACCEPT, by_current).await.is(200);
}

#[tokio::test]
async fn a_spare_invitation_does_not_bring_back_someone_who_was_dismissed() {
    let desk = Desk::start().await;
    let acme = desk.team("acme").await;
    let (_, unrelated) = invite(&desk, &acme.owner, "other@example.com").await;
    for dismissal in ["delete", "demote"] {
        let email = format!("{dismissal}@example.com");
        let ((_, first), (_, spare)) =
            (invite(&desk, &acme.owner, &email).await, invite(&desk, &acme.owner, &email).await);
        let agent = desk.anon.holding(&desk.anon.post(ACCEPT, first).await.is(200)).await;
        match dismissal {
            "delete" => drop(acme.owner.delete(&agent.user()).await.is(204)),
            _ => drop(acme.owner.give_role(&agent, "user").await.is(200)),
        }
        desk.settle().await;
        desk.anon.post(ACCEPT, spare).await.is(422);
    }
    let (_, afresh) = invite(&desk, &acme.owner, "delete@example.com").await;
    for accept in [unrelated, afresh] {
        desk.anon.post(ACCEPT, accept).await.is(200);
    }
}
