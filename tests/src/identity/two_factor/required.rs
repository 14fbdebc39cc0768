//! A company that requires two-factor sign-in of its staff.

use serde_json::json;

use crate::harness::{PASSWORD, TestApp, assert_has};

#[tokio::test]
async fn staff_can_do_nothing_on_any_surface_until_they_have_set_it_up() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let (ada, customer) =
        (app.add_member(&acme, "ada", "admin").await, app.add_member(&acme, "sam", "user").await);
    let (key, _) = ada.create_api_key("admin").await;
    let mut socket = ada.subscribe(&[&format!("company.{}.tickets", acme.uuid)]).await;
    assert_eq!(acme.configure(json!({"require_two_factor": true})).await["require_two_factor"], true);
    let ticket = customer.create_ticket(&acme, "Help").await;
    app.settle().await;
    assert_eq!(socket.received_events().await, [""; 0]);

    let detail = json!({"detail": "Your company requires two-factor sign-in. Set it up first."});
    let signed_in = app.anon.sign_in_v1(&ada.email).await;
    for session in [&ada, &signed_in] {
        assert_eq!(session.get(&ticket.v1_path).await.is(403)["code"], "two_factor_setup_required");
        assert_eq!(session.get(&ticket.path).await.is(403), detail);
        assert_eq!(session.get("/auth/verify").await.is(403), detail);
        assert_eq!(session.get("/users").await.is(403)["statusCode"], 403);
        assert_has(
            &session.get("/api/v1/me/two-factor").await.is(200),
            json!({"enabled": false, "required": true}),
        );
    }
    key.get(&ticket.v1_path).await.is(200);

    let authenticator = app.set_up_two_factor(&signed_in).await;
    signed_in.get(&ticket.v1_path).await.is(200);
    let proof = json!({"password": PASSWORD, "otp": authenticator.next_code(&app)});
    assert_eq!(
        signed_in.post("/api/v1/me/two-factor/remove", proof).await.is(409)["code"],
        "two_factor_mandatory"
    );
}

#[tokio::test]
async fn the_owners_open_session_can_undo_it_until_it_is_refreshed() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let rotating = app.anon.sign_in_v1(&acme.owner.email).await;
    acme.configure(json!({"require_two_factor": true})).await;
    let later = app.anon.sign_in_v1(&acme.owner.email).await;
    acme.configure(json!({"require_two_factor": true})).await;
    later.get("/api/v1/tickets").await.is(403);
    rotating.get("/api/v1/tickets").await.is(200);
    rotating.refresh_session().await.is(200);
    rotating.get("/api/v1/tickets").await.is(403);

    acme.configure(json!({"require_two_factor": false})).await;
    later.get("/api/v1/tickets").await.is(200);
}

#[tokio::test]
async fn someone_who_is_invited_or_resets_their_password_can_finish_the_setup() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    acme.configure(json!({"require_two_factor": true})).await;
    acme.owner.post("/api/v1/invitations", json!({"email": "new@example.com"})).await.is(201);
    let acceptance = json!({"token": app.take_mail().await.token(), "password": PASSWORD});
    let invited =
        app.anon.with_tokens(&app.anon.post("/api/v1/invitations/accept", acceptance).await.is(200)).await;

    acme.owner.post("/api/v1/users", json!({"email": "added@example.com", "role": "agent"})).await.is(201);
    app.anon.request_password_reset("added@example.com").await;
    let reset = json!({"token": app.take_mail().await.token(), "password": PASSWORD});
    app.anon.post("/api/v1/auth/password-reset/confirm", reset).await.is(204);

    for agent in [invited, app.anon.sign_in_v1("added@example.com").await] {
        agent.get("/api/v1/tickets").await.is(403);
        app.set_up_two_factor(&agent).await;
        agent.get("/api/v1/tickets").await.is(200);
    }
}

#[tokio::test]
async fn someone_whom_such_a_company_has_added_can_leave_it() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    acme.configure(json!({"require_two_factor": true})).await;
    let sam = app.add_member(&acme, "sam", "agent").await;
    sam.get("/api/v1/tickets").await.is(403);
    sam.post("/api/v1/me/leave", json!({})).await.is(204);
    sam.get("/api/v1/tickets").await.is(200);
}
