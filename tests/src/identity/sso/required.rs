//! A company that requires single sign-on of its staff.

use serde_json::json;

use crate::harness::{Authenticator, IdentityProvider, PASSWORD, TestApp, keys, text};

const SSO: &str = "/api/v1/sso";
const TICKETS: &str = "/api/v1/tickets";

#[tokio::test]
async fn the_owner_must_first_sign_in_through_the_very_provider() {
    let app = TestApp::start_allowing_loopback().await;
    let (acme, provider) = app.create_company_with_sso("acme").await;
    app.link_sso(&app.add_member(&acme, "ada", "admin").await, &provider, "ada").await;
    assert_eq!(keys(&acme.owner.patch(SSO, json!({"required": true})).await.is(422)["errors"]), ["required"]);
    app.link_sso(&acme.owner, &provider, "olive").await;
    acme.owner.patch(SSO, json!({"required": true})).await.is(200);

    for untried in [IdentityProvider::start().await.settings(), json!({"client_id": "new"})] {
        let errors = &acme.owner.patch(SSO, untried).await.is(422)["errors"];
        assert!(text(&errors["required"]).contains("Turn the requirement off"), "{errors}");
    }
    acme.owner.patch(SSO, json!({"client_id": "new", "required": false})).await.is(200);
    acme.owner.patch(SSO, json!({"required": true})).await.is(422);
    app.try_sso(&acme, &provider, json!({"sub": "olive"})).await.is(200);
    acme.owner.patch(SSO, json!({"required": true})).await.is(200);
}

#[tokio::test]
async fn a_password_then_only_lets_staff_link_and_the_owners_still_works_while_the_provider_is_down() {
    let app = TestApp::start_allowing_loopback().await;
    let (acme, provider) = app.create_company_with_sso("acme").await;
    let (ada, customer) =
        (app.add_member(&acme, "ada", "admin").await, app.add_member(&acme, "kim", "user").await);
    let (key, _) = ada.create_api_key("admin").await;
    app.link_sso(&acme.owner, &provider, "olive").await;
    acme.owner.patch(SSO, json!({"required": true})).await.is(200);

    let unlinked = app.anon.sign_in_v1(&ada.email).await;
    let linked = app.link_sso(&unlinked, &provider, "ada").await;
    for session in [&ada, &unlinked] {
        assert_eq!(session.get(TICKETS).await.is(403)["code"], "sso_required");
    }
    for allowed in [&linked, &key, &customer] {
        allowed.get(TICKETS).await.is(200);
    }
    for route in ["/api/v1/auth/login", "/token/", "/api/auth/login/"] {
        let refused = app.anon.post(route, json!({"email": ada.email, "password": PASSWORD})).await.is(403);
        assert!(refused.to_string().contains("requires single sign-on"), "{refused}");
    }

    provider.answer_with("/.well-known/openid-configuration", 503, String::new());
    assert_eq!(app.start_sso(json!({"company": "acme"})).await.is(401)["code"], "sso_failed");
    let owner = app.anon.sign_in_v1(&acme.owner.email).await;
    owner.patch(SSO, json!({"required": false})).await.is(200);
    app.anon.sign_in_v1(&ada.email).await.get(TICKETS).await.is(200);
}

#[tokio::test]
async fn an_account_with_tickets_elsewhere_can_still_sign_in_to_leave() {
    let app = TestApp::start_allowing_loopback().await;
    let ((acme, provider), rival) =
        (app.create_company_with_sso("acme").await, app.create_company("rival").await);
    let sam = app.add_member(&acme, "sam", "agent").await;
    let elsewhere = sam.create_ticket(&rival, "Mine").await;
    for (person, subject) in [(&acme.owner, "olive"), (&sam, "sam")] {
        app.link_sso(person, &provider, subject).await;
    }
    acme.owner.patch(SSO, json!({"required": true})).await.is(200);

    let sam = app.anon.sign_in_v1(&sam.email).await;
    sam.get(TICKETS).await.is(403);
    sam.post("/api/v1/me/leave", json!({})).await.is(204);
    sam.read(&elsewhere).await;
}

#[tokio::test]
async fn a_session_from_the_provider_meets_the_requirement_of_a_second_factor() {
    let app = TestApp::start_allowing_loopback().await;
    let (acme, provider) = app.create_company_with_sso("acme").await;
    let sam = app.add_member(&acme, "sam", "agent").await;
    let session = app.link_sso(&sam, &provider, "sam").await;
    acme.configure(json!({"require_two_factor": true})).await;
    session.get(TICKETS).await.is(200);
    sam.get(TICKETS).await.is(403);
}

#[tokio::test]
async fn staff_who_can_no_longer_use_their_password_still_manage_their_second_factor() {
    let app = TestApp::start_allowing_loopback().await;
    let (acme, provider) = app.create_company_with_sso("acme").await;
    let sam = app.add_member(&acme, "sam", "agent").await;
    let codes = app.set_up_two_factor(&sam).await.recovery_codes;
    app.link_sso(&acme.owner, &provider, "olive").await;
    let session = app.link_sso(&sam, &provider, "sam").await;
    acme.owner.patch(SSO, json!({"required": true})).await.is(200);

    session.post("/api/v1/me/two-factor", json!({"password": PASSWORD})).await.is(401);
    let setup =
        session.post("/api/v1/me/two-factor", json!({"password": PASSWORD, "otp": codes[0]})).await.is(200);
    let new = Authenticator::new(&text(&setup["secret"]));
    session.post("/api/v1/me/two-factor/confirm", json!({"code": new.next_code(&app)})).await.is(200);
    let proof = json!({"password": PASSWORD, "otp": new.next_code(&app)});
    session.post("/api/v1/me/two-factor/recovery-codes", proof).await.is(200);
    assert_eq!(
        session.patch("/api/v1/me", json!({"email": "new@example.com"})).await.is(403)["code"],
        "password_session_required"
    );
}
