//! Which account an identity signs in as: linking, and new accounts from invitations.

use serde_json::{Value, json};

use crate::harness::{PASSWORD, TestApp, TestCompany, WRONG_CODE, assert_has, keys, text};

async fn invite(app: &TestApp, company: &TestCompany, email: &str, role: &str) -> Value {
    app.take_mails().await;
    company.owner.post("/api/v1/invitations", json!({"email": email, "role": role})).await.is(201);
    json!({"invitation_token": app.take_mail().await.token()})
}

#[tokio::test]
async fn an_address_that_a_provider_claims_opens_and_makes_no_account() {
    let app = TestApp::start_allowing_loopback().await;
    let ((acme, acmes), (rival, rivals)) =
        (app.create_company_with_sso("acme").await, app.create_company_with_sso("rival").await);
    app.link_sso(&acme.owner, &acmes, "olive").await;
    invite(&app, &rival, "invited@example.com", "agent").await;
    let people = app.items_of_type("person").await;

    for email in [&*acme.owner.email, &rival.owner.email, "invited@example.com", "new@example.com"] {
        let refused = app
            .try_sso(&rival, &rivals, json!({"sub": "olive", "email": email, "email_verified": true}))
            .await
            .is(401);
        assert!(text(&refused["detail"]).contains("No active account"), "{refused}");
    }
    // Nor does the same identity at the same issuer, for another company.
    rival.owner.put("/api/v1/sso", acmes.settings()).await.is(200);
    app.try_sso(&rival, &acmes, json!({"sub": "olive"})).await.is(401);
    assert_eq!(app.items_of_type("person").await, people);
}

#[tokio::test]
async fn a_new_address_at_the_provider_is_the_same_account_and_a_new_issuer_is_not() {
    let app = TestApp::start_allowing_loopback().await;
    let (acme, provider) = app.create_company_with_sso("acme").await;
    let sam = app.add_member(&acme, "sam", "agent").await;
    app.link_sso(&sam, &provider, "1").await;
    let signed_in = app
        .try_sso(&acme, &provider, json!({"sub": "1", "email": acme.owner.email, "name": "Other"}))
        .await
        .is(200);
    assert_has(
        &signed_in["user"],
        json!({"id": sam.uuid, "email": sam.email, "name": "", "sso_linked": true}),
    );

    let other = crate::harness::IdentityProvider::start().await;
    acme.owner.put("/api/v1/sso", other.settings()).await.is(200);
    app.try_sso(&acme, &other, json!({"sub": "1"})).await.is(401);
}

#[tokio::test]
async fn linking_needs_staff_their_password_a_live_session_and_a_free_identity() {
    let app = TestApp::start_allowing_loopback().await;
    let (acme, provider) = app.create_company_with_sso("acme").await;
    let (sam, customer) =
        (app.add_member(&acme, "sam", "agent").await, app.add_member(&acme, "kim", "user").await);
    customer.start_sso_link(PASSWORD).await.is(403);
    assert_eq!(keys(&sam.start_sso_link("not mine").await.is(422)["errors"]), ["password"]);
    app.take_mails().await;
    app.link_sso(&acme.owner, &provider, "olive").await;
    assert_eq!(app.take_mail().await.subject, "Single sign-on was linked");

    let flow = sam.start_sso_link(PASSWORD).await.is(200);
    assert_eq!(
        app.confirm_sso(provider.confirmation(&flow, json!({"sub": "olive"}))).await.is(409)["code"],
        "identity_taken"
    );
    let flow = sam.start_sso_link(PASSWORD).await.is(200);
    sam.sign_out().await;
    app.confirm_sso(provider.confirmation(&flow, json!({"sub": "sam"}))).await.is(401);
    app.try_sso(&acme, &provider, json!({"sub": "sam"})).await.is(401);
}

#[tokio::test]
async fn an_invitation_makes_an_account_with_its_own_address_and_no_password() {
    let app = TestApp::start_allowing_loopback().await;
    let (acme, provider) = app.create_company_with_sso("acme").await;
    app.start_sso(invite(&app, &acme, "customer@example.com", "user").await).await.is(422);
    let invitation = invite(&app, &acme, "sam@example.com", "agent").await;
    let (flow, spare) =
        (app.start_sso(invitation.clone()).await.is(200), app.start_sso(invitation.clone()).await.is(200));

    let claims = json!({"sub": "1", "email": acme.owner.email, "name": "Sam Lee"});
    let joined = app.confirm_sso(provider.confirmation(&flow, claims)).await.is(200);
    let expected = json!({"email": "sam@example.com", "email_verified": true, "name": "Sam Lee", "username": "sam", "role": "agent"});
    assert_has(&joined["user"], expected);
    assert_eq!(
        app.try_sso(&acme, &provider, json!({"sub": "1"})).await.is(200)["user"]["id"],
        joined["user"]["id"]
    );
    app.anon.post("/token/", json!({"email": "sam@example.com", "password": PASSWORD})).await.is(401);
    app.confirm_sso(provider.confirmation(&spare, json!({"sub": "2"}))).await.is(422);
    app.start_sso(invitation).await.is(422);

    let flow = app.start_sso(invite(&app, &acme, "again@example.com", "admin").await).await.is(200);
    assert_eq!(
        app.confirm_sso(provider.confirmation(&flow, json!({"sub": "1"}))).await.is(409)["code"],
        "identity_taken"
    );
}

#[tokio::test]
async fn an_invitation_never_links_the_account_that_has_its_address() {
    let app = TestApp::start_allowing_loopback().await;
    let (acme, provider) = app.create_company_with_sso("acme").await;
    let old = app.create_account("sam").await;
    let mut invitation = invite(&app, &acme, &old.email, "agent").await;
    assert_eq!(app.start_sso(invitation.clone()).await.is(409)["code"], "account_exists");

    invitation["new_account"] = json!(["yes"]);
    app.start_sso(invitation.clone()).await.is(422);

    invitation["new_account"] = true.into();
    let flow = app.start_sso(invitation).await.is(200);
    let joined = app
        .confirm_sso(provider.confirmation(&flow, json!({"sub": "1", "name": "x".repeat(400)})))
        .await
        .is(200);
    assert_ne!(joined["user"]["id"], old.uuid);
    assert_has(&old.me().await.is(200), json!({"email": null, "sso_linked": false, "company_id": null}));

    // An address that is registered during the flow is not taken without having been asked for.
    let flow = app.start_sso(invite(&app, &acme, "kim@example.com", "agent").await).await.is(200);
    app.create_account("kim").await;
    assert_eq!(
        app.confirm_sso(provider.confirmation(&flow, json!({"sub": "2"}))).await.is(409)["code"],
        "account_exists"
    );
}

#[tokio::test]
async fn an_account_with_a_second_factor_gives_a_code_after_the_provider() {
    let app = TestApp::start_allowing_loopback().await;
    let (acme, provider) = app.create_company_with_sso("acme").await;
    let authenticator = app.set_up_two_factor(&acme.owner).await;
    app.link_sso(&acme.owner, &provider, "olive").await;
    let flow = app.start_sso(json!({"company": "acme"})).await.is(200);
    let mut confirmation = provider.confirmation(&flow, json!({"sub": "olive"}));
    assert_eq!(app.confirm_sso(confirmation.clone()).await.is(401)["code"], "two_factor_required");

    provider.take_requests();
    for (otp, status) in
        [(WRONG_CODE, 401), (&authenticator.next_code(&app), 200), (&authenticator.recovery_codes[0], 401)]
    {
        confirmation["otp"] = otp.into();
        app.confirm_sso(confirmation.clone()).await.is(status);
    }
    assert_eq!(provider.take_requests(), [""; 0]);
}
