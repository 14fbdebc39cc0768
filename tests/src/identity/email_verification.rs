//! Verifying an account's address, and invitations to an address that someone else has registered.

use std::time::Duration;

use serde_json::{Value, json};

use crate::harness::{Client, PASSWORD, TestApp, TestCompany, assert_has, keys};

const REQUEST: &str = "/api/v1/me/email-verification";
const CONFIRM: &str = "/api/v1/me/email-verification/confirm";
const ACCEPT: &str = "/api/v1/invitations/accept";
const OWN_PASSWORD: &str = "a password of my own";

/// The body that confirms a new link.
async fn ask_for_link(app: &TestApp, account: &Client) -> Value {
    app.take_mails().await;
    account.post(REQUEST, json!({})).await.is(202);
    json!({"token": app.take_mail().await.token()})
}

/// The body that accepts a new invitation with a new account.
async fn invite(app: &TestApp, company: &TestCompany, email: &str) -> Value {
    app.take_mails().await;
    company.owner.post("/api/v1/invitations", json!({"email": email})).await.is(201);
    json!({"token": app.take_mail().await.token(), "password": OWN_PASSWORD, "new_account": true})
}

async fn is_verified(account: &Client) -> bool {
    account.me().await.is(200)["email_verified"].as_bool().unwrap()
}

#[tokio::test]
async fn a_link_verifies_the_address_once_and_only_in_a_session_of_its_account() {
    let app = TestApp::start().await;
    let (sam, kim) = (app.create_account("sam").await, app.create_account("kim").await);
    let link = ask_for_link(&app, &sam).await;
    app.anon.post(CONFIRM, link.clone()).await.is(401);
    kim.post(CONFIRM, link.clone()).await.is(422);
    app.anon.post("/api/v1/auth/link/confirm", link.clone()).await.is(422);
    sam.patch("/api/v1/me", json!({"email_verified": true})).await.is(200);
    assert!(!is_verified(&sam).await);

    assert_eq!(sam.post(CONFIRM, link.clone()).await.is(200)["email_verified"], true);
    sam.post(CONFIRM, link).await.is(422);
    assert_eq!(sam.post(REQUEST, json!({})).await.is(409)["code"], "nothing_to_verify");
}

#[tokio::test]
async fn a_link_expires_and_verifies_no_other_address() {
    let app = TestApp::start_with_long_lived_tokens().await;
    let sam = app.create_account("sam").await;
    let link = ask_for_link(&app, &sam).await;
    sam.patch("/api/v1/me", json!({"email": "boss@example.com"})).await.is(200);
    sam.post(CONFIRM, link).await.is(422);

    let link = ask_for_link(&app, &sam).await;
    app.advance_clock(Duration::from_hours(1));
    sam.post(CONFIRM, link).await.is(422);
}

#[tokio::test]
async fn a_reset_link_verifies_the_address_and_a_new_address_or_an_admins_password_undoes_that() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let sam = app.add_member(&acme, "sam", "agent").await;
    app.take_mails().await;
    app.anon.request_password_reset(&sam.email).await;
    let reset = json!({"token": app.take_mail().await.token(), "password": PASSWORD});
    app.anon.post("/api/v1/auth/password-reset/confirm", reset).await.is(204);
    let sam = app.anon.sign_in_v1(&sam.email).await;
    assert_eq!(
        sam.patch("/api/v1/me", json!({"email": "SAM@example.com"})).await.is(200)["email_verified"],
        true
    );
    assert_eq!(
        sam.patch("/api/v1/me", json!({"email": "new@example.com"})).await.is(200)["email_verified"],
        false
    );

    sam.post(CONFIRM, ask_for_link(&app, &sam).await).await.is(200);
    assert_eq!(
        acme.owner.patch(&sam.user_path(), json!({"password": PASSWORD})).await.is(200)["email_verified"],
        false
    );
}

#[tokio::test]
async fn an_invitation_takes_an_unverified_address_into_a_new_account_and_never_opens_the_old_one() {
    let app = TestApp::start().await;
    let (acme, rival) = (app.create_company("acme").await, app.create_company("rival").await);
    let impostor = app.add_member(&rival, "sam", "agent").await;
    let authenticator = app.set_up_two_factor(&impostor).await;
    let own_ticket = impostor.create_ticket(&rival, "The impostor's").await;
    let impostors_link = ask_for_link(&app, &impostor).await;
    let acceptance = invite(&app, &acme, "Sam@example.com").await;

    // A mistyped password takes nothing.
    app.anon.post(ACCEPT, json!({"token": acceptance["token"], "password": OWN_PASSWORD})).await.is(401);
    assert_eq!(impostor.me().await.is(200)["email"], "sam@example.com");

    let joined = app.anon.post(ACCEPT, acceptance).await.is(200);
    assert_has(
        &joined["user"],
        json!({"email_verified": true, "two_factor_enabled": false, "company_id": acme.uuid}),
    );
    let sam = app.anon.sign_in("sam@example.com", OWN_PASSWORD).await;
    assert_ne!(sam.uuid, impostor.uuid);
    sam.get(&own_ticket.v1_path).await.is(404);
    assert_has(&impostor.me().await.is(200), json!({"email": null, "company_id": rival.uuid}));
    app.try_sign_in(&impostor, &authenticator.next_code(&app)).await.is(401);
    impostor.post(CONFIRM, impostors_link).await.is(422);
    impostor.patch("/api/v1/me", json!({"email": "sam@example.com"})).await.is(409);
    assert!(!rival.owner.list("/api/v1/audit").await.to_string().contains(&sam.uuid));
}

#[tokio::test]
async fn an_account_that_lost_its_address_still_needs_its_password_and_can_set_another_address() {
    let app = TestApp::start().await;
    let (acme, old) = (app.create_company("acme").await, app.create_account("sam").await);
    app.anon.post(ACCEPT, invite(&app, &acme, &old.email).await).await.is(200);

    let change = |current| json!({"current_password": current, "new_password": PASSWORD});
    old.post("/api/v1/me/password", change(OWN_PASSWORD)).await.is(422);
    old.post("/api/v1/me/password", change(PASSWORD)).await.is(204);
    assert_eq!(
        keys(&old.post("/api/v1/companies", json!({"name": "New"})).await.is(422)["errors"]),
        ["email"]
    );
    old.patch("/api/v1/me", json!({"email": "other@example.com"})).await.is(200);
    assert_eq!(app.anon.sign_in_v1("other@example.com").await.uuid, old.uuid);

    old.post("/api/v1/me/erase", json!({"password": PASSWORD})).await.is(204);
    app.settle().await;
    app.anon.sign_in("sam@example.com", OWN_PASSWORD).await;
}

#[tokio::test]
async fn an_invitation_cannot_take_a_verified_address_or_a_superusers() {
    let app = TestApp::start().await;
    let (acme, rival) = (app.create_company("acme").await, app.create_company("rival").await);
    let (sam, invited, root) =
        (app.create_account("sam").await, app.create_account("kim").await, app.create_superuser().await);
    sam.post(CONFIRM, ask_for_link(&app, &sam).await).await.is(200);
    let token = &invite(&app, &rival, &invited.email).await["token"];
    invited.post(ACCEPT, json!({"token": token})).await.is(200);

    for account in [sam, invited, root] {
        let acceptance = invite(&app, &acme, &account.email).await;
        assert_eq!(app.anon.post(ACCEPT, acceptance).await.is(409)["code"], "address_verified");
        assert_eq!(app.anon.sign_in_v1(&account.email).await.uuid, account.uuid);
    }
}
